"""The virtual board as the rig sees it: real MicroPython, stepped from outside."""

import json
import os
import select
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Self

from tauheat import TauheatError
from tauheat_fw.settings_file import DEFAULT_TIMEZONE, FORMAT
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.protocol import MAX_STEP_S, Board, Reply, SteppedBoard, is_jump

__all__ = ["MAX_STEP_S", "Board", "Reply", "VirtualBoard", "is_jump", "rig_settings"]

DEVICE_FOLDER = Path(__file__).parent / "device"
ROMS = ("28ff641e0f2103d3", "28ff641e0f210450")
_POWER_ON, _HARD_RESET = 1, 2
_RESET_EXIT = 75
_PATIENCE_S = 120


def rig_settings(
    volume_l: float = 120,
    power_kw: float = 2,
    standby_kwh_per_day: float = 1.1,
    heights: Sequence[float] = (0.2, 0.75),
    timezone: str = DEFAULT_TIMEZONE,
    **tank: float | bool,
) -> dict[str, Any]:
    """A settings document for the virtual board. `tank` takes further keys of that section."""
    sizes = {"volume_l": volume_l, "power_kw": power_kw, "standby_kwh_per_day": standby_kwh_per_day}
    roms = [ROMS[at % len(ROMS)] for at in range(len(heights))]
    return {
        "format": FORMAT,
        "timezone": timezone,
        "tank": sizes | tank,
        "sensors": [{"rom": rom, "height": at} for rom, at in zip(roms, heights, strict=True)],
        "board": {"relay_pin": 16, "sensor_pin": 25},
    }


class VirtualBoard(SteppedBoard):
    """A new device with its own flash, running the files that `flash` gives its heap."""

    def __init__(
        self,
        settings: dict[str, Any],
        unique_id: bytes = b"rig",
        *,
        log: IO[Any] | None = None,
        ticks_ms: int = 0,
        heap_kb: int = 2048,
    ) -> None:
        super().__init__()
        self._command = [find_micropython(), "-X", f"heapsize={heap_kb}K", "-c"]
        self._folder = tempfile.TemporaryDirectory(prefix="tauheat-board-")
        self.root = Path(self._folder.name) / "flash"
        image.install(self.root, image.build_for(1024 * heap_kb))
        (self.root / "settings.json").write_text(json.dumps(settings))
        roms = [sensor["rom"] for sensor in settings["sensors"]]
        self._options = {"unique_id": unique_id.hex(), "roms": roms, "ticks_ms": ticks_ms}
        self._log = log
        self._process: subprocess.Popen[bytes] | None = None
        self.resets = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cut_power()
        self._folder.cleanup()

    def heap_bytes(self) -> int:
        """The heap that the firmware holds, without that of the stand-ins for the hardware."""
        return int(self._exchange(['["heap"]']))

    def _power_off(self) -> None:
        if self._process is not None:
            with self._process:  # which closes its pipe and waits for it
                self._process.kill()
            os.close(self._orders)
            os.close(self._replies)
        self._process = None

    def _power_on(self, reset_cause: int = _POWER_ON) -> None:
        self._power_off()
        (orders, self._orders), (self._replies, replies) = os.pipe(), os.pipe()
        options = self._options | {"root": str(self.root), "reset_cause": reset_cause}
        start = f"import lockstep; lockstep.main({orders}, {replies}, {json.dumps(options)!r})"
        try:
            self._process = subprocess.Popen(
                [*self._command, start],
                stdin=subprocess.DEVNULL,
                stdout=self._log or subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                pass_fds=(orders, replies),
                env=os.environ | {"MICROPYPATH": f".frozen:{DEVICE_FOLDER}"},
                start_new_session=True,  # Ctrl-C is for the rig, which then ends the board
            )
        except OSError as error:
            raise TauheatError(f"{self._command[0]} does not start: {error.strerror}") from error
        finally:
            os.close(orders)
            os.close(replies)

    def _exchange(self, orders: list[str]) -> Any:
        if self._process is None:
            raise TauheatError("the virtual board is not running")
        with suppress(BrokenPipeError):
            os.write(self._orders, "".join(f"{len(line):4}{line}" for line in orders).encode())
        answers = b""
        while answers.count(b"\n") < len(orders):
            if not select.select([self._replies], [], [], _PATIENCE_S)[0]:
                raise TauheatError(f"the virtual board gave no answer for {_PATIENCE_S} s")
            if not (more := os.read(self._replies, 65536)):
                return self._restart(self._process)
            answers += more
        return json.loads(answers.splitlines()[-1])

    def _restart(self, ended: subprocess.Popen[bytes]) -> None:
        said = ended.communicate()[1].decode(errors="replace").strip().splitlines()
        if ended.returncode != _RESET_EXIT:
            why = said[-1] if said else f"exit code {ended.returncode}"
            raise TauheatError(f"the virtual board stopped on {self._command[0]}: {why}")
        self.resets += 1
        self._power_on(_HARD_RESET)
