"""Where a service is, and reading that from the settings."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.settings.fields import Fields

MQTT = ("mqtt", "mqtts")
_PORTS = {"http": 80, "https": 443, "mqtt": 1883, "mqtts": 8883, "ntp": 123}


class Address:
    """scheme://host[:port][/path]. Errors never quote it, since it could hold a password."""

    def __init__(self, url: str, schemes: "tuple[str, ...]") -> None:
        scheme, _, rest = url.partition("://")
        self.scheme = scheme.lower()
        if self.scheme not in schemes:
            raise ValueError("must start with " + ":// or ".join(schemes) + "://")
        if not all("!" <= character <= "~" for character in url) or "#" in url:
            raise ValueError("must not hold spaces, # or characters beyond ASCII")
        self.authority, _, path = rest.partition("/")
        if "@" in self.authority:
            raise ValueError("must not hold a user name or password; those have their own keys")
        host, colon, port = self.authority.lower().partition(":")
        if not all(is_word(label) for label in host.split(".")):
            raise ValueError("must name a host, or its IPv4 address")
        if colon and not (port.isdigit() and 0 < int(port) < 65536):
            raise ValueError("must have a port from 1 to 65535")
        self.host = host
        self.port = int(port) if colon else _PORTS[self.scheme]
        self.path = "/" + path
        self.secure = self.scheme.endswith("s")
        self.username = self.password = ""


def is_word(text: str) -> bool:
    """Fit to be one part of a host's name or of a topic."""
    plain = all(c < "~" and (c.isalpha() or c.isdigit() or c in "-_") for c in text)
    return plain and 0 < len(text) < 64


def read_address(
    section: "Fields", schemes: "tuple[str, ...]", default: "str | None" = None
) -> Address:
    """The section's `url`."""
    return _checked(section, section.text("url", 240, default), schemes)


def read_local_address(section: "Fields", schemes: "tuple[str, ...]") -> Address:
    """The same for something in the home, which people give without the first of the schemes."""
    url = section.text("url", 240).strip()
    return _checked(section, url if "://" in url else f"{schemes[0]}://{url}", schemes)


def read_topic(section: "Fields", password: str) -> Address:
    """One topic on the home's own broker."""
    address = read_local_address(section, MQTT)
    if address.path == "/" or "+" in address.path:
        section.fail("url", "must name one topic after the broker, like mqtt://broker/home/grid")
    read_login(address, section, password)
    return address


def read_login(address: Address, section: "Fields", password: str) -> None:
    address.username, address.password = section.text("username", 128, ""), password
    if password and not address.username:
        section.fail("username", "is missing, and a password needs one")


def _checked(section: "Fields", url: str, schemes: "tuple[str, ...]") -> Address:
    try:
        return Address(url, schemes)
    except ValueError as error:
        section.fail("url", str(error))
