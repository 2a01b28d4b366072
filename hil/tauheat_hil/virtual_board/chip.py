"""The MicroPython process that stands for the chip. Every reset starts a new one."""

import json
import math
import os
import re
import signal
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tauheat import TauheatError
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

POWER_ON, HARD_RESET, WDT_RESET, SOFT_RESET = 1, 2, 3, 5
_CRASHES = ("watchdog", "panic")
_EVENT = re.compile(rb"\0(started|done|grown|watchdog|panic|asked for|pin \d+ \d)\0")
_LONGEST_EVENT_BYTES = 11
_HEEDED_WITHIN_S = 2
_SPARE_HEAP_BYTES = 220_000  # for the fake hardware, which then blocks all that it did not use


class ChipProcess:
    """`options` go to device/live.py. Output and the end of each job go to the callbacks."""

    _process: subprocess.Popen[bytes]
    _unread: bytes  # what may be the beginning of an event
    _in_job: bool
    _reset: str | None  # why the chip has reset itself
    _insist_s: float

    def __init__(self, options: dict[str, Any], on_output: Callable[[bytes], None]) -> None:
        self._options = options
        self._program = find_micropython()
        self._on_output = on_output
        self.on_done: Callable[[], None] = lambda: None
        self.on_growth: Callable[[], None] = lambda: None
        self.pins: dict[int, int] = {}
        self._came_up, self._said = False, "it ended at once"
        self._start(POWER_ON)

    def fileno(self) -> int:
        return self._output

    def run(self, job: str, code: bytes = b"") -> None:
        with suppress(BrokenPipeError):
            os.write(self._jobs, f"{job} {len(code)}\n".encode() + code)

    def feed(self, data: bytes) -> None:
        with suppress(BrokenPipeError, BlockingIOError):
            os.write(self._input, data)

    def interrupt(self) -> None:
        """Ctrl-C. The program heeds it when it next waits."""
        self.run("interrupt")
        self._insist_s = min(self._insist_s, time.monotonic() + _HEEDED_WITHIN_S)

    def insist(self) -> None:
        """Signal a job that has not heeded Ctrl-C, because it computes or reads without pause."""
        if self._in_job and time.monotonic() > self._insist_s:
            self._insist_s = math.inf
            self._process.send_signal(signal.SIGINT)

    def soft_reset(self) -> None:
        self.reset(SOFT_RESET)

    def restart(self) -> None:
        """Start a chip that has ended."""
        self.reset(WDT_RESET if self._reset == "watchdog" else HARD_RESET)

    def reset(self, cause: int) -> None:
        """A soft reset and a crash leave the outputs driven, until boot.py runs."""
        self.close()
        if cause != SOFT_RESET and self._reset not in _CRASHES:
            self.pins.clear()
        self._start(cause)

    def poll(self) -> bool:
        """Pass on what the process wrote. False once it has ended."""
        data = os.read(self._output, 4096)
        if not (data or self._came_up):
            raise TauheatError(f"{self._program} cannot run the virtual board: {self._said}")
        self._said = data.decode(errors="replace").strip().rpartition("\n")[2] or self._said
        *whole, rest = _EVENT.split(self._unread + data)
        cut = rest.find(b"\0", max(0, len(rest) - _LONGEST_EVENT_BYTES))
        self._unread = rest[cut:] if cut >= 0 else b""
        for at, part in enumerate([*whole, rest[: len(rest) - len(self._unread)]]):
            if at % 2:
                self._handle(*part.decode().split())
            elif part:
                self._on_output(part.replace(b"\n", b"\r\n"))
        return bool(data) and not self._reset

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for descriptor in (self._jobs, self._input, self._output):
            os.close(descriptor)

    def _handle(self, event: str, *values: str) -> None:
        if event == "pin":
            self.pins[int(values[0])] = int(values[1])
        elif event == "grown":
            self.on_growth()
        elif event in (*_CRASHES, "asked"):
            self._reset = event
        elif event == "started":
            self._came_up = self._in_job = True
        else:
            self._in_job, self._insist_s = False, math.inf
            self.on_done()

    def _start(self, cause: int) -> None:
        jobs, self._jobs = os.pipe()
        stdin, self._input = os.pipe()
        self._output, stdout = os.pipe()
        os.set_blocking(self._input, False)
        self._unread, self._reset = b"", None
        self._in_job, self._insist_s = False, math.inf
        options = json.dumps(self._options | {"reset_cause": cause}, ensure_ascii=False)
        os.write(self._jobs, options.encode() + b"\n")
        heap = f"heapsize={2 * self._options['heap_bytes'] + _SPARE_HEAP_BYTES}"
        self._process = subprocess.Popen(
            [self._program, "-X", heap, "-c", "import live; live.main()", str(jobs)],
            stdin=stdin,
            stdout=stdout,
            stderr=stdout,
            pass_fds=[jobs],
            env=os.environ | {"MICROPYPATH": f".frozen:{DEVICE_FOLDER}"},
            start_new_session=True,  # the terminal's Ctrl-C is for the host alone
        )
        for descriptor in (jobs, stdin, stdout):
            os.close(descriptor)
