"""One start of the board: a MicroPython process, which stands still until its call is answered."""

import os
import select
import signal
import struct
import subprocess
from pathlib import Path
from typing import NamedTuple

from benchmarks.soak.device import calls
from tauheat_fw.capacity import HEAP_BYTES
from tauheat_hil.virtual_board.chip import POWER_ON
from tauheat_hil.virtual_board.interpreter import find_micropython, word_bytes
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

_FOLDER = Path(__file__).with_name("device")
_CALL, _ANSWER = struct.Struct("5i"), struct.Struct("6i")
# The heap, and Wi-Fi's block, by the interpreter's word. They are no larger than is needed, since
# every collection scans the ballast too.
_INTERPRETER_BYTES = {4: (HEAP_BYTES + 50_000, 37_000), 8: (HEAP_BYTES * 3 // 2 + 75_000, 53_000)}
_PATIENCE_S = 60
_RC_DRIFT = 0.03  # as in the virtual board


class Call(NamedTuple):
    kind: int
    uptime_ms: int
    first: int
    second: int
    data: bytes


class Stuck(Exception):
    """The interpreter ended, or computes without end."""


class _Segfault(Exception):
    pass


class Chip:
    def __init__(self, flash: Path, grows: bool, reset_cause: int, seed: int) -> None:
        (self._calls, asking), (hearing, self._answers) = os.pipe(), os.pipe()
        arguments = asking, hearing, flash, HEAP_BYTES, int(grows), reset_cause, seed
        self._output = flash.with_suffix(".output").open("w+b", buffering=0)
        self._rtc_file = flash.with_suffix(".rtc")
        if reset_cause == POWER_ON:
            self._rtc_file.write_bytes(b"0\n")
        first_line, _, self._rtc_memory = self._rtc_file.read_bytes().partition(b"\n")
        self._rtc_at_start_s = float(first_line)
        self._heard_bytes = self._uptime_ms = 0
        self._unread = b""
        heap_bytes, block_bytes = _INTERPRETER_BYTES[word_bytes()]
        heap = f"heapsize={heap_bytes + block_bytes * grows}"
        self._process = subprocess.Popen(
            [find_micropython(), "-X", heap, _FOLDER / "board.py", *map(str, arguments)],
            env=os.environ | {"MICROPYPATH": f".frozen:{DEVICE_FOLDER}:{_FOLDER}"},
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=subprocess.STDOUT,
            pass_fds=(asking, hearing),
        )
        os.close(asking)
        os.close(hearing)

    def next_call(self) -> Call:
        """MicroPython itself can crash when memory fails it. On the chip that is a panic."""
        try:
            kind, self._uptime_ms, first, second, size = _CALL.unpack(self._read(_CALL.size))
            data = self._read(size)
        except _Segfault:
            self._output.write(b"reset: panic, as the interpreter has crashed\n")
            self._rtc_at_start_s += _RC_DRIFT * self._uptime_ms / 1000
            kind, first, second, data = calls.RESET, calls.RESETS.index("panic"), 0, b""
        if kind == calls.KEEP_RTC:
            self._rtc_memory = data[:second]
            if first >= 0:
                self._rtc_at_start_s = first - self._uptime_ms / 1000
        elif kind == calls.RESET:
            time_s = self._rtc_at_start_s + self._uptime_ms / 1000
            self._rtc_file.write_bytes(b"%d\n%s" % (round(time_s), self._rtc_memory))
        return Call(kind, self._uptime_ms, first, second, data)

    def answer(
        self, result: int, ready: tuple[int, int], wake_ms: int, order: int, data: bytes
    ) -> None:
        os.write(self._answers, _ANSWER.pack(result, *ready, wake_ms, order, len(data)) + data)

    def new_lines(self) -> list[str]:
        """What the board has printed since this was last asked."""
        said = os.pread(self._output.fileno(), 1 << 20, self._heard_bytes)
        self._heard_bytes += len(said)
        return said.decode(errors="replace").splitlines()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._output.close()
        os.close(self._calls)
        os.close(self._answers)

    def _read(self, size: int) -> bytes:
        while len(self._unread) < size:
            if not select.select([self._calls], [], [], _PATIENCE_S)[0]:
                raise Stuck(f"the board made no call for {_PATIENCE_S} real seconds")
            if not (more := os.read(self._calls, 4096)):
                status = self._process.wait()
                if status == -signal.SIGSEGV:
                    raise _Segfault
                said = " ".join(self.new_lines()[-4:])
                raise Stuck(f"the interpreter ended with status {status}. {said}")
            self._unread += more
        data, self._unread = self._unread[:size], self._unread[size:]
        return data
