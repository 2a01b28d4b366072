"""The `net.updates` section of the settings."""

from tauheat_core.jws import read_key
from tauheat_fw.net.address import Address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.net import NetSettings
    from tauheat_fw.settings.fields import Fields


def check(section: "Fields", net: "NetSettings") -> "tuple[Address, bytes, int]":
    """The folder that releases are in, the update key, and the seconds between polls."""
    url, text = section.text("url", 240), section.text("public_key", 700)
    try:
        folder = release_folder(url)
    except ValueError as error:
        section.fail("url", str(error))
    try:
        key = read_key(text)
    except ValueError:
        section.fail("public_key", "must be the update key, as `tauheat flash` enters it")
    if key == getattr(net, "public_key", None):
        section.fail("public_key", "must not be the price key; make another with `tauheat keygen`")
    poll_s = 60 * section.integer("poll_minutes", 1, 1440, 360)
    section.finish()
    net.needs_authorities |= folder.secure
    return folder, key, poll_s


def release_folder(url: str) -> Address:
    """The folder's address, from its own or from that of the manifest in it."""
    folder = Address(url, ("http", "https"))
    if "?" in url:
        raise ValueError("must name a folder, without a query")
    if folder.path.endswith("/release.jws"):
        folder.path = folder.path[: -len("release.jws")]
    folder.path = folder.path.rstrip("/") + "/"
    return folder
