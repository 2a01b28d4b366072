"""A household's draws by local hour and kind of day: their mean, and their largest bursts.

Times are local hours since 1970, so that the hour of the day and the weekday follow from them.

No command fits the constants. They were chosen by judgement, and those of the bursts then adjusted
by trial. `python -m benchmarks.many_homes` measures their effect on bills and comfort.
"""

from array import array

from tauheat_core.tank import tap_heat_kwh

HOURS = 24
_FINAL_AFTER_H = 8  # until then the estimator may still correct a draw

# Before anything is known, a day's draws are so many tankfuls at 40 °C, in these percentages by
# hour: a household with a morning and an evening peak.
_FIRST_TANKFULS = 1.1
_FIRST_SHARES = (1, 1, 1, 1, 1, 3, 7, 9, 8, 6, 5, 4, 4, 3, 3, 3, 4, 5, 7, 7, 6, 5, 3, 2)
_FIRST_WEIGHT_DAYS = 3.0  # that guess counts as so many days, so the home's own soon outweigh it
_MEMORY_DAYS = 14.0  # long enough to even out single days, short enough to follow the seasons
_OTHER_KIND_MEAN = 0.3  # what a working day tells about a weekend day, and the other way round
_BURST_KEPT = 0.987  # from one day to the next: half after 53, so a rare bath is remembered
_BURST_FALL = 0.11  # a burst may come earlier or later: it counts less by this, times hours squared
_REFILL_SHARE = 0.25  # of the element's power, which helps little while the water below is cold


class Habits:
    """A record. `mean_kwh` holds the hours of a working day, then those of a weekend day."""

    def __init__(self, volume_l: float, power_kw: float) -> None:
        self.tankful_kwh = tap_heat_kwh(volume_l)
        self.power_kw = float(power_kw)
        percent_kwh = _FIRST_TANKFULS * self.tankful_kwh / 100
        self.mean_kwh = array("f", [percent_kwh * share for share in _FIRST_SHARES] * 2)
        self.burst_kwh = array("f", [0.0] * HOURS)
        self.recent_kwh = array("f", [0.0] * HOURS)
        self.hour = 0  # the one being recorded
        self.watched_h = 0  # in a row, up to now
        self.booked_h = 0


def place(hour: int) -> int:
    """Where this hour is in a table of both kinds of day."""
    weekend = (hour // HOURS + 3) % 7 >= 5  # 1970 began on a Thursday
    return hour % HOURS + (HOURS if weekend else 0)


def usual_kw(habits: Habits, hour: int) -> float:
    """The forecast: the mean draw in this hour."""
    return habits.mean_kwh[place(hour)]


def just_drawn_kwh(habits: Habits, into_hour: float) -> float:
    """What the last two hours have drawn."""
    recent, hour = habits.recent_kwh, habits.hour
    whole_kwh = recent[hour % HOURS] + recent[(hour - 1) % HOURS]
    return max(0.0, whole_kwh + (1.0 - into_hour) * recent[(hour - 2) % HOURS])


def record(habits: Habits, hour: int, drawn_kwh: float) -> None:
    """Note a draw, at least once in every hour. A negative one takes back the latest."""
    if hour != habits.hour:
        _begin_hour(habits, hour)
    for back in range(_FINAL_AFTER_H):
        index = (hour - back) % HOURS
        drawn_kwh += habits.recent_kwh[index]
        if drawn_kwh >= 0.0 or back == _FINAL_AFTER_H - 1:
            habits.recent_kwh[index] = drawn_kwh
            return
        habits.recent_kwh[index] = 0.0


def _begin_hour(habits: Habits, hour: int) -> None:
    if abs(hour - habits.hour) > 2:  # more than a clock change: the recent hours were not seen
        habits.watched_h = -1
        for index in range(HOURS):
            habits.recent_kwh[index] = 0.0
    habits.watched_h += 1
    habits.hour = hour
    habits.recent_kwh[hour % HOURS] = 0.0
    if habits.watched_h >= _FINAL_AFTER_H:
        _book_mean(habits, hour - _FINAL_AFTER_H)
        _book_burst(habits, hour - _FINAL_AFTER_H)
        habits.booked_h += 1


def _book_mean(habits: Habits, hour: int) -> None:
    drawn_kwh = max(0.0, habits.recent_kwh[hour % HOURS])
    gain = 1.0 / min(_MEMORY_DAYS, _FIRST_WEIGHT_DAYS + habits.booked_h / HOURS)
    own = place(hour)
    other = (own + HOURS) % (2 * HOURS)
    habits.mean_kwh[own] += gain * (drawn_kwh - habits.mean_kwh[own])
    habits.mean_kwh[other] += _OTHER_KIND_MEAN * gain * (drawn_kwh - habits.mean_kwh[other])


def _book_burst(habits: Habits, hour: int) -> None:
    """A burst is what had to be in the tank at an hour, as the element makes up for later draws."""
    burst_kwh = 0.0
    for later in range(3, 0, -1):
        burst_kwh += habits.recent_kwh[(hour + later) % HOURS]
        burst_kwh = max(0.0, burst_kwh - _REFILL_SHARE * habits.power_kw)
    burst_kwh += habits.recent_kwh[hour % HOURS]
    habits.burst_kwh[hour % HOURS] *= _BURST_KEPT
    for apart in range(-2, 3):
        index = (hour + apart) % HOURS
        near_kwh = burst_kwh * (1.0 - _BURST_FALL * apart * apart)
        habits.burst_kwh[index] = max(habits.burst_kwh[index], near_kwh)
