"""The home's network in virtual time: the far ends of the board's sockets."""

import errno
from collections import deque
from collections.abc import Callable
from itertools import count

from benchmarks.soak.device import calls
from benchmarks.soak.timeline import Actor, Timeline

_EADDRINUSE, _ECONNRESET = 98, 104


class Connection:
    """`sent` is what the board has written, and `unread` what it has yet to read."""

    def __init__(self, bytes_per_s: float = 0) -> None:
        self.sent, self.unread = bytearray(), bytearray()
        self.bytes_per_s = bytes_per_s  # at which the peer takes what is sent; 0 is at once
        self.writable = True
        self.ended = False  # by the peer
        self.closed = False  # by the board, in good order
        self.error = 0  # with which it broke
        self.on_write: Callable[[], None] = lambda: None
        self.on_end: Callable[[], None] = lambda: None

    @property
    def is_over(self) -> bool:
        return self.closed or bool(self.error)


class Network:
    """`servers` has a function for each port, which takes a new connection to it."""

    def __init__(self, timeline: Timeline) -> None:
        self.servers: dict[int, Callable[[Connection], None]] = {}
        self._timeline = timeline
        self._sockets: dict[int, Connection] = {}
        self._listener: Connection | None = None
        self._backlog: deque[Connection] = deque()

    def call_board(self, bytes_per_s: float = 0) -> Connection:
        connection = Connection(bytes_per_s)
        if self._listener:
            self._backlog.append(connection)
        else:
            connection.error = errno.ECONNREFUSED
        return connection

    def drop_all(self) -> None:
        for connection in (*self._sockets.values(), *self._backlog):
            connection.error = _ECONNRESET
            connection.on_end()
        self._sockets, self._listener, self._backlog = {}, None, deque()

    def readiness(self) -> tuple[int, int]:
        """A bit for each socket that can be read, and for each that can be written."""
        readable = writable = 0
        for number, one in self._sockets.items():
            called = one is self._listener and self._backlog
            readable |= bool(one.unread or one.ended or one.error or called) << number
            writable |= bool(one.writable or one.error) << number
        return readable, writable

    def answer(self, kind: int, number: int, argument: int, data: bytes) -> tuple[int, bytes]:
        """Carry out one of the board's calls on a socket."""
        if kind == calls.OPEN:
            return self._add(Connection()), b""
        connection = self._sockets.get(number)
        if connection is None:
            return -errno.EBADF, b""
        if kind == calls.PEEK:
            piece = bytes(connection.unread[: min(argument, calls.MOST_BYTES)])
            if piece or connection.ended:
                return len(piece), piece
            return -connection.error or calls.AGAIN, b""
        if kind == calls.WRITE:
            return self._write(connection, data), b""
        if kind == calls.ACCEPT:
            return self._add(self._backlog.popleft()) if self._backlog else calls.AGAIN, b""
        if kind == calls.TAKE:
            del connection.unread[:argument]
        elif kind == calls.CONNECT:
            self.servers[argument](connection)
        elif kind == calls.LISTEN:
            if self._listener:
                return -_EADDRINUSE, b""
            self._listener = connection
        else:
            self._close(self._sockets.pop(number))
        return 0, b""

    def _add(self, connection: Connection) -> int:
        number = next(number for number in count(1) if number not in self._sockets)
        self._sockets[number] = connection
        return number

    def _write(self, connection: Connection, data: bytes) -> int:
        if connection.error or not connection.writable:
            return -connection.error or calls.AGAIN
        connection.sent += data
        if connection.bytes_per_s:
            connection.writable = False
            self._timeline.start(_drained(connection), len(data) / connection.bytes_per_s)
        connection.on_write()
        return len(data)

    def _close(self, connection: Connection) -> None:
        connection.closed = True
        connection.on_end()
        if connection is self._listener:
            self._listener = None
            while self._backlog:
                self._backlog.pop().error = _ECONNRESET


def _drained(connection: Connection) -> Actor:
    connection.writable = True
    yield from ()
