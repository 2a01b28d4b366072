"""Things that go wrong during a run, or are wrong with an installation from its start."""

import re
from dataclasses import dataclass
from datetime import datetime, time
from math import inf
from zoneinfo import ZoneInfo

from tauheat import InputError

KINDS = {
    "sensor-lost": "the lowest sensor does not answer",
    "sensor-85": "the lowest sensor reads 85 °C",
    "sensor-0": "the lowest sensor reads 0 °C",
    "sensor-out": "the lowest sensor hangs in the room",
    "upper-out": "the highest sensor hangs in the room",
    "sensor-low": "the lowest sensor reads =85 % of the rise over the room",
    "wall-sensors": "all sensors read =80 % of that rise, 15 minutes late",
    "swapped": "the two sensors are swapped",
    "hot-dropout": "all sensors read 0 °C while one is above =55 °C",
    "sensors-lost": "no sensor answers",
    "dead-element": "the element gives no heat",
    "supply-cut": "the element has no power, but the controller has",
    "dial": "the heater's own thermostat opens at =58 °C",
    "solar": "a collector heats the tank from 10:00 to 16:00, up to =85 °C",
    "power-cut": "heater and controller have no power",
    "offline": "no time and no prices arrive",
}
# The usual value of each kind that takes one, and its range.
_VALUES = {
    "sensor-low": (85, 10, 100),
    "wall-sensors": (80, 10, 100),
    "hot-dropout": (55, 20, 95),
    "dial": (58, 30, 90),
    "solar": (85, 30, 95),
}
_SPELLING = re.compile(r"([^@=]+)(?:=(\d{1,3}(?:[.,]\d+)?))?(?:@([^+]+)(?:\+(\d{1,7}))?)?")
_CLOCK = re.compile(r"\d\d?:\d\d")
_EXAMPLE = "write it like power-cut@2024-06-03T18:00+45, supply-cut@01:00+240 or dial=58"


@dataclass(frozen=True)
class Fault:
    kind: str
    from_s: float = 0.0  # Unix time; zero is from the start
    until_s: float = inf
    value: float | None = None
    daily: tuple[int, int] | None = None  # the local minute at which it begins, and its minutes

    @property
    def size(self) -> float:
        """The value, or that which is usual for the kind."""
        return _VALUES.get(self.kind, (0,))[0] if self.value is None else self.value

    def is_active(self, time_s: float, local_minute: int) -> bool:
        today = self.daily is None or (local_minute - self.daily[0]) % 1440 < self.daily[1]
        return today and self.from_s <= time_s < self.until_s


def parse_fault(text: str, timezone: ZoneInfo) -> Fault:
    """Read KIND[=VALUE][@LOCAL-TIME[+MINUTES]]. A time without a date is that of every day."""
    if not (match := _SPELLING.fullmatch(text.strip())):
        raise InputError(f"--fault {text!r}: {_EXAMPLE}")
    kind, number, when, minutes = match.groups()
    if (kind := kind.lower()) not in KINDS:
        raise InputError(f"--fault {text!r}: the kinds are {', '.join(KINDS)}")
    value = None if number is None else _value(text, kind, float(number.replace(",", ".")))
    if when is None:
        return Fault(kind, value=value)
    try:
        if _CLOCK.fullmatch(when) and minutes:
            clock = time.fromisoformat(when.zfill(5))
            return Fault(kind, value=value, daily=(60 * clock.hour + clock.minute, int(minutes)))
        moment = datetime.fromisoformat(when)
    except ValueError:
        raise InputError(f"--fault {text!r}: {when!r} is no date and time; {_EXAMPLE}") from None
    from_s = moment.replace(tzinfo=moment.tzinfo or timezone).timestamp()
    return Fault(kind, from_s, from_s + 60 * int(minutes) if minutes else inf, value)


def _value(text: str, kind: str, value: float) -> float:
    if kind not in _VALUES:
        raise InputError(f"--fault {text!r}: {kind} takes no value")
    _, low, high = _VALUES[kind]
    if not low <= value <= high:
        raise InputError(f"--fault {text!r}: the value must be from {low} to {high}")
    return value
