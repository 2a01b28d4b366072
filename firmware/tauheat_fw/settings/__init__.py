"""The settings file. Its parser is loaded only while it is read."""

import sys

from tauheat_fw.settings.config import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.settings.parser import Settings


class _Values:
    """Holds what `Settings` found, without holding on to its code."""


def load(document: "dict[str, Any]") -> "Settings":
    """The settings as a device takes them. It gets back the heap that the parsers took."""
    from tauheat_fw.settings.parser import parse

    try:
        values: "Any" = _Values()
        for key, value in parse(document, strict=False).__dict__.items():
            setattr(values, key, value)
        return values  # type: ignore[no-any-return]
    finally:
        if sys.implementation.name == "micropython":
            for name in ("settings.parser", "settings.fields", "net.settings", "web.settings"):
                unload("tauheat_fw." + name)
