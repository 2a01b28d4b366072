"""The ESP32's `socket`, on the workstation's: lwIP's ten sockets, which live on the system's heap.

A server listens on loopback, whichever address it names.
"""

import errno
import io
import select
import socket as _host

import esp32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

AF_INET, SOCK_STREAM, SOCK_DGRAM = _host.AF_INET, _host.SOCK_STREAM, _host.SOCK_DGRAM
SOL_SOCKET, SO_REUSEADDR = _host.SOL_SOCKET, _host.SO_REUSEADDR
getaddrinfo = _host.getaddrinfo

MAX_SOCKETS = 10
_ENFILE = 23
_POLL, _CLOSE, _FILENO = 3, 4, 10  # MicroPython's requests of a stream

# Makes what lies beneath a socket. The soak test puts its own network here.
new_socket: "Any" = _host.socket
server_port: "int | None" = None  # if given, it replaces the port that a TCP server names
open_sockets = 0


def _admit() -> None:
    if esp32.is_starved():
        raise OSError(errno.ENOMEM)
    if open_sockets >= MAX_SOCKETS:
        raise OSError(_ENFILE)


class socket(io.IOBase):
    def __init__(
        self, family: int = AF_INET, kind: int = SOCK_STREAM, proto: int = 0, accepted: "Any" = None
    ) -> None:
        global open_sockets
        _admit()
        self._kind = kind
        self._state = "open"  # or "stalled", once it has lost a packet, or "closed"
        self._socket: "Any" = None
        self._socket = accepted or new_socket(family, kind)
        open_sockets += 1

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._socket, name)

    def bind(self, address: "Any") -> None:
        port = address[1] if isinstance(address, tuple) else address[2] << 8 | address[3]
        if server_port is not None:
            port = server_port if self._kind == SOCK_STREAM else 0
        self._socket.bind(getaddrinfo("127.0.0.1", port)[0][-1])

    def accept(self) -> "tuple[socket, Any]":
        accepted, address = self._socket.accept()
        try:
            return socket(AF_INET, SOCK_STREAM, 0, accepted), address
        except Exception:
            accepted.close()
            raise

    def read(self, most: int = -1) -> "Any":
        data = self._socket.read(most)
        return None if data and self._loses_packets() else data

    def readinto(self, buffer: "Any") -> "Any":
        size = self._socket.readinto(buffer)
        return None if size and self._loses_packets() else size

    def recv(self, most: int) -> "Any":
        data = self._socket.recv(most)
        if data and self._loses_packets():
            raise OSError(errno.EAGAIN)
        return data

    def write(self, data: "Any") -> "Any":
        if esp32.is_starved():
            raise OSError(errno.ENOMEM)
        return self._socket.write(data)

    send = write

    def sendto(self, data: "Any", address: "Any") -> "Any":
        if esp32.is_starved():
            raise OSError(errno.ENOMEM)
        return self._socket.sendto(data, address)

    def close(self) -> None:
        global open_sockets
        if self._state != "closed":
            self._state = "closed"
            open_sockets -= 1
            self._socket.close()

    def ioctl(self, request: int, argument: int) -> int:
        if request == _FILENO:
            return int(self._socket.fileno())
        if request == _POLL:
            return self.ready_for(argument)
        if request == _CLOSE:
            self.close()
        return 0

    def ready_for(self, flags: int) -> int:
        """Only TLS asks this of a socket that has a file descriptor."""
        poller = select.poll()
        poller.register(self._socket, flags)
        return sum(ready for _, ready in poller.poll(0))

    def _loses_packets(self) -> bool:
        starved = esp32.is_starved()
        if starved and self._kind == SOCK_STREAM:
            self._state = "stalled"
        return starved or self._state == "stalled"
