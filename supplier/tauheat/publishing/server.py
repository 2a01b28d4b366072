"""A web server for trials. It serves one message and nothing else, such as a key beside it."""

from contextlib import suppress
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import quote, unquote

from tauheat.publishing.files import read_small_file
from tauheat.support.errors import InputError, TauheatError
from tauheat_core.jws import MessageError, unverified_payload
from tauheat_core.message import PRICES_TYPE


class MessageServer(ThreadingHTTPServer):
    """Reads the file for each request, so that it may be published later, or again."""

    def __init__(self, path: Path, host: str, port: int) -> None:
        if path.exists():
            _read_message_file(path)
        try:
            super().__init__((host, port), partial(_Handler, path))
        except (OSError, TypeError) as error:
            raise TauheatError(f"cannot listen on {host}:{port}: {error}") from error
        self.url = f"http://{host}:{self.server_address[1]}/{quote(path.name)}"

    def server_bind(self) -> None:
        # The web server's own version also looks up this machine's name, which can stall.
        TCPServer.server_bind(self)


class _Handler(BaseHTTPRequestHandler):
    timeout = 30

    def __init__(self, file: Path, *args: Any) -> None:
        self.file = file
        with suppress(ConnectionError):
            super().__init__(*args)

    def do_GET(self) -> None:
        try:
            asked = unquote(self.path.partition("?")[0]) in ("/", f"/{self.file.name}")
            body = _read_message_file(self.file) if asked else None
        except InputError:
            body = None
        if body is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "application/jose")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-cache")
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    do_HEAD = do_GET


def _read_message_file(path: Path) -> bytes:
    token = read_small_file(path)
    try:
        unverified_payload(token, PRICES_TYPE)
    except MessageError as error:
        raise InputError(f"{path}: not a price message; give publish's --out file") from error
    return token
