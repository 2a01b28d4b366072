"""All that a seed decides: the home, the device's features, and what befalls it when."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from benchmarks.soak.device import calls
from benchmarks.soak.timeline import clock

HOUR_S = 3600
TROUBLE_S = 15 * HOUR_S  # nothing begins later
END_S = 24 * HOUR_S  # in a shorter run, most homes would not miss the heating at all
_FIRST_START_S = 1_759_700_000
_EXTRAS = ("Home Assistant", "solar surplus", "peak limit", "tariff", "supply hours", "hot by")
_FORMS = ("solar surplus", "peak limit", "tariff", "supply hours", "hot by")
CHANGES = ("mode", "absence", "temperatures", "wish", "weekly wishes")
SERVICES = ("time", "prices", "releases", "meter", "broker")
SERVER_FAULTS = ("is slow", "stalls", "cuts replies off", "sends noise", "fails", "refuses")
FLAWS = {
    "raises in the planner": (calls.AT_PLAN, calls.RAISES),
    "never wants heat": (calls.AT_DEMAND, calls.WITHHOLDS),
    "never permits heat": (calls.AT_PERMIT, calls.WITHHOLDS),
    "crashes": (calls.AT_STEP, calls.RAISES),
    "hangs": (calls.AT_STEP, calls.HANGS),
    "cannot start": (calls.AT_START, calls.RAISES),
}


class Event(NamedTuple):
    """`span_s` is how long it lasts; for a broken release, the uptime at which its flaw begins."""

    at_s: float
    kind: str
    what: str = ""
    span_s: float = 0
    size_bytes: int = 0

    def __str__(self) -> str:
        span = f"{self.span_s:,.0f} s" if self.span_s else ""
        size = f"{self.size_bytes:,} bytes" if self.size_bytes else ""
        return f"{clock(self.at_s)} " + ", ".join(filter(None, (self.kind, self.what, span, size)))


@dataclass(frozen=True)
class Scenario:
    seed: int
    start_s: int
    occupants: int
    features: tuple[str, ...]
    grows: bool
    release_bytes_per_s: int
    events: tuple[Event, ...]

    def __str__(self) -> str:
        ending = "takes Wi-Fi's block" if self.grows else "raises MemoryError"
        head = (
            f"{self.occupants} people; {', '.join(self.features)}; a full heap {ending}; "
            f"releases at {self.release_bytes_per_s // 1000} kB/s"
        )
        return "\n".join([head, *(f"  {event}" for event in self.events)])


def scenario(seed: int) -> Scenario:
    chance = Random(seed)
    features = ["Wi-Fi and time", "page"]
    features += chance.choice([["prices by HTTP"], ["prices by HTTP"], ["prices by MQTT"], []])
    features += chance.sample(_EXTRAS, chance.choice([0, 0, 0, 1, 1, 2, 4, 6]))
    events = [*_visits(chance), *_server_faults(chance), *_crashes(chance), *_shortages(chance)]
    if chance.random() < 0.75:
        features.append("updates")
        events += _releases(chance, "prices" in " ".join(features))
    return Scenario(
        seed,
        _FIRST_START_S + chance.randrange(7 * 24 * HOUR_S),
        chance.randint(3, 5),
        tuple(features),
        chance.random() < 0.5,
        chance.choice([4000, 4000, 20_000, 200_000]),
        tuple(sorted(events)),
    )


def _times_s(chance: Random, *counts: int) -> list[int]:
    return [chance.randrange(300, TROUBLE_S) for _ in range(chance.choice(counts))]


def _visits(chance: Random) -> list[Event]:
    events = [Event(at_s, "visit") for at_s in _times_s(chance, 2, 4, 8)]
    events += [Event(at_s, "slow visit") for at_s in _times_s(chance, 0, 1, 2)]
    events += [Event(at_s, "idle connections") for at_s in _times_s(chance, 0, 0, 1)]
    events += [Event(at_s, "form", chance.choice(_FORMS)) for at_s in _times_s(chance, 0, 0, 1, 4)]
    for at_s in _times_s(chance, 0, 2, 4):
        events.append(Event(at_s, "change", chance.choice(CHANGES)))
    for at_s in _times_s(chance, 0, 0, 1):
        events.append(Event(at_s, "burst of changes, then a power cut", "", chance.choice([5, 80])))
    return events


def _server_faults(chance: Random) -> list[Event]:
    return [
        Event(at_s, chance.choice(SERVICES), chance.choice(SERVER_FAULTS), chance.randint(60, 7200))
        for at_s in _times_s(chance, 0, 2, 6)
    ]


def _crashes(chance: Random) -> list[Event]:
    events = []
    for at_s in _times_s(chance, 0, 1, 2, 4):
        kind = chance.choice(["power cut", "power cut", "panic", "hang"])
        for _ in range(chance.choice([1, 1, 1, 3, 7])):
            off_s = chance.choice([1, 5, 30, 600]) if kind == "power cut" else 0
            if at_s < TROUBLE_S:
                events.append(Event(at_s, kind, "", off_s))
            at_s += off_s + chance.choice([8, 40, 200, 500])
    return events


def _shortages(chance: Random) -> list[Event]:
    """Half of them come with a visit, so that they strike the page as well as control."""
    events = []
    for at_s in _times_s(chance, 0, 2, 6, 12):
        kind = chance.choice(["shortage", "shortage", "shortage beside Wi-Fi's block"])
        span_s = chance.choice([1, 3, 12, 12, 12, 60, 60, 900])
        events.append(Event(at_s, kind, "", span_s, int(2 ** chance.uniform(3, 14.5))))
        if chance.random() < 0.5:
            events.append(Event(at_s, *chance.choice([("visit", ""), ("change", "temperatures")])))
    return events


def _releases(chance: Random, plans: bool) -> list[Event]:
    flaw = chance.choice([name for name in FLAWS if plans or "planner" not in name])
    late = flaw != "cannot start" and chance.random() < 0.5
    broken = Event(0, "broken release", flaw, chance.randint(1200, 4 * HOUR_S) * late)
    genuine = Event(0, "genuine release")
    first_s = chance.randrange(300, 6 * HOUR_S)
    times_s = first_s, first_s + chance.randrange(2 * HOUR_S, 9 * HOUR_S)
    order = chance.choice([[genuine], [broken], [broken], [broken, genuine], [genuine, broken]])
    return [event._replace(at_s=at_s) for event, at_s in zip(order, times_s, strict=False)]
