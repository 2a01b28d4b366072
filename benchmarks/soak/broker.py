"""The real Mosquitto, kept in step with virtual time.

Whatever it owes a client comes before its answer to a ping. So a ping of our own, whose answer the
board never sees, tells when all has arrived.
"""

import errno
import re
import socket
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from benchmarks.endurance.peers import find_program, servers
from benchmarks.soak.network import Connection

_PING, _PONG = b"\xc0\x00", b"\xd0\x00"
_PUBLISH, _DISCONNECT = 3, 14
_ENERGY = re.compile(rb'"energy_total_kwh": ?([\d.]+)')


class Broker:
    """`trouble` says what ails it now. `on_energy` gets each total that Home Assistant would."""

    def __init__(
        self,
        stack: ExitStack,
        folder: Path,
        trouble: Callable[[], str],
        on_energy: Callable[[float], None],
    ) -> None:
        self._mosquitto = stack.enter_context(servers.Mosquitto(find_program, folder))
        self._stack, self._trouble, self._on_energy = stack, trouble, on_energy
        self._lines: dict[Connection, socket.socket] = {}

    def publish(self, topic: str, message: bytes) -> None:
        self._mosquitto.send(topic, message, retain=True)
        for connection in list(self._lines):
            self._collect(connection)

    def connect(self, connection: Connection) -> None:
        connection.on_write = lambda: self._forward(connection)
        connection.on_end = lambda: self._hang_up(connection)

    def _forward(self, connection: Connection) -> None:
        trouble = self._trouble()
        if trouble == "stalls":
            return
        if trouble == "sends noise":
            connection.unread += b"\xff" * 9
        elif trouble not in ("", "is slow"):
            connection.error = errno.ECONNRESET
        while not connection.error and (packet := _take_packet(connection.sent)):
            if connection not in self._lines:
                line = socket.create_connection((servers.HOST, self._mosquitto.port), 60)
                line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._lines[connection] = self._stack.enter_context(line)
            if packet != _PING:
                self._lines[connection].sendall(packet)
            if packet[0] >> 4 not in (_PUBLISH, _DISCONNECT):
                self._collect(connection)
                connection.unread += _PONG * (packet == _PING)
            elif energy := _ENERGY.search(packet):
                self._on_energy(float(energy[1]))

    def _collect(self, connection: Connection) -> None:
        line, arrived = self._lines[connection], bytearray()
        line.sendall(_PING)
        while (packet := _take_packet(arrived)) != _PONG:
            connection.unread += packet
            if not packet:
                if not (more := line.recv(65536)):
                    connection.ended, connection.error = True, errno.ECONNRESET
                    return self._hang_up(connection)
                arrived += more

    def _hang_up(self, connection: Connection) -> None:
        if line := self._lines.pop(connection, None):
            line.close()


def _take_packet(stream: bytearray) -> bytes:
    """Remove the first packet and return it, if all of it is there."""
    size = 0
    for at, byte in enumerate(stream[1:5]):
        size |= (byte & 0x7F) << 7 * at
        if byte < 0x80:
            packet = bytes(stream[: size + at + 2]) if len(stream) >= size + at + 2 else b""
            del stream[: len(packet)]
            return packet
    return b""
