"""The time server, the supplier's web server and the meter, each with its spells of trouble."""

import errno
import json
import math
from collections.abc import Callable
from pathlib import PurePosixPath
from random import Random

from benchmarks.endurance.features import Addresses
from benchmarks.endurance.peers import publishing, servers
from benchmarks.soak.device import calls
from benchmarks.soak.network import Connection, Network
from benchmarks.soak.releases import update_key
from benchmarks.soak.scenario import Scenario
from benchmarks.soak.timeline import Actor, Timeline
from tauheat_core.pricelist import MAX_SLOTS

NTP_PORT, WEB_PORT, BROKER_PORT = 123, 8080, 1883  # in the run's own network
_LATENCY_S = 0.02
_SLOW_BYTES_PER_S, _FAST_BYTES_PER_S = 4000, 200_000


def addresses() -> Addresses:
    ntp, site, broker = (f"127.0.0.1:{port}" for port in (NTP_PORT, WEB_PORT, BROKER_PORT))
    return Addresses(ntp, f"http://{site}", f"mqtt://{broker}", publishing.key_text(), update_key())


class Servers:
    def __init__(
        self, plan: Scenario, timeline: Timeline, network: Network, grid_w: Callable[[], float]
    ) -> None:
        self.release: dict[str, bytes] = {}
        self.on_download: Callable[[], None] = lambda: None
        self._plan, self._timeline, self._grid_w = plan, timeline, grid_w
        self._chance = Random(f"servers {plan.seed}")
        self._message, self._sequence = b"", 0
        network.servers |= {NTP_PORT: self._tell_time, WEB_PORT: self._take_request}

    def trouble(self, service: str) -> str:
        now_s = self._timeline.now_s
        spells = (event for event in self._plan.events if event.kind == service)
        return next((one.what for one in spells if 0 <= now_s - one.at_s < one.span_s), "")

    def publish_prices(self) -> bytes:
        """A full list of synthetic prices, with two dear stretches a day."""
        self._sequence += 1
        start_s = self._timeline.unix_s // 900 * 900
        hours = ((start_s + 900 * slot) / 3600 for slot in range(MAX_SLOTS))
        prices = [round(30 + 6 * math.cos((at - 6) * math.pi / 6) + at % 0.7, 3) for at in hours]
        self._message = publishing.message(
            self._sequence, prices, publishing.signing_key(1), start_s=start_s, slot_s=900
        )
        return bytes(self._message)

    def _tell_time(self, connection: Connection) -> None:
        def answer() -> None:
            if not (trouble := self.trouble("time")):
                connection.unread += servers.ntp_reply(connection.sent, self._timeline.unix_s)
            elif trouble == "sends noise":
                connection.unread += self._chance.randbytes(48)

        connection.on_write = answer

    def _take_request(self, connection: Connection) -> None:
        def answer() -> None:
            if connection.sent.endswith(b"\r\n\r\n"):
                self._timeline.start(self._reply(connection), _LATENCY_S)

        connection.on_write = answer

    def _reply(self, connection: Connection) -> Actor:
        path = connection.sent.split()[1].decode().partition("?")[0]
        service, body = self._content(path)
        trouble = self.trouble(service)
        if service != "meter":
            self._timeline.note(f"server: {path} {trouble}")
        if path.endswith(".bin"):
            self.on_download()
        if trouble == "refuses":
            connection.error = errno.ECONNREFUSED
            return
        if trouble == "sends noise":
            body = self._chance.randbytes(len(body))
        reply = servers.http_reply(body, 503 if trouble == "fails" else 200 if body else 404)
        if trouble in ("stalls", "cuts replies off"):
            reply = reply[: self._chance.randrange(len(reply))]
        speed = self._plan.release_bytes_per_s if service == "releases" else _FAST_BYTES_PER_S
        for at in range(0, len(reply), calls.MOST_BYTES):
            if at:
                yield calls.MOST_BYTES / (_SLOW_BYTES_PER_S if trouble == "is slow" else speed)
            if connection.is_over:
                return
            connection.unread += reply[at : at + calls.MOST_BYTES]
        connection.ended = trouble != "stalls"

    def _content(self, path: str) -> tuple[str, bytes]:
        if path.startswith("/release/"):
            return "releases", self.release.get(PurePosixPath(path).name, b"")
        if path.startswith("/api/"):
            return "meter", json.dumps({"active_power_w": round(self._grid_w())}).encode()
        return "prices", self._message
