"""As much of the ESP32's `machine` as the firmware and mpremote use."""

import random

import virtual_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual import Hardware

RESET_EXIT = 75
PWRON_RESET = 1
HARD_RESET = 2
WDT_RESET = 3
DEEPSLEEP_RESET = 4
SOFT_RESET = 5
_PINS = tuple(range(24)) + (25, 26, 27) + tuple(range(32, 40))
_FIRST_INPUT_ONLY = 34  # these have no pull-up either

board: "Hardware" = None  # type: ignore[assignment]  # until `virtual.install`
_rtc_memory = bytearray(2048)  # as on the chip, writing to it takes no heap
_rtc_size = 0


class Pin:
    IN = 1
    OUT = 3
    OPEN_DRAIN = 7
    PULL_UP = 2
    PULL_DOWN = 1

    def __init__(self, number: int, mode: int = -1, pull: int = -1, value: "Any" = None) -> None:
        if number not in _PINS:
            raise ValueError("invalid pin")
        self.number = number
        self.init(mode, pull, value)

    def init(self, mode: int = -1, pull: int = -1, value: "Any" = None) -> None:
        if mode == Pin.OUT:
            if self.number >= _FIRST_INPUT_ONLY:
                raise ValueError("pin can only be input")
            # Without a level, an output drives whatever its register holds: low, after a reset.
            self.value(board.pins.get(self.number, 0) if value is None else value)
        elif pull == Pin.PULL_UP and self.number < _FIRST_INPUT_ONLY:
            board.pins.setdefault(self.number, 1)

    def value(self, level: "Any" = None) -> "int | None":
        if level is None:
            floating = random.getrandbits(1) if self.number >= _FIRST_INPUT_ONLY else 0
            return board.pins.get(self.number, floating)
        level = 1 if level else 0
        if board.pins.get(self.number) != level:
            board.pins[self.number] = level
            if board.on_pin:
                board.on_pin(self.number, level)
        return None

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


class WDT:
    """Once started it cannot be stopped; making it again sets another period."""

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        board.watchdog_ms = timeout
        self.feed()

    def feed(self) -> None:
        board.check_watchdog()
        board.watchdog_due_ms = board.now_ms() + board.watchdog_ms


class Timer:
    """A hardware timer. Objects of one id are the same timer."""

    ONE_SHOT = 0
    PERIODIC = 1

    def __init__(self, id: int) -> None:
        self._id = id

    def init(self, mode: int = PERIODIC, period: int = 0, callback: "Any" = None) -> None:
        repeat_ms = period if mode == Timer.PERIODIC else 0
        board.timers[self._id] = [board.now_ms() + period, repeat_ms, lambda: callback(self)]

    def deinit(self) -> None:
        board.timers.pop(self._id, None)


class RTC:
    def datetime(self, moment: "Any" = None) -> "Any":
        if moment is None:
            now = virtual_time.gmtime()
            return now[:3] + (now[6],) + now[3:6] + (0,)
        seconds = virtual_time.mktime(tuple(moment[:3]) + tuple(moment[4:7]))
        virtual_time.rtc_at_start_ms = seconds * 1000 - board.now_ms()
        keep_rtc()
        return None

    def memory(self, data: "Any" = None) -> "bytes | None":
        global _rtc_size
        if data is None:
            return bytes(memoryview(_rtc_memory)[:_rtc_size])
        if len(data) > len(_rtc_memory):
            raise ValueError("buffer too long")
        changed, _rtc_size = len(data) != _rtc_size, len(data)
        for at in range(_rtc_size):
            changed = changed or _rtc_memory[at] != data[at]
            _rtc_memory[at] = data[at]
        if changed:
            keep_rtc()
        return None


def keep_rtc() -> None:
    """Note the clock and its memory beside the flash folder, for the process after a reset."""
    with open(board.root + ".rtc", "wb") as file:
        file.write(f"{virtual_time.time()}\n".encode() + _rtc_memory[:_rtc_size])


def restore_rtc() -> None:
    global _rtc_size
    try:
        with open(board.root + ".rtc", "rb") as file:
            virtual_time.rtc_at_start_ms = int(file.readline().decode()) * 1000
            _rtc_size = file.readinto(_rtc_memory)
    except (OSError, ValueError):
        pass


def reset() -> None:
    board.reset("asked for")


def reset_cause() -> int:
    return board.reset_cause


def unique_id() -> bytes:
    return board.unique_id
