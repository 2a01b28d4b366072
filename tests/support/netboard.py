"""The whole firmware under MicroPython, on real sockets, with its idle time cut short."""

import json
import os
import subprocess
import threading
from pathlib import Path

from support.servers import wait_until
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER, rig_settings

PROBE = Path(__file__).with_name("netprobe.py")
# The smaller is so small that segments leave it after use, as on a chip.
_HEAPS_KB = {image.Build.COMPACT: 250, image.Build.AS_WRITTEN: 2048}


def first_price(status):
    return status["prices"] and status["prices"]["ct_kwh"][0]


def fault_codes(status):
    return [fault["code"] for fault in status["faults"]]


class NetBoard:
    """`status` is the device's latest, with what netprobe.py adds.

    `setup` is code to run on the board before it boots. Without `time_s` it has no time.
    """

    def __init__(
        self,
        folder,
        net,
        secrets=None,
        time_s=None,
        setup="",
        authorities=None,
        kind=image.Build.COMPACT,
    ):
        self.root = folder / "flash"
        image.install(self.root, kind)
        net = {"wifi_ssid": "Home", "ntp_servers": []} | net
        settings = rig_settings() | {"net": net, "secrets": secrets or {}}
        settings["board"]["console"] = False
        (self.root / "settings.json").write_text(json.dumps(settings))
        if authorities:
            (self.root / "authorities.bin").write_bytes(authorities)
        (self.root / "setup").write_text(setup)
        self.output = []
        self.status = None
        self._orders = 0
        (self.root / "order").unlink(missing_ok=True)
        self._process = subprocess.Popen(
            [
                find_micropython(),
                "-X",
                f"heapsize={_HEAPS_KB[kind]}K",
                PROBE,
                self.root,
                json.dumps(time_s),
            ],
            env=os.environ | {"MICROPYPATH": f".frozen:{DEVICE_FOLDER}"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self._process.stdout as lines:
            for line in lines:
                if not line.startswith("{"):
                    self.output.append(line)
                elif line.endswith("\n"):
                    self.status = json.loads(line)

    def until(self, condition):
        """The first status seen that meets a condition."""

        def met():
            assert self._process.poll() is None, "".join(self.output)
            status = self.status
            return status if status and condition(status) else None

        return wait_until(met, lambda: f"{self.status}\n{''.join(self.output)}")

    def until_note(self, job, text):
        return self.until(lambda status: text in status["net"].get(job, ""))

    def run_for(self, span_s):
        end_s = self.until(bool)["uptime_s"] + span_s
        return self.until(lambda status: status["uptime_s"] >= end_s)

    def order(self, code):
        """Run code on the board, with the names `board`, `device` and `network`."""
        self._orders += 1
        (self.root / "draft").write_text(code)
        (self.root / "draft").rename(self.root / "order")
        return self.until(lambda status: status["orders"] == self._orders)

    def open_files(self):
        return [
            Path(os.path.realpath(one)) for one in Path(f"/proc/{self._process.pid}/fd").iterdir()
        ]

    def assert_no_step_missed(self):
        status = self.run_for(20)
        assert status["longest_gap_s"] < 20, f"a control step was missed: {status}"
        assert "net_task" not in fault_codes(status), status
        assert not any("Traceback" in line for line in self.output), "".join(self.output)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
