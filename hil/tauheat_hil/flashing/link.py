"""The serial line to a board. This is the only module that uses mpremote."""

import ast
import hashlib
import io
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport
from serial.tools.list_ports import comports

from tauheat import TauheatError
from tauheat_hil.flashing.chips import install_advice

PATIENCE_S = 10
RETURN_S = 30  # a chip's own USB port vanishes at a reset, and has this long to come back
_ATTEMPTS = 2  # opening the port resets some boards, which then miss the first Ctrl-C
_CHUNK_BYTES = 1024
# The firmware's watchdog outlives a soft reset. This gives it a period that no flash reaches, and
# after which a board that was left at the REPL starts again.
_HOLD_WATCHDOG = """
import machine, os, sys
if sys.platform == "esp32" or hasattr(machine, "VIRTUAL_PAGE_PORT"):
    machine.WDT(timeout=15 * 60_000).feed()
"""


class BoardError(TauheatError):
    """Code failed on the board."""


class Link:
    """Use it through `connect`. All but `send` and `read_line` need a `stop` first."""

    def __init__(self, port: str) -> None:
        self.port = port
        self._unread = b""
        try:
            self._transport = SerialTransport(port, timeout=PATIENCE_S)
        except (TransportError, ValueError) as error:
            found = ", ".join(sorted(one.device for one in comports() if one.vid)) or "none"
            raise TauheatError(
                f"{port}: cannot open the port. Is the board plugged in, no other program using "
                f"it, and are you allowed to (group dialout)? USB serial ports here: {found}"
            ) from error
        numbers = {one.device: one.serial_number for one in comports()}
        number = numbers.get(port) or numbers.get(os.path.realpath(port))
        # Some makes of adapter share one serial number, which then names no board.
        self._serial_number = number if list(numbers.values()).count(number) == 1 else None

    def stop(self, fresh: bool = True) -> None:
        """Interrupt the firmware, which switches the relay off. `fresh` also frees its memory."""
        try:
            self._enter_repl(fresh)
        except OSError:
            self._reopen()
            self._enter_repl(False)  # the reset has taken place, and another would lose the port

    def restart(self) -> None:
        """Reset the board, which starts the firmware."""
        with suppress(OSError):  # the port may be gone before the board has acknowledged
            self.start("import machine; machine.reset()")
        self._transport.in_raw_repl = False

    @property
    def stopped(self) -> bool:
        return bool(self._transport.in_raw_repl)

    def start(self, code: str) -> None:
        self._transport.exec_raw_no_follow(code)

    def run(self, code: str) -> str:
        """Run code on the board, and return what it printed."""
        output, failure = self._transport.exec_raw(code, timeout=6 * PATIENCE_S)
        if failure:
            cause = failure.decode(errors="replace").strip().splitlines()[-1]
            raise BoardError(f"{self.port}: the board reports {cause}")
        return str(output.decode(errors="replace"))

    def value(self, expression: str) -> Any:
        return ast.literal_eval(self.run(f"print(repr({expression}))").strip().splitlines()[-1])

    def read(self, path: str) -> bytes | None:
        if not self._transport.fs_exists(path):
            return None
        return bytes(self._transport.fs_readfile(path, chunk_size=_CHUNK_BYTES))

    def write(self, path: str, content: bytes) -> None:
        """Replace a file in one step, and only with a copy that arrived unharmed."""
        # Beside it: on littlefs, a move between folders that is cut short can hide another file.
        staged = path + ".tmp"
        self._transport.fs_writefile(staged, content, chunk_size=_CHUNK_BYTES)
        if self._transport.fs_hashfile(staged, "sha256") != hashlib.sha256(content).digest():
            raise TauheatError(f"{self.port}: {path} arrived damaged; check the cable")
        self.run(f"os.rename({staged!r}, {path!r})")

    def send(self, line: str, end: str = "\r") -> None:
        """Type a line for the program that is running."""
        try:
            self._transport.serial.write((line + end).encode())
        except OSError:
            self._reopen()
            self._transport.serial.write((line + end).encode())

    def read_line(self, wait_s: float) -> str | None:
        """The running program's next line, or None if it does not come in time."""
        deadline_s = time.monotonic() + wait_s
        while b"\n" not in self._unread:
            if time.monotonic() >= deadline_s:
                return None
            try:
                if waiting := self._transport.serial.in_waiting:
                    self._unread += self._transport.serial.read(waiting)
                else:
                    time.sleep(0.001)
            except OSError:
                self._reopen()
        line, _, self._unread = self._unread.partition(b"\n")
        return line.decode(errors="replace").rstrip()

    def close(self) -> None:
        with suppress(OSError):
            self._transport.close()
        self._transport.serial.close()

    def _enter_repl(self, soft_reset: bool) -> None:
        for _ in range(_ATTEMPTS):
            # mpremote prints whatever it got instead of a prompt.
            with suppress(TransportError), redirect_stdout(io.StringIO()):
                self._transport.use_raw_paste = True  # a late prompt may have been taken for a no
                self._transport.enter_raw_repl(soft_reset=soft_reset, timeout_overall=PATIENCE_S)
                self.run(_HOLD_WATCHDOG)
                return
        raise TauheatError(f"{self.port}: no MicroPython answers. {install_advice(self.port)}")

    def _reopen(self) -> None:
        """Wait for a port that has vanished. It may come back under another name."""
        self.close()
        deadline_s = time.monotonic() + RETURN_S
        while time.monotonic() < deadline_s:
            time.sleep(0.2)
            number = self._serial_number
            renamed = [one.device for one in comports() if number and one.serial_number == number]
            with suppress(TransportError):
                self._transport = SerialTransport([*renamed, self.port][0], timeout=PATIENCE_S)
                return
        self._transport.in_raw_repl = False
        raise OSError("its port vanished")


@contextmanager
def connect(port: str) -> Iterator[Link]:
    """A link to the board. However the work ends, a board that it stopped is started again."""
    link = Link(port)
    try:
        yield link
    except (TransportError, OSError) as error:
        full = isinstance(error, OSError) and error.errno == 28
        cause = error.error_output.split()[-1] if isinstance(error, TransportExecError) else error
        what = "the board's flash is full" if full else f"lost the board ({cause})"
        raise TauheatError(f"{port}: {what}. It is safe to try again") from error
    finally:
        if link.stopped:
            _resume(link)
        link.close()


def _resume(link: Link) -> None:
    """Whatever was under way may have been cut off in mid-exchange, so this starts afresh."""
    with suppress(TauheatError, TransportError, OSError):
        link.stop(fresh=False)
        link.restart()
