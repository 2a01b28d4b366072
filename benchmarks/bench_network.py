"""The heap that the network takes on a device, and the size of a message.

The heap is that of the interpreter at hand, and 64-bit pointers make it larger than an ESP32's.
It is the whole firmware that has to fit, so these parts have no goals of their own.
"""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figure import Figure
from tauheat.publishing.keys import create_key, device_key, read_signer
from tauheat.publishing.record import PublishedPrices
from tauheat_core.message import PRICES_TYPE
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

_BASE = {"wifi_ssid": "", "ntp_servers": ["127.0.0.1"]}
# The roles start as on a device, but the link stays down, so nothing is sent.
_HELD = """
import asyncio, gc, json, sys, network, tauheat_fw.device, tauheat_fw.settings.fields
section, lazy = json.loads(sys.stdin.read())
class Stub:
    id, notes, prices, steps = "0", {}, None, (asyncio.Event, asyncio.gather, asyncio.StreamReader)
    def load(self, name): pass
    def masked(self, text): return text
device = Stub()
device.settings = device.store = device.log = device
gc.collect(); before = gc.mem_alloc()
async def main():
    import tauheat_fw.net.settings
    device.net = tauheat_fw.net.settings.check(section, {})
    del sys.modules["tauheat_fw.net.settings"], tauheat_fw.net.settings  # as settings.load does
    task = asyncio.create_task(tauheat_fw.net.run(device))
    for name in lazy:
        __import__("tauheat_fw.net." + name)
    await asyncio.sleep_ms(10)
    gc.collect(); print(gc.mem_alloc() - before, task.done())
asyncio.run(main())
"""


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        image.install(folder)
        create_key(folder / "master")
        create_key(folder / "signing", folder / "master")
        yield Figure("message for two days of quarter-hours", _message_kb(folder / "signing"), "kB")
        supplier = {"source": "supplier", "public_key": device_key(folder / "master")}
        http = {"prices": supplier | {"url": "http://127.0.0.1/"}}
        spot = {"prices": {"source": "awattar", "url": "https://127.0.0.1"}}
        home = {"home_assistant": {"url": "mqtt://127.0.0.1"}}
        for name, section, lazy in (
            ("supplier by HTTP", http, ["http"]),
            ("supplier by MQTT", {"prices": supplier | {"url": "mqtt://127.0.0.1"}}, ["mqtt"]),
            ("spot prices", spot, ["trust"]),
            ("supplier by HTTP and Home Assistant", http | home, ["http"]),
        ):
            yield _held(folder, name, _BASE | section, lazy)


def _message_kb(key: Path) -> float:
    signer = read_signer(key)
    record = PublishedPrices(
        1_750_000_000, 900, tuple(round(30.001 + at % 5, 3) for at in range(192))
    )
    payload = {"sequence": 1_750_000_000_000, "endorsement": signer.endorsement}
    return len(signer.sign(PRICES_TYPE, payload | record.payload())) / 1000


def _held(folder: Path, name: str, section: object, lazy: list[str]) -> Figure:
    held, ended = subprocess.check_output(
        [find_micropython(), "-c", _HELD],
        input=json.dumps([section, lazy]),
        env=os.environ | {"MICROPYPATH": f".frozen:{folder / 'lib'}:{DEVICE_FOLDER}"},
        text=True,
    ).split()
    if ended == "True":
        raise RuntimeError("the network's task ended, so the figure would be too low")
    return Figure(f"heap held: {name}", int(held) / 1000, "kB")
