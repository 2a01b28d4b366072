"""What outlives a reset but not a power cut: the real-time clock, and its memory."""

import time

import machine

from tauheat_core.localtime import DAY_S, civil_from_days, days_from_civil
from tauheat_fw.clock import EARLIEST_S, Clock
from tauheat_fw.restarts import RETAINED_BYTES

_MAGIC = b"TH\x01"  # then whether the clock was set, and what `Restarts` retains


def kept_clock() -> Clock:
    """A clock that knows the time already if only a reset has come between."""
    clock, time_s = Clock(time, set_time), trusted_time_s()
    if time_s is not None:
        clock.set(time_s)
    return clock


def set_time(time_s: int) -> None:
    """Set the clock, which TLS needs, and note that it can be trusted after a reset."""
    year, month, day = civil_from_days(time_s // DAY_S)
    into_s = time_s % DAY_S
    machine.RTC().datetime((year, month, day, 0, into_s // 3600, into_s // 60 % 60, into_s % 60, 0))
    _remember(0, b"\1")


def trusted_time_s() -> "int | None":
    """Unix time if it was set since the power came on. The chip's own epoch ends here."""
    time_s = int(time.time()) + days_from_civil(time.gmtime(0)[0], 1, 1) * DAY_S
    # A short dip in power can restart the clock and spare the memory.
    return time_s if _memory()[0] and time_s >= EARLIEST_S else None


def distrust_time() -> None:
    """After a panic or the watchdog, ESP-IDF rebuilds the time from its RC oscillator, which has
    drifted by percents of the whole uptime.
    """
    _remember(0, b"\0")


def retained() -> bytearray:
    return _memory()[1:]


def retain(data: bytes) -> None:
    _remember(1, data)


def _memory() -> bytearray:
    memory: bytes = machine.RTC().memory()
    size = 1 + RETAINED_BYTES
    return bytearray((memory[3:] if memory[:3] == _MAGIC else b"") + bytes(size))[:size]


def _remember(at: int, data: bytes) -> None:
    memory = _memory()
    memory[at : at + len(data)] = data
    machine.RTC().memory(_MAGIC + memory)
