"""The `web` section of the settings."""

from tauheat_fw.settings.fields import Fields
from tauheat_fw.web import password

_MAX_HOSTNAMES = 4


class WebSettings:
    def __init__(self, port: int, hostnames: "list[str]") -> None:
        self.port = port
        self.hostnames = hostnames  # public names by which the owner reaches the device


def check(section: object, secrets: "dict[str, str]") -> WebSettings:
    web = Fields(section, "web")
    port = web.integer("port", 1, 65535, 80)
    names = web.raw("hostnames") if web.has("hostnames") else []
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        web.fail("hostnames", "must be a list of names")
    if len(names) > _MAX_HOSTNAMES:
        web.fail("hostnames", f"may hold at most {_MAX_HOSTNAMES} names")
    web.finish()
    if not secrets.get(password.SECRET):
        web.fail("password", "is missing; the page needs one")
    return WebSettings(port, [name.lower() for name in names])
