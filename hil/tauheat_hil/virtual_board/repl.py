"""MicroPython's serial protocol: the plain REPL, the raw one, and raw paste."""

from collections.abc import Callable
from typing import Protocol

CTRL_A, CTRL_B, CTRL_C, CTRL_D = b"\x01", b"\x02", b"\x03", b"\x04"
_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_BANNER = b"MicroPython on Tauheat's virtual board\r\n"
_PROMPT = b">>> "
_PASTE_REQUEST = b"\x05A"
_PASTE_WINDOW_BYTES = 128


class Interpreter(Protocol):
    """What runs the code. It calls `Repl.finished` when a job has ended."""

    def run(self, job: str, code: bytes = b"") -> None: ...
    def feed(self, data: bytes) -> None: ...
    def interrupt(self) -> None: ...
    def soft_reset(self) -> None: ...


class Repl:
    """Turns the bytes from the serial line into jobs for the interpreter."""

    def __init__(self, interpreter: Interpreter, write: Callable[[bytes], None]) -> None:
        self._interpreter, self._write = interpreter, write
        self._raw = self._pasting = self._busy = self._interrupted = False
        self._code = bytearray()
        self._held = b""
        self._next_prompt = b""

    def boot(self, hard: bool) -> None:
        """Start up. A soft reset in the raw REPL stays there, and skips main.py."""
        if hard:
            self._raw = self._pasting = self._interrupted = False
            self._held = b""
        self._code.clear()
        if self._raw:
            self._start("boot", _RAW_BANNER)
        else:
            self._start("main", _BANNER + _PROMPT)

    def finished(self) -> None:
        self._busy = self._interrupted = False
        self._write(self._next_prompt)
        held, self._held = self._held, b""
        self.receive(held)

    def receive(self, data: bytes) -> None:
        for index in range(len(data)):
            if self._busy:
                self._while_busy(data[index:])
                return
            handle = self._paste if self._pasting else self._raw_key if self._raw else self._key
            handle(data[index : index + 1])

    def _while_busy(self, data: bytes) -> None:
        """Input is the running program's, up to a Ctrl-C. What follows that is the REPL's."""
        if not self._interrupted:
            before, interrupt, _ = data.partition(CTRL_C)
            self._interpreter.feed(before)
            data = data[len(before) :]
            self._interrupted = bool(interrupt)
        if CTRL_C in data:
            self._interpreter.interrupt()
        self._held += data

    def _start(self, job: str, next_prompt: bytes) -> None:
        self._busy, self._next_prompt = True, next_prompt
        self._interpreter.run(job, bytes(self._code))
        self._code.clear()

    def _switch(self, raw: bool) -> None:
        self._raw = raw
        self._code.clear()
        self._write(b"\r\n" + (_RAW_BANNER if raw else _BANNER + _PROMPT))

    def _soft_reset(self) -> None:
        self._write(b"\r\nMPY: soft reboot\r\n")
        self._interpreter.soft_reset()
        self.boot(hard=False)

    def _key(self, key: bytes) -> None:
        if key in (CTRL_A, CTRL_B):
            self._switch(raw=key == CTRL_A)
        elif key == CTRL_D:
            self._soft_reset()
        elif key == b"\r" and self._code.strip() and not self._code.startswith(b"#"):
            self._write(b"\r\n")
            self._start("line", _PROMPT)
        elif key in (b"\r", CTRL_C):
            self._code.clear()
            self._write(b"\r\n" + _PROMPT)
        elif key in (b"\b", b"\x7f"):
            self._write(b"\b \b" if self._code else b"")
            del self._code[-1:]
        elif key >= b" ":
            self._code += key
            self._write(key)

    def _raw_key(self, key: bytes) -> None:
        if key == CTRL_A and self._code == _PASTE_REQUEST:
            self._pasting = True
            self._code.clear()
            self._write(b"R\x01" + _PASTE_WINDOW_BYTES.to_bytes(2, "little") + b"\x01")
        elif key in (CTRL_A, CTRL_B):
            self._switch(raw=key == CTRL_A)
        elif key == CTRL_C:
            self._code.clear()
        elif key == CTRL_D:
            self._write(b"OK")
            if self._code:
                self._start("raw", b">")
            else:
                self._soft_reset()
        else:
            self._code += key

    def _paste(self, key: bytes) -> None:
        if key in (CTRL_C, CTRL_D):
            self._pasting = False
            self._write(CTRL_D)
            if key == CTRL_C:
                self._code[:] = b"raise KeyboardInterrupt"
            self._start("raw", b">")
            return
        self._code += key
        if len(self._code) % _PASTE_WINDOW_BYTES == 0:
            self._write(b"\x01")
