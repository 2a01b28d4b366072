"""A controller over the home's network, through the routes of its page."""

import json
from typing import Any

import httpx

from tauheat import InputError, TauheatError

PATIENCE_S = 15
_MAX_REPLY_BYTES = 64_000


class UnreachableError(TauheatError):
    """The controller gave no answer, as it also does while it restarts."""


def request(host: str, route: str, form: dict[str, Any] | None = None) -> Any:
    """The JSON from GET /api/`route`, or from posting `form` there."""
    try:
        url = httpx.URL(host if "://" in host else f"http://{host}").join(f"/api/{route}")
        if url.scheme != "http" or not url.host:
            raise httpx.InvalidURL("not plain HTTP")
    except httpx.InvalidURL as error:
        raise InputError(f"{host}: give the controller's address, such as 192.168.1.50") from error
    method, body = "GET" if form is None else "POST", b""
    try:
        # A proxy could not reach into the home, and must not see the password.
        with httpx.stream(method, url, json=form, timeout=PATIENCE_S, trust_env=False) as reply:
            for piece in reply.iter_bytes():
                if len(body := body + piece) > _MAX_REPLY_BYTES:
                    break
    except httpx.HTTPError as error:
        raise UnreachableError(
            f"{host}: no answer ({str(error) or 'it took too long'}). Is this computer on the "
            "controller's network?"
        ) from error
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    if reply.status_code == 200 and answer is not None:
        return answer
    if reply.status_code == 503:
        raise UnreachableError(f"{host}: the controller is busy; try again")
    if reply.status_code in (400, 401, 403, 429) and isinstance(answer, dict) and "error" in answer:
        raise InputError(f"{host}: {answer['error']}")
    raise not_a_controller(host)


def not_a_controller(host: str) -> TauheatError:
    return TauheatError(
        f"{host}: this is not a Tauheat controller, or its firmware is too old for this; use --port"
    )
