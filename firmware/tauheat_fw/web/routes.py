"""What answers which request."""

from tauheat_fw.files import data_path
from tauheat_fw.web import changes, readings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.web.exchange import Answer, Outcome, Request
    from tauheat_fw.web.site import Site

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HOME_DOMAINS = (".local", ".lan", ".home", ".home.arpa", ".internal", ".fritz.box")


def answer(site: "Site", request: "Request") -> "Outcome":
    host, path = request.headers.get("host", ""), request.path
    if not is_own_host(host, site.settings.hostnames):
        if site.recovery_url and request.method == "GET":
            return 302, f"Location: {site.recovery_url}\r\n", ()
        return _refuse(403, "open the page by the device's address, or list this name in settings")
    if request.headers.get("origin", "http://" + host) != "http://" + host:
        return _refuse(403, "other sites' pages may not use this device")
    if request.method == "POST" and path.startswith("/api/"):
        return changes.answer(site, request)
    if request.method not in ("GET", "HEAD"):
        return _refuse(405, "this method is not allowed here")
    if path.startswith("/api/"):
        return readings.answer(site, path[len("/api/") :])
    return _file(path[1:] or "index.html")


def is_own_host(host: str, hostnames: "list[str]") -> bool:
    """Whether no stranger can own this name, and point it at the device (DNS rebinding)."""
    name = host.split(":")[0].lower()
    return bool(name) and (
        "." not in name
        or all(part.isdigit() for part in name.split("."))
        or name in hostnames
        or any(name.endswith(domain) for domain in _HOME_DOMAINS)
    )


def _refuse(status: int, why: str) -> "Answer":
    return status, "", {"error": why}


def _file(name: str) -> "Answer":
    """A file of the page, or of its folder of languages. Names are words, so none leads out."""
    stem, _, ending = name.partition(".")
    kind = _TYPES.get(ending)
    if stem.startswith("lang/") and ending == "json":
        stem, kind = stem[5:], "application/json"
    if kind and stem.isalpha():
        try:
            file = open(data_path("web/static/" + name), "rb")  # noqa: SIM115
            return 200, f"Content-Type: {kind}; charset=utf-8\r\n", file
        except OSError:
            pass
    return _refuse(404, "there is no such page")
