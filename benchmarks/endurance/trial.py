"""One device's days: new prices, a visit to the page with changes, and restarts of both kinds."""

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import median
from typing import Any

import httpx

from benchmarks.endurance.features import PASSWORD
from benchmarks.endurance.peers import Peers, servers
from tauheat_fw.storage.store import Store
from tauheat_hil import image
from tauheat_hil.virtual_board.interpreter import find_micropython, word_bytes
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

_START_S = 1_759_700_000
_DAY_S = 86400
_POWER_ON, _RESET = 1, 2
_RESET_EXIT = 75
_PATIENCE_S = 60
AMPLE_BYTES = 200_000  # told of so much heap, the firmware sheds nothing
_RESTART_EVERY_DAYS = 10
_TRIES = 4
_READINGS = ("api/status", "api/plan", "api/prices", "api/history", "api/log")
_BROWSER = {"User-Agent": "x" * 150, "Accept": "x" * 150, "Accept-Language": "x" * 100}
_SYMPTOMS = (
    "MemoryError",
    "memory",
    "crashed",
    " failed: ",
    "_task",
    "Traceback",
    "_settings",
    "reset: watchdog",
)


class DoesNotFit(Exception):
    """The device showed a want of memory, or failed at a job."""


class Endurance:
    """`held_bytes` is the heap in use at rest, every ten minutes.

    `grows` chooses one way of running out: into Wi-Fi's block, or with a MemoryError. Without it,
    both are tried. `told_bytes` is the heap that the firmware believes it has, if not the true one.
    """

    def __init__(
        self,
        features: Collection[str],
        heap_bytes: int,
        *,
        grows: bool | None = None,
        told_bytes: int = 0,
    ) -> None:
        self.held_bytes: list[int] = []
        self._ways = (False, True) if grows is None else (grows,)
        self._told_bytes = told_bytes
        self._starts = 0
        self._features, self._heap_bytes = features, heap_bytes
        self._now_s, self._symptom = _START_S, ""
        self._told = threading.Condition()
        self._prices_received = 0

    @property
    def usual_bytes(self) -> int:
        """At rest. The median leaves out the moments at which a job was under way."""
        return int(median(self.held_bytes))

    def run(self, days: int) -> None:
        """Live through three starts and `days` days, or raise DoesNotFit."""
        for grows in self._ways:
            self._grows, self._now_s, self.held_bytes = grows, _START_S, []
            self._run_one_way(days)

    def _run_one_way(self, days: int) -> None:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            self._flash, port = folder / "flash", servers.free_port()
            self._peers = Peers(stack, folder, self._time_for_ntp)
            if "updates" in self._features:
                self._peers.make_release()
            image.install(self._flash, image.Build.COMPACT)
            document = self._peers.settings(self._features, port)
            (self._flash / "settings.json").write_text(json.dumps(document))
            log = "\n".join(
                ["log 1", *["2025-10-01T00:00:00Z " + "a full log " * 3 + "....."] * 40]
            )
            Store(str(self._flash)).save("log", log.encode())
            url = f"http://{servers.HOST}:{port}/"
            self._page = httpx.Client(base_url=url, headers=_BROWSER, timeout=30, trust_env=False)
            stack.callback(self._page.close)
            self._start(_POWER_ON)
            stack.callback(self._cut_power)
            for day in range(-2, days):
                self._live(day)

    def _live(self, day: int) -> None:
        """The days before day 0 are short, and each ends in a restart."""
        began_s = self._now_s
        if day == -2 and "updates" in self._features:
            self._wait(self._peers.downloading.is_set)
            self._visit(changes=False)
        if any(name.startswith("prices") for name in self._features):
            received = self._prices_received
            self._peers.publish(self._now_s)
            self._visit()
            self._wait(lambda: self._prices_received > received)
        self._visit()
        if day == -1 and {"prices by HTTP", "page"} <= set(self._features):
            self._peers.replying.clear()  # so that a fetch and a visit share the heap
            self._wait(self._peers.stalled.is_set)
            self._visit()
            self._peers.replying.set()
        self._wait(lambda: self._now_s >= began_s + (_DAY_S if day >= 0 else 1200))
        if day == -2 and "page" in self._features:
            starts = self._despite_restarts(self._save_settings)
            self._wait(lambda: self._starts > starts)
        elif day < 0 or day % _RESTART_EVERY_DAYS == _RESTART_EVERY_DAYS - 1:
            self._cut_power()
            self._start(_POWER_ON)

    def _save_settings(self) -> None:
        self._change("settings", values=self._change("settings").json())

    def _visit(self, changes: bool = True) -> None:
        if "page" in self._features:
            self._despite_restarts(lambda: self._use_page(changes))

    def _despite_restarts(self, use_page: Callable[[], None]) -> int:
        """Try again if a restart came between. Returns the number of the start that served."""
        for _ in range(_TRIES):
            self._wait(self._is_serving)
            starts = self._starts
            try:
                use_page()
                return starts
            except DoesNotFit:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(1)
                if self._symptom or self._process.poll() != _RESET_EXIT:
                    raise
        raise DoesNotFit("the device keeps restarting")

    def _use_page(self, changes: bool) -> None:
        static = self._flash / "lib/tauheat_fw/web/static"
        files = [path.name.removesuffix(".gz") for path in static.iterdir() if path.is_file()]
        with ThreadPoolExecutor(6) as browser:
            list(browser.map(lambda path: self._ask("GET", path), [*files, *_READINGS * 2]))
        if changes:
            self._change("mode", mode="prices")
            self._change("temperatures", t_min_c=45)
            self._change("settings")
        status = self._ask("GET", "api/status").json()
        if shortages := status["heap"]["shortages"]:
            raise DoesNotFit(f"{shortages} shortages of memory")
        for fault in status["faults"]:
            if fault["code"] == "memory":
                raise DoesNotFit(fault["text"])

    def _change(self, name: str, **form: Any) -> httpx.Response:
        return self._ask("POST", "api/" + name, json=form | {"password": PASSWORD})

    def _ask(self, method: str, path: str, **options: Any) -> httpx.Response:
        try:
            reply = self._page.request(method, path, **options).raise_for_status()
            if path.startswith("api/"):
                reply.json()
        except (httpx.HTTPError, ValueError) as error:
            raise DoesNotFit(f"{path}: {str(error).splitlines()[0]} {self._symptom}") from error
        return reply

    def _is_serving(self) -> bool:
        with suppress(httpx.TransportError):
            return self._page.get("api/log").is_success
        return False

    def _wait(self, condition: Callable[[], object]) -> None:
        """Meanwhile the device is started again whenever it resets itself."""
        end_s = self._now_s + 2 * _DAY_S
        while not (self._symptom or condition()):
            stalled = self._now_s > end_s or time.monotonic() > self._heard_s + _PATIENCE_S
            if not stalled and self._process.poll() == _RESET_EXIT:
                self._cut_power()
                self._start(_RESET)
            elif stalled or self._process.poll() not in (None, _RESET_EXIT):
                raise DoesNotFit("the device stopped or stalled")
            time.sleep(0.05)
        if self._symptom:
            raise DoesNotFit(self._symptom)

    def _time_for_ntp(self) -> int:
        with self._told:
            self._told.wait(0.2)
        return self._now_s

    def _start(self, reset_cause: int) -> None:
        heap = self._heap_bytes, int(self._grows), self._told_bytes
        arguments = self._flash, *heap, self._now_s, reset_cause
        self._starts += 1
        self._heard_s = time.monotonic()
        script = Path(__file__).with_name("board.py")
        self._process = subprocess.Popen(
            [
                find_micropython(),
                "-X",
                f"heapsize={word_bytes() // 4 * (self._heap_bytes + 100_000)}",
                str(script),
            ]
            + [str(argument) for argument in arguments],
            env=os.environ | {"MICROPYPATH": f".frozen:{DEVICE_FOLDER}"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self._listener = threading.Thread(target=self._listen)
        self._listener.start()

    def _cut_power(self) -> None:
        self._process.kill()
        self._process.wait()
        self._listener.join()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.startswith("@") and line.endswith("\n"):
                    self._now_s, held_bytes = map(int, line.split()[1:3])
                    self._heard_s = time.monotonic()
                    self.held_bytes += [held_bytes] * bool(held_bytes)
                    with self._told:
                        self._told.notify_all()
                elif any(symptom in line for symptom in _SYMPTOMS):
                    self._symptom = self._symptom or line.strip()
                self._prices_received += line.endswith("prices received\n")


def least_heap_bytes(features: Collection[str], held_bytes: int) -> int:
    """The least heap, to 1 kB, in which three starts go well in both ways of running out."""
    fails_kb = held_bytes // 1000
    fits_kb = fails_kb + 48
    trying_kb = fails_kb + 20
    while fits_kb - fails_kb > 1:
        try:
            Endurance(features, 1000 * trying_kb, told_bytes=AMPLE_BYTES).run(0)
            fits_kb = trying_kb
        except DoesNotFit:
            fails_kb = trying_kb
        trying_kb = min(max((fits_kb + fails_kb) // 2, trying_kb - 4), trying_kb + 4)
    return 1000 * fits_kb
