"""A supplier's releases on a web server, and a device that takes them, in virtual time."""

import json
from textwrap import dedent, indent
from unittest import mock

from support.rigging import flashed, on_board
from support.servers import WebServer, http_reply
from tauheat.publishing.keys import device_key
from tauheat_fw.update import slots
from tauheat_hil.flashing.release import firmware_version, make_release
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.stepped import rig_settings

POWER_ON, HARD_RESET, SOFT_RESET = 1, 2, 5
NOON_S = 1736161200
HEAP_KB = 6000  # with room for a flash in memory
_MPY = image.mpy_version()
HOT_C, COLD_C = [57, 58], [30, 35]
# In place of fixed readings: a tank that warms while the relay is on, and else cools.
WARMING = {"from_c": 34, "k_per_h": 14}

# Time passes at once, except while a socket waits. Tells the relay's changes, and how it ended.
RUN = """
import asyncio, time
from tauheat_fw.hardware import rtc
rtc.set_time({time_s})
for name in [name for name in sys.modules if name.startswith("tauheat_")]:
    del sys.modules[name]
tank = {sensors_c}
board.sensors_c[:] = [tank["from_c"]] * 2 if isinstance(tank, dict) else tank
board.on_pin = lambda pin, level: pin == 16 and tell([board.now_ms() // 1000, level])

def wait(span_ms):
    if board._loop.streams:
        board._loop.poll(min(span_ms, 100))
        span_ms = min(span_ms, 10)
    if isinstance(tank, dict):
        rise_k = (tank["k_per_h"] if board.pins[16] else -1) * span_ms / 3_600_000
        board.sensors_c[:] = [board.sensors_c[0] + rise_k] * 2
    board.skip(span_ms)
    if board.now_ms() > 1000 * {until_s}:
        raise SystemExit

board.on_wait = wait
try:
    board.boot()
except BaseException as end:
    if not isinstance(end, SystemExit):  # the REPL is next, and only a reset ends that
        try:
            for _ in range({until_s}):
                time.sleep(1)
        except SystemExit:
            pass
device = getattr(sys.modules.get("tauheat_fw.app"), "device", None)
tell(dict(
    end_s=board.now_ms() // 1000,
    status=device and device.status(),
    log=device and device.log.lines(),
    gap_s=device and device.longest_gap_s,
    new_code=hasattr(sys.modules["tauheat_fw.app"], "NEW") if device else None,
    modules=[name for name in sys.modules if name.startswith("tauheat_fw.")],
))
"""
# Stands in for app.py, and runs `flaw` beside the real one, from its fifth minute on.
_WRAPPER = """
import asyncio, sys, time, machine
from tauheat_fw import real_app as app
app.NEW = True
sys.modules["tauheat_fw.app"] = app
main = app.main

async def flaw():
    await asyncio.sleep(300)
    device = app.device
{flaw}

asyncio.create_task(flaw())
"""


def changed_image(flaw="pass"):
    """Without the page, which these devices do not use, to spare writes."""
    whole = image.build(image.Build.AS_WRITTEN)
    files = {name: data for name, data in whole.items() if "/web/" not in name}
    files["lib/tauheat_fw/real_app.mpy"] = files.pop("lib/tauheat_fw/app.mpy")
    wrapper = _WRAPPER.format(flaw=indent(dedent(flaw), "    "))
    return files | {"lib/tauheat_fw/app.py": wrapper.encode()}


class ReleaseSite(WebServer):
    """Serves `folder` under /releases/, and `others` by their paths."""

    def __init__(self, folder, key):
        self.folder, self.key, self.others = folder, key, {}
        super().__init__(self._answer)
        self.url = f"http://{self.address}/releases"

    def release(self, files=None, share_percent=100, key=None, **options):
        """The same `files` stand for both builds."""
        files = files or changed_image()
        with (
            mock.patch.object(image, "build", lambda _: files),
            mock.patch.object(image, "mpy_version", return_value=_MPY),
        ):
            return make_release(key or self.key, self.folder, share_percent, **options)

    @property
    def bundle(self):
        (path,) = self.folder.glob("*.bin")
        return path

    def _answer(self, request):
        path = request.split()[1].decode().partition("?")[0]
        file = self.folder / path.removeprefix("/releases/")
        if path in self.others:
            return self.others[path]
        if path.startswith("/releases/") and file.is_file():
            return http_reply(file.read_bytes())
        return http_reply(status=404)


class UpdatingDevice:
    def __init__(self, folder, site, **net):
        updates = {"url": site.url, "public_key": device_key(site.key), "poll_minutes": 60}
        net = {"wifi_ssid": "Home", "ntp_servers": [], "updates": updates} | net
        self.root = flashed(folder, rig_settings() | {"net": net})
        record = slots.new_record([*firmware_version(), 0])
        (self.root / slots.RECORD).write_text(json.dumps(record))

    def run(
        self, until_s, sensors_c=HOT_C, cause=HARD_RESET, time_s=NOON_S, before="", heap_kb=HEAP_KB
    ):
        """From a start until a reset, or for so long. `relay` lists its changes."""
        script = dedent(before) + RUN.format(until_s=until_s, sensors_c=sensors_c, time_s=time_s)
        (*relay, end), said = on_board(self.root, script, heap_kb=heap_kb, reset_cause=cause)
        reset = "\nreset: " in said
        if not reset:  # its time was up, which the next start must not count as a failure
            self.root.with_suffix(".rtc").unlink()
        return end | {"relay": relay, "reset": reset, "said": said}

    @property
    def record(self):
        return json.loads((self.root / slots.RECORD).read_text())

    def read(self, name):
        return (self.root / name).read_bytes()
