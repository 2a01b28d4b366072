"""What outlives a reset but not a power cut: the real-time clock, and its memory."""

import time

import machine

from tauheat_core.localtime import DAY_S, civil_from_days, days_from_civil
from tauheat_fw.hardware.clock import EARLIEST_S

_MAGIC = b"TH\x01"  # then: whether the clock was set, and the count of crashes


def set_time(time_s: int) -> None:
    """Set the clock, which TLS needs, and note that it can be trusted after a reset."""
    year, month, day = civil_from_days(time_s // DAY_S)
    into_s = time_s % DAY_S
    machine.RTC().datetime((year, month, day, 0, into_s // 3600, into_s // 60 % 60, into_s % 60, 0))
    _remember(1, crashes())


def trusted_time_s() -> "int | None":
    """Unix time if it was set since the power came on. The chip's own epoch ends here."""
    time_s = int(time.time()) + days_from_civil(time.gmtime(0)[0], 1, 1) * DAY_S
    # A short dip in power can restart the clock and spare the memory.
    return time_s if _memory()[0] and time_s >= EARLIEST_S else None


def crashes() -> int:
    return _memory()[1]


def set_crashes(count: int) -> None:
    _remember(_memory()[0], min(count, 255))


def _memory() -> bytes:
    memory: bytes = machine.RTC().memory()
    return memory[3:] if memory[:3] == _MAGIC and len(memory) == 5 else b"\0\0"


def _remember(clock_set: int, crash_count: int) -> None:
    machine.RTC().memory(_MAGIC + bytes([clock_set, crash_count]))
