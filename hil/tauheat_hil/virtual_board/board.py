"""A chip, a serial port and a tank, run together in real time."""

import fcntl
import select
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from tauheat import InputError, TauheatError
from tauheat_fw.capacity import HEAP_BYTES, LARGE_HEAP_BYTES
from tauheat_hil.virtual_board.chip import ChipProcess
from tauheat_hil.virtual_board.heater import WiredTank
from tauheat_hil.virtual_board.ports import LOOPBACK, PtyPort, SocketPort, listen
from tauheat_hil.virtual_board.repl import Repl

UNIQUE_ID = bytes.fromhex("246f28a100fb")  # one that heats at once after a power cut
_TICK_S = 0.05
_BACKLOG_BYTES = 16_384
_SHORTEST_LIFE_S = 0.2  # a chip that dies at once must not take the whole processor


class LiveBoard:
    """A board with MicroPython and nothing else on it, until it is flashed.

    Its flash is `folder`/flash, and lasts from run to run. Its serial port is the pseudo-terminal
    `folder`/port or, given `socket_port`, a socket. Port numbers of 0 are chosen freely.

    Past `heap_bytes`, Python takes Wi-Fi's block as it does on the chip, and `growths` counts how
    often. Without `grows`, or with the heap of a board with PSRAM, it gets a MemoryError.
    `told_bytes` is the heap that the firmware believes it has, if that is not the true one.
    """

    def __init__(
        self,
        folder: Path,
        *,
        socket_port: int | None = None,
        page_port: int = 0,
        sensors: int = 2,
        speed: float = 1,
        heap_bytes: int = HEAP_BYTES,
        grows: bool = True,
        told_bytes: int = 0,
    ) -> None:
        self.growths = 0
        self.on_growth: Callable[[], None] = lambda: None
        self.flash = folder.absolute() / "flash"
        self.on_output: Callable[[bytes], None] = lambda data: None
        self._speed = speed
        self._backlog = b""
        self._stopping = threading.Event()
        with ExitStack() as undo:
            _claim(self.flash, undo)
            with listen(page_port) as probe:
                page_port = probe.getsockname()[1]
            self._port = (
                PtyPort(folder / "port") if socket_port is None else SocketPort(socket_port)
            )
            undo.callback(self._port.close)
            self.heater = WiredTank(self.flash, sensors)
            options = {
                "root": str(self.flash),
                "world": str(self.heater.path),
                "unique_id": UNIQUE_ID.hex(),
                "page_port": page_port,
                "sensors": sensors,
                "speed": speed,
                "heap_bytes": heap_bytes,
                "told_bytes": told_bytes,
                "grows": grows and heap_bytes < LARGE_HEAP_BYTES,
            }
            self._chip = ChipProcess(options, self._write)
            undo.callback(self._chip.close)
            self._undo = undo.pop_all()
        self.port = self._port.name
        self.page_url = f"http://{LOOPBACK}:{page_port}/"
        self.pins = self._chip.pins
        self._repl = Repl(self._chip, self._write)
        self._chip.on_done = self._repl.finished
        self._chip.on_growth = self._note_growth

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def run(self) -> None:
        """Power the board until `stop` is called."""
        self._repl.boot(hard=True)
        booted_s = ticked_s = time.monotonic()
        while not self._stopping.is_set():
            ready = select.select([self._chip, self._port], [], [], _TICK_S)[0]
            if self._chip in ready:
                if not self._chip.poll():
                    time.sleep(max(0, booted_s + _SHORTEST_LIFE_S - time.monotonic()))
                    self._chip.restart()
                    self._repl.boot(hard=True)
                    booted_s = time.monotonic()
            elif ready:
                self._repl.receive(self._port.read())
            self._chip.insist()
            if self._backlog:
                self._backlog = self._backlog[self._port.write(self._backlog) :]
            if (now_s := time.monotonic()) >= ticked_s + _TICK_S:
                self.heater.advance((now_s - ticked_s) * self._speed, self.pins)
                ticked_s = now_s

    def stop(self) -> None:
        self._stopping.set()

    def panic(self) -> None:
        """Crash the chip when its program next waits, as a fault in a driver would."""
        self._chip.run("panic")

    def _note_growth(self) -> None:
        self.growths += 1
        self.on_growth()

    def _write(self, data: bytes) -> None:
        self.on_output(data)
        self._backlog = (self._backlog + data)[-_BACKLOG_BYTES:]


def _claim(flash: Path, undo: ExitStack) -> None:
    """Make the flash's folder, for this board alone."""
    link = flash.parent / "port"
    if link.exists() and not link.is_symlink():
        raise InputError(f"{link}: this name is needed for the serial port; choose another folder")
    try:
        flash.mkdir(parents=True, exist_ok=True)
        lock = undo.enter_context(flash.with_suffix(".lock").open("a"))
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise TauheatError(f"{flash.parent}: another virtual board is using this folder") from error
    except OSError as error:
        raise TauheatError(f"{flash.parent}: cannot write: {error.strerror}") from error
