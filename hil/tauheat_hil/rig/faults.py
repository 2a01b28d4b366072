"""Things that go wrong during a run."""

import re
from dataclasses import dataclass
from datetime import datetime
from math import inf
from zoneinfo import ZoneInfo

from tauheat import InputError

KINDS = {
    "sensor-lost": "the lowest sensor does not answer",
    "sensor-85": "the lowest sensor reads 85 °C",
    "sensor-0": "the lowest sensor reads 0 °C",
    "sensor-out": "the lowest sensor hangs in the room",
    "sensors-lost": "no sensor answers",
    "dead-element": "the element gives no heat",
    "power-cut": "heater and controller have no power",
    "offline": "no time and no prices arrive",
}
_SPELLING = re.compile(r"([^@]+)@([^+]+)(?:\+(\d{1,7}))?")


@dataclass(frozen=True)
class Fault:
    kind: str
    from_s: float
    until_s: float = inf


def parse_fault(text: str, timezone: ZoneInfo) -> Fault:
    """Read KIND@LOCAL-TIME, with +MINUTES for a fault that ends."""
    example = "write it like power-cut@2024-06-03T18:00+45"
    if not (match := _SPELLING.fullmatch(text.strip())):
        raise InputError(f"--fault {text!r}: {example}")
    kind, when, minutes = match.groups()
    if kind.lower() not in KINDS:
        raise InputError(f"--fault {text!r}: the kinds are {', '.join(KINDS)}")
    try:
        moment = datetime.fromisoformat(when)
    except ValueError:
        raise InputError(f"--fault {text!r}: {when!r} is no date and time; {example}") from None
    from_s = moment.replace(tzinfo=moment.tzinfo or timezone).timestamp()
    return Fault(kind.lower(), from_s, from_s + 60 * int(minutes) if minutes else inf)


def falsified(sensors_c: list[float | None], active: set[str], room_c: float) -> list[float | None]:
    """What the sensors, lowest first, read under these faults."""
    if "sensors-lost" in active:
        return [None] * len(sensors_c)
    lowest_c = {"sensor-lost": None, "sensor-85": 85.0, "sensor-0": 0.0, "sensor-out": room_c}
    for kind, value_c in lowest_c.items():
        if kind in active:
            return [value_c, *sensors_c[1:]]
    return sensors_c
