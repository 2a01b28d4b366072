"""The page's files, what it reads, and the gate in front of what it changes."""

import json

from microdot import AsyncBytesIO, Microdot, Request, Response

from tauheat_fw.web.guard import Lock, Refusal, is_own_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable, Iterator
    from typing import Any

    from tauheat_fw.device import Device

_STATIC = __file__.rsplit("/", 1)[0] + "/static/"
_FILES = ("index.html", "page.css", "page.js", "view.js", "chart.js")
_POLICY = "default-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'none'"
_JSON = "application/json"
_TAP_C = 40
_PACKET_BYTES = 256


def handler(device: "Device", lock: Lock) -> "Callable[[bytes, Any], Awaitable[None]]":
    """Answers a whole request on a stream."""
    app = Microdot()
    Response.send_file_buffer_size = 2 * _PACKET_BYTES

    app.before_request(lambda request: _check_site(request, device.settings.web.hostnames))
    app.get("/api/status")(lambda request: _json("{", _status(device, lock), "}"))
    app.get("/api/plan")(lambda request: _json("[", _plan(device), "]"))
    app.post("/api/<name>")(lambda request, name: _change(device, lock, request, name))
    app.get("/")(lambda request: _file(request, _FILES[0]))
    app.get("/<name>")(_file)
    app.after_request(_protect)
    app.after_error_request(_protect)
    return lambda request, writer: app.handle_request(AsyncBytesIO(request), writer)


def _check_site(request: Request, hostnames: "list[str]") -> "Any":
    host = request.headers.get("Host", "")
    if not is_own_host(host, hostnames):
        return _refuse(403, "open the page by the device's address, or list this name in settings")
    if request.headers.get("Origin", "http://" + host) != "http://" + host:
        return _refuse(403, "other sites' pages may not use this device")
    return None


def _protect(request: "Request | None", response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cache-Control"] = "no-store"
    return response


def _refuse(code: int, why: str) -> "Any":
    return {"error": why}, code


def _file(request: Request, name: str) -> "Any":
    return Response.send_file(_STATIC + name) if name in _FILES else 404


def _status(device: "Device", lock: Lock) -> "Iterator[str]":
    settings, status = device.settings, device.status()
    rise_k = settings.t_max_c - settings.t_inlet_c
    status["full_l"] = settings.volume_l * rise_k / (_TAP_C - settings.t_inlet_c)
    status["usual_mode"] = device.controller.usual_mode
    status["recovery"] = lock.in_recovery
    for key, value in status.items():
        yield f'"{key}":{json.dumps(value)}'


def _plan(device: "Device") -> "Iterator[str]":
    for start_s, slot_s, price_ct_kwh, duty in device.controller.plan():
        yield f"[{start_s},{slot_s},{price_ct_kwh:.3f},{duty:.2f}]"


def _json(opening: str, items: "Iterator[str]", closing: str) -> "Any":
    """In packets, as the whole would need more heap in one piece than may be free."""

    def packets() -> "Iterator[str]":
        text, comma = opening, ""
        for item in items:
            text, comma = text + comma + item, ","
            if len(text) >= _PACKET_BYTES:
                yield text
                text = ""
        yield text + closing

    return packets(), {"Content-Type": _JSON}


def _change(device: "Device", lock: Lock, request: Request, name: str) -> "Any":
    # Imported here, so that only looking at the page takes less of the heap.
    from tauheat_fw.settings.fields import Fields
    from tauheat_fw.web.changes import CHANGES

    if name not in CHANGES:
        return 404
    # Another site's page cannot send this type without the browser asking first, in vain.
    if (request.content_type or "").split(";")[0] != _JSON:
        return _refuse(415, "send JSON")
    try:
        form = Fields(json.loads(request.body.decode()), "")
    except (ValueError, RuntimeError):  # deep nesting exhausts the stack
        return _refuse(400, "send a JSON object")
    try:
        if not (name == "access" and lock.in_recovery):
            lock.check(form.raw("password"))
        CHANGES[name](device, form)
    except Refusal as refusal:
        return _refuse(*refusal.args)
    except ValueError as error:
        return _refuse(400, str(error))
    except MemoryError:
        return _refuse(503, "the controller is busy; try again")
    return {}
