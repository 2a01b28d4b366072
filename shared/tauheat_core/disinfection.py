"""The weekly cycle against legionella: 60 °C at the lowest sensor for ten minutes."""

from tauheat_core.outlook import DAY_S, Outlook

HOT_C = 60.0
HOLD_S = 660.0  # a minute to spare, as readings come a minute apart
# The rest were chosen by judgement. The element keeps the sensor between these two, which clear
# HOT_C by more than a DS18B20's error of 0.5 K.
REHEAT_C = 60.6
TARGET_C = 61.2
LIMIT_C = 65.0  # no sensor may pass this for the cycle's sake

DEADLINE_S = 7 * DAY_S - 4 * 3600  # leaves time for draws that come between
OVERDUE_S = 8 * DAY_S  # a day's grace before a fault is shown
WINDOW_S = 36 * 3600  # before the deadline; about as far as prices are ever known
STAGGER_S = 600  # devices that chose the same slot start this far apart, at most


class Cycle:
    """A record. The age counts running time, and the clock adds what a power cut hid."""

    def __init__(self, enabled: bool, phase: float) -> None:
        self.enabled = enabled
        self.wait_s = float(phase * STAGGER_S)
        # New devices spread over the week, but none starts on its first day.
        self.age_s = int(phase * (DEADLINE_S - WINDOW_S - DAY_S))
        self.dated_s = -1  # the Unix time at which the age was right
        self.ever_done = self.running = self.failed = self.heating = False
        self.hot_s = -1.0  # how long the sensor has been hot; negative while it is not
        self.running_s = self.rest_s = 0.0
        self.failures = 0  # in a row


def watch(cycle: Cycle, span_s: float, now_s: int, lowest_c: float, patience_s: float) -> bool:
    """Follow the lowest sensor, whatever heats the tank. Return whether there is news to store.

    `now_s` is negative without a clock. A cycle fails after `patience_s`.
    """
    _grow_older(cycle, span_s, now_s)
    if lowest_c >= HOT_C:
        cycle.hot_s = 0.0 if cycle.hot_s < 0.0 else min(HOLD_S, cycle.hot_s + min(span_s, 300.0))
    else:
        cycle.hot_s = -1.0
    if cycle.hot_s >= HOLD_S:
        news = cycle.running or cycle.failed or cycle.age_s > 2 * DAY_S
        cycle.age_s = cycle.failures = 0
        cycle.ever_done = True
        cycle.running = cycle.failed = False
        return news
    if not cycle.running:
        return False
    cycle.running_s += span_s
    started = cycle.running_s >= cycle.wait_s
    cycle.heating = lowest_c < (TARGET_C if cycle.heating else REHEAT_C) and started
    if cycle.running_s < patience_s:
        return False
    fail(cycle)
    return True


def fail(cycle: Cycle) -> None:
    """End a cycle. The next comes 1, 2, 4 and then every 7 days after its start."""
    cycle.running = False
    cycle.failed = True
    cycle.rest_s = min(7, 1 << cycle.failures) * DAY_S - cycle.running_s % DAY_S
    cycle.failures = min(3, cycle.failures + 1)


def _grow_older(cycle: Cycle, span_s: float, now_s: int) -> None:
    passed_s = int(span_s + 0.5)
    if now_s >= 0:
        if cycle.dated_s >= 0:
            passed_s = max(passed_s, min(now_s - cycle.dated_s, DEADLINE_S))
        cycle.dated_s = now_s
    elif cycle.dated_s >= 0:
        cycle.dated_s += passed_s
    cycle.age_s += passed_s
    cycle.rest_s = max(0.0, cycle.rest_s - passed_s)


def is_near(cycle: Cycle) -> bool:
    """Whether it is time to look for a good moment."""
    waiting = cycle.enabled and not cycle.running and cycle.rest_s == 0.0
    return waiting and cycle.age_s > DEADLINE_S - WINDOW_S


def slack_h(cycle: Cycle, heating_h: float) -> float:
    """How long a cycle that must heat for so long can still wait."""
    return (DEADLINE_S - cycle.age_s) / 3600 - heating_h


def is_cheapest_now(outlook: Outlook, heating_h: float, within_h: float) -> bool:
    """Whether no run of this length that starts within the given time costs less than one now."""
    cost_now = _run_cost(outlook, 0, heating_h)
    for slot in range(1, outlook.slots):
        within_h -= outlook.slot_h[slot - 1]
        if within_h < 0.0:
            break
        if _run_cost(outlook, slot, heating_h) <= cost_now + 1e-4:
            return False
    return True


def begin(cycle: Cycle) -> None:
    cycle.running = True
    cycle.heating = False
    cycle.running_s = 0.0


def _run_cost(outlook: Outlook, first: int, heating_h: float) -> float:
    cost = 0.0
    for slot in range(first, outlook.slots):
        span_h = min(heating_h, outlook.slot_h[slot])
        cost += span_h * outlook.price[slot]
        heating_h -= span_h
        if heating_h <= 0.0:
            return cost
    return 1e9
