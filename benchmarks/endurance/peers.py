"""What a device talks to, on loopback."""

import json
import shutil
import threading
from collections.abc import Callable, Collection
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.endurance.features import Addresses, settings_with
from tauheat.publishing.keys import create_key, device_key
from tauheat_core.pricelist import MAX_SLOTS
from tauheat_hil.flashing.release import make_release

servers, publishing = (import_module(f"tests.support.{name}") for name in ("servers", "publishing"))
_TOPIC = "tauheat/prices"


class Peers:
    """A time server, a supplier, a broker and a meter. They last as long as `stack`."""

    def __init__(self, stack: ExitStack, folder: Path, now_s: Callable[[], int]) -> None:
        self.replying = threading.Event()  # cleared, the supplier's server stalls
        self.replying.set()
        self.stalled = threading.Event()
        self.downloading = threading.Event()  # set when a device asks for a release's code
        self._key, self._release = folder / "update-key", folder / "release"
        self._update_key = ""
        self.meter_polls = 0
        self._message, self._sequence = b"", 0
        self._ntp = stack.enter_context(servers.ntp_server(now_s))
        self._web = stack.enter_context(servers.WebServer(self._reply))
        self._broker = stack.enter_context(servers.Mosquitto(find_program, folder))
        stack.callback(self.replying.set)

    def publish(self, now_s: int) -> int:
        """The largest message there is: a full list, and an endorsed key. Returns its end."""
        self._sequence += 1
        start_s = now_s // 900 * 900 - 900 * (self._sequence % 2)
        prices = [
            round(28.001 + at * self._sequence * 37 % 700 / 100, 3) for at in range(MAX_SLOTS)
        ]
        signer = publishing.signing_key(1)
        self._message = publishing.message(
            self._sequence, prices, signer, start_s=start_s, slot_s=900
        )
        self._broker.send(_TOPIC, self._message, retain=True)
        return start_s + 900 * MAX_SLOTS

    def make_release(self) -> None:
        """With the last bytes altered: devices fetch it again and again, and never switch."""
        create_key(self._key)
        self._update_key = device_key(self._key)
        make_release(self._key, self._release, 100)
        for bundle in self._release.glob("*.bin"):
            content = bundle.read_bytes()
            bundle.write_bytes(content[:-1] + bytes([content[-1] ^ 1]))

    def settings(self, features: Collection[str], page_port: int) -> dict[str, Any]:
        site, keys = f"http://{self._web.address}", (publishing.key_text(), self._update_key)
        addresses = Addresses(self._ntp.address, site, self._broker.url, *keys)
        return settings_with(features, addresses, page_port)

    def _reply(self, request: bytes) -> bytes:
        if request.startswith(b"GET /api/"):
            self.meter_polls += 1
            return bytes(servers.http_reply(json.dumps({"active_power_w": -500}).encode()))
        if request.startswith(b"GET /release/"):
            name = Path(request.split()[1].decode().partition("?")[0]).name
            if name.endswith(".bin"):
                self.downloading.set()
            return bytes(servers.http_reply((self._release / name).read_bytes()))
        if not self.replying.is_set():
            self.stalled.set()
            self.replying.wait()
        return bytes(servers.http_reply(self._message))


def find_program(name: str) -> str:
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not found:
        raise SystemExit(f"{name} is needed; `make system-tools` installs it")
    return found
