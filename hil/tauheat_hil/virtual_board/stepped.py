"""The virtual board as the rig sees it: real MicroPython, stepped from outside."""

import json
import math
import os
import select
import struct
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol, Self

from tauheat import TauheatError
from tauheat_core.pricelist import PriceList
from tauheat_fw.settings.parser import DEFAULT_TIMEZONE, FORMAT
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.device import wire
from tauheat_hil.virtual_board.interpreter import find_micropython

DEVICE_FOLDER = Path(__file__).parent / "device"
ROMS = ("28ff641e0f2103d3", "28ff641e0f210450")
MAX_STEP_S = 60
_POWER_ON, _HARD_RESET = 1, 2
_RESET_EXIT = 75
_PATIENCE_S = 120
_REPLY = struct.Struct(wire.REPLY)


class Reply(NamedTuple):
    relay: bool
    estimate_c: float | None
    mode: str
    faults: tuple[str, ...] = ()


class Board(Protocol):
    knows_time: bool

    def cut_power(self) -> None: ...
    def step(self, time_s: float, sensors_c: Sequence[float | None]) -> Reply: ...
    def set_prices(self, prices: PriceList | None) -> None: ...


def is_jump(step_s: float) -> bool:
    return not 1 <= round(step_s, 3) <= MAX_STEP_S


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


class VirtualBoard:
    """A new device with its own flash. Sensors are given in the order of `settings`.

    A step that is not 1 to 60 s after the one before is a jump of the clock. The device hears of
    it as of an NTP reply, and follows once the next step confirms it.
    """

    def __init__(
        self,
        settings: dict[str, Any],
        unique_id: bytes = b"rig",
        *,
        log: IO[Any] | None = None,
        ticks_ms: int = 0,
        heap_kb: int = 2048,
    ) -> None:
        self._command = [find_micropython(), "-X", f"heapsize={heap_kb}K", "-c"]
        self._folder = tempfile.TemporaryDirectory(prefix="tauheat-board-")
        self.root = Path(self._folder.name) / "flash"
        image.install(self.root)
        (self.root / "settings.json").write_text(json.dumps(settings))
        roms = [sensor["rom"] for sensor in settings["sensors"]]
        self._options = {"unique_id": unique_id.hex(), "roms": roms, "ticks_ms": ticks_ms}
        self._log = log
        self._process: subprocess.Popen[bytes] | None = None
        self._calls: list[bytes] = []
        self._prices: PriceList | None = None
        self._time_s: float | None = None
        self._step_ms = 1000
        self._jumped = False
        self.knows_time = True  # False keeps the time from the device, as a dead network would
        self.resets = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cut_power()
        self._folder.cleanup()

    def step(self, time_s: float, sensors_c: Sequence[float | None]) -> Reply:
        """One control step. The first, also after a power cut, starts the board."""
        kind = self._advance(time_s)
        lower_c, upper_c = (math.nan if c is None else c for c in (sensors_c[0], sensors_c[-1]))
        order = struct.pack(wire.ORDER, kind, self._step_ms, int(time_s), lower_c, upper_c)
        if self._process is None:
            self._start(_POWER_ON)
        calls, self._calls = self._calls, []
        answer = self._exchange(b"".join([*calls, order]))
        if answer is None:
            self.resets += 1
            self._start(_HARD_RESET)
            return Reply(False, None, "off", ("reset",))
        mode, *faults = answer[2].split()
        return Reply(answer[0], None if math.isnan(answer[1]) else answer[1], mode, tuple(faults))

    def set_prices(self, prices: PriceList | None) -> None:
        self._prices = prices
        if prices is None:
            self.call("set_prices", None)
        else:
            values = [None if math.isnan(price) else price for price in prices.prices_ct_kwh]
            self.call("prices", prices.start_s, prices.slot_s, values)

    def call(self, method: str, *arguments: object) -> None:
        """Have a method of the firmware's `Device` called just before the next step."""
        self._calls.append(_text_order(wire.CALL, json.dumps([method, arguments])))

    def status(self) -> dict[str, Any]:
        return dict(self._ask("status"))

    def heap_bytes(self) -> int:
        """The heap that the firmware holds, without that of the stand-ins for the hardware."""
        return int(self._ask("heap"))

    def cut_power(self) -> None:
        if self._process is not None:
            with self._process:  # which closes its pipe and waits for it
                self._process.kill()
            os.close(self._orders)
            os.close(self._replies)
        self._process = self._time_s = None

    def _advance(self, time_s: float) -> int:
        """Note the step's length, and return how the device is to hear the time."""
        last_s, self._time_s = self._time_s, time_s
        confirms = last_s is None or self._jumped
        self._jumped = last_s is not None and is_jump(time_s - last_s)
        if last_s is None:
            self._step_ms = 1000
        elif not self._jumped:
            self._step_ms = round((time_s - last_s) * 1000)
        elif time_s > last_s + MAX_STEP_S:
            self._step_ms = MAX_STEP_S * 1000
        if not self.knows_time:
            return wire.STEP
        return wire.STEP_SETTING_TIME if confirms else wire.STEP_OFFERING_TIME

    def _start(self, reset_cause: int) -> None:
        time_s = self._time_s
        self.cut_power()
        self._time_s = time_s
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
        if self._prices is not None:  # as the network task does, from its store
            self.set_prices(self._prices)

    def _ask(self, question: str) -> Any:
        answer = self._process and self._exchange(_text_order(wire.ASK, question))
        if not answer:
            raise TauheatError("the virtual board is not running")
        return json.loads(answer[2])

    def _exchange(self, orders: bytes) -> tuple[bool, float, str] | None:
        """The board's reply, or None if it reset itself."""
        assert self._process is not None
        with suppress(BrokenPipeError):
            os.write(self._orders, orders)
        if not select.select([self._replies], [], [], _PATIENCE_S)[0]:
            raise TauheatError(f"the virtual board gave no answer for {_PATIENCE_S} s")
        if data := os.read(self._replies, 65536):
            on, estimate_c, size = _REPLY.unpack_from(data)
            while len(data) < _REPLY.size + size and (more := os.read(self._replies, 65536)):
                data += more
            return bool(on), estimate_c, data[_REPLY.size :].decode()
        said = self._process.communicate()[1].decode(errors="replace").strip().splitlines()
        if self._process.returncode == _RESET_EXIT:
            return None
        why = said[-1] if said else f"exit code {self._process.returncode}"
        raise TauheatError(f"the virtual board stopped on {self._command[0]}: {why}")


def _text_order(kind: int, text: str) -> bytes:
    return struct.pack(wire.ORDER, kind, len(text), 0, 0, 0) + text.encode()
