"""The settings file. Its parser is loaded only while it is read."""

from tauheat_fw import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.settings.parser import Settings


class _Values:
    """Holds what `Settings` found, without holding on to its code."""


def load(document: "dict[str, Any]") -> "Settings":
    """The settings as a device takes them."""
    values: "Any" = _Values()
    parsed = overlay.call("tauheat_fw.settings.parser", "parse", document, False)
    for key, value in parsed.__dict__.items():
        setattr(values, key, value)
    return values  # type: ignore[no-any-return]
