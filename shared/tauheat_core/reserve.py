"""The comfort reserve: hot water to have ready beyond the mean draws.

It covers the largest burst seen around each hour, and hedges against one that has not been seen,
most of all in the hours in which this home draws.

No command fits the constants. They were tuned by trial, for the bill against the hot water unmet,
on the homes of `python -m benchmarks.comfort` and `benchmarks.many_homes` with `--seed` from 100.
"""

from tauheat_core.habits import HOURS, Habits, place

_SHOWER_KWH = 2.0  # a long one, which may come in any home
_BATH_KWH = 3.2  # on top of that, until the home has shown what it needs
_BATH_HALF_DAYS = 15.0  # after which that counts half
_FIRST_TANKFULS = 0.7  # the burst that is assumed at first; it is gone after a week
_ANY_BURST = 0.45  # the share that is kept of the largest burst seen at any hour
_ANY_BURST_PER_TANKFUL = 0.05  # and this much more for each tankful in that burst
_OWN_BURST = 1.2  # times the largest burst seen at this hour
_QUIET_SHARE = 0.5  # of the hedge, in hours without draws
_BUSY_SHARE = 2.2  # the most that draws add to it
_HALF_BUSY = 7.3  # the draws, in the home's mean hours, that add half of that
_NEXT_HOUR, _SECOND_HOUR = 0.8, 0.3  # the weights of draws so far before and after an hour
# The cover is divided by the sum of three terms. The premium counts from its first percent, because
# a supplier steers the fleet by small ones.
_LEAST_DIVISOR = 0.76
_DIVISOR_PER_KWH = 0.018  # of a tankful: small tanks run cold most, and large ones shift most load
_DIVISOR_PER_PREMIUM = 1.9


def hedge_kwh(habits: Habits) -> float:
    """The size of a burst that may come at any hour."""
    days = habits.booked_h / HOURS
    largest_kwh = _FIRST_TANKFULS * habits.tankful_kwh * max(0.0, 1.0 - days / 7.0)
    for hour in range(HOURS):
        largest_kwh = max(largest_kwh, habits.burst_kwh[hour])
    age = days / _BATH_HALF_DAYS
    seen_kwh = largest_kwh * (
        _ANY_BURST + _ANY_BURST_PER_TANKFUL * largest_kwh / habits.tankful_kwh
    )
    return _SHOWER_KWH + _BATH_KWH / (1.0 + age * age * age) + seen_kwh


def mean_kw(habits: Habits) -> float:
    """The draw in a mean hour; never zero."""
    total_kwh = 0.1
    for index in range(2 * HOURS):
        total_kwh += habits.mean_kwh[index]
    return total_kwh / (2 * HOURS)


def reserve_kwh(habits: Habits, hour: int, hedge: float, mean: float, premium: float) -> float:
    """The reserve at the start of this local hour, given `hedge_kwh` and `mean_kw`.

    `premium` is the share by which heat costs more now than it need: dear cover is cut down.
    """
    usual, clock = habits.mean_kwh, hour % HOURS
    day = place(hour) - clock
    near_kwh = usual[day + clock]
    near_kwh += _NEXT_HOUR * (usual[day + (clock - 1) % HOURS] + usual[day + (clock + 1) % HOURS])
    near_kwh += _SECOND_HOUR * (usual[day + (clock - 2) % HOURS] + usual[day + (clock + 2) % HOURS])
    busy = near_kwh / mean / (1.0 + 2.0 * (_NEXT_HOUR + _SECOND_HOUR))
    share = _QUIET_SHARE + _BUSY_SHARE * busy / (busy + _HALF_BUSY)
    cover_kwh = max(hedge * share, _OWN_BURST * habits.burst_kwh[clock])
    divisor = _LEAST_DIVISOR + _DIVISOR_PER_KWH * habits.tankful_kwh
    return cover_kwh / (divisor + _DIVISOR_PER_PREMIUM * premium)
