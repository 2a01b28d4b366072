"""The solar surplus: what the meter shows now, and a forecast from its own past days.

Hours are counted in UTC, since the sun ignores a clock change.
"""

from array import array

# Round values: `python -m benchmarks.solar` tells what a change to one of them costs.
_SMOOTHING_S = 30.0
_MEMORY_DAYS = 7.0
_WEATHER_S = 3600.0  # the span over which today is compared with a usual day
_WEATHER_LASTS_H = 6.0  # after which half of today's difference is expected to be left
_DUSK_KW = 0.05  # where a usual day has less, the comparison says nothing
_CLOUDINESS = 3.0  # the smaller, the more of a mean surplus comes in bursts the element cannot use


class Surplus:
    """A record. `usual_kw` is the mean surplus in each hour of the day."""

    def __init__(self, feed_in_ct_kwh: float) -> None:
        self.usual_kw = array("f", [0.0] * 24)
        self.now_kw = 0.0
        self.recent_kw = self.recent_usual_kw = 0.0
        self.learned_h = 0
        self.hour = 0  # the one being recorded
        self.hour_kj = self.hour_s = 0.0

        # For the offers. Prices are in ct/kWh, as the last plan saw them.
        self.feed_in = float(feed_in_ct_kwh)
        self.retail = self.cheapest = self.worth = 0.0
        self.starts = 0.0


def record(surplus: Surplus, elapsed_s: float, now_s: int, surplus_kw: float) -> None:
    """Note the surplus during the last step."""
    surplus.now_kw += (surplus_kw - surplus.now_kw) * elapsed_s / (elapsed_s + _SMOOTHING_S)
    hour = now_s // 3600
    if hour != surplus.hour:
        if surplus.hour_s > 1200.0:
            gain = 1.0 / min(_MEMORY_DAYS, 1.0 + surplus.learned_h // 24)
            at = surplus.hour % 24
            surplus.usual_kw[at] += gain * (surplus.hour_kj / surplus.hour_s - surplus.usual_kw[at])
            surplus.learned_h += 1
        surplus.hour = hour
        surplus.hour_kj = surplus.hour_s = 0.0
    surplus.hour_kj += surplus_kw * elapsed_s
    surplus.hour_s += elapsed_s
    gain = elapsed_s / (elapsed_s + _WEATHER_S)
    surplus.recent_kw += gain * (surplus_kw - surplus.recent_kw)
    usual_kw = _usual_kw(surplus, hour % 24 + now_s % 3600 / 3600)
    surplus.recent_usual_kw += gain * (usual_kw - surplus.recent_usual_kw)


def forecast_share(surplus: Surplus, day_h: float, ahead_h: float, power_kw: float) -> float:
    """The share of the element's power that surplus should cover, `ahead_h` after `day_h`."""
    usual_kw = _usual_kw(surplus, day_h + ahead_h)
    if usual_kw < 0.001:
        return 0.0
    today = (surplus.recent_kw + _DUSK_KW) / (surplus.recent_usual_kw + _DUSK_KW)
    today = 1.0 + (min(today, 3.0) - 1.0) / (1.0 + (ahead_h / _WEATHER_LASTS_H) ** 4)
    ratio = today * usual_kw / power_kw
    return float(ratio / (1.0 + ratio**_CLOUDINESS) ** (1.0 / _CLOUDINESS))


def _usual_kw(surplus: Surplus, day_h: float) -> float:
    """Linear between the middles of the hours."""
    day_h += 23.5
    hour = int(day_h)
    before_kw = surplus.usual_kw[hour % 24]
    return before_kw + (day_h - hour) * (surplus.usual_kw[(hour + 1) % 24] - before_kw)
