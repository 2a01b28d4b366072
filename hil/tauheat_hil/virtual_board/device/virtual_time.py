"""The ESP32's `time`: an epoch of 2000, whole seconds, and ticks that wrap at 2^30."""

import time as _host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from virtual import Hardware

EPOCH_S = 946684800
_MASK = (1 << 30) - 1
_HALF = 1 << 29

board: "Hardware" = None  # type: ignore[assignment]  # until `virtual.install`
rtc_at_start_ms = 0


def ticks_ms() -> int:
    return (board.first_ticks_ms + board.now_ms()) & _MASK


def ticks_us() -> int:
    return ticks_ms() * 1000 & _MASK


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) & _MASK


def ticks_diff(later: int, earlier: int) -> int:
    return ((later - earlier + _HALF) & _MASK) - _HALF


def time() -> int:
    return (rtc_at_start_ms + board.now_ms()) // 1000


def time_ns() -> int:
    return (rtc_at_start_ms + board.now_ms()) * 1_000_000


def gmtime(seconds: "int | None" = None) -> "Any":
    return _host.gmtime(EPOCH_S + (time() if seconds is None else seconds))[:8]


localtime = gmtime


def mktime(moment: "Any") -> int:
    year, month, day, hour, minute, second = moment[:6]
    days = (year - 2000) * 365 + (year - 1997) // 4 + day - 1
    days += sum((31, 28 if year % 4 else 29, 31, 30, 31, 30, 31, 31, 30, 31, 30)[: month - 1])
    return int(((days * 24 + hour) * 60 + minute) * 60 + second)


def sleep(seconds: float) -> None:
    board.sleep_ms(int(seconds * 1000))


def sleep_ms(span_ms: int) -> None:
    board.sleep_ms(span_ms)


def sleep_us(span_us: int) -> None:
    board.sleep_ms(span_us // 1000)
