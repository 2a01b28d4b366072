"""Single draws of hot water, for the rig: dated ones, or days that repeat."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import local_day
from tauheat.readers.inputs.draw_profile import minutes_of_day
from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.documents import is_time
from tauheat.readers.series.reading import times_of
from tauheat.readers.tables import Column, Layout, Table, read_table
from tauheat.readers.tables.columns import LITRE_UNITS, key, listed, missing
from tauheat.readers.tables.numbers import read_numbers
from tauheat.readers.tables.table import quoted
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError
from tauheat_core.tank import tap_heat_kwh

DEFAULT_FLOW_L_MIN = 6.0
# How much of a flow is water at 40 °C. European appliances take cold water and heat it themselves.
_WARM_SHARES = {"faucet": 0.5, "clotheswasher": 0.0, "dishwasher": 0.0}

_MINUTE = Column("start_minute", (), {}, 0, 1440)
_DAY = Column("day", (), {}, 1, 366)
_VOLUME = Column("volume_l", ("volume", "litres", "liters", "draw"), LITRE_UNITS, 0, 5000)
_ENERGY = Column("energy_kwh", ("energy",), {"kwh": 1.0, "wh": 1e-3}, 0, 150)
_DURATION = Column("duration_min", ("duration",), {"min": 1.0, "s": 1 / 60}, 0, 1440)
_FLOW = Column("flow_l_min", ("flow",), {"lmin": 1.0, "lpm": 1.0}, 0, 500)
_USE, _PROFILE = Column("use"), Column("profile")
_COLUMNS = (_MINUTE, _DAY, _VOLUME, _ENERGY, _DURATION, _FLOW, _USE, _PROFILE)
_LAYOUT = Layout(
    lambda cell: terms.TIME(cell) or any(column.matches(cell) for column in _COLUMNS),
    "start or time, and volume_l",
)


class Draw(NamedTuple):
    start_s: float  # Unix time
    duration_s: float
    volume_l: float  # at 40 °C


@dataclass(frozen=True, eq=False)
class DrawEvents:
    """Draws at Unix times or, with `cycle_day`, at seconds on the clock of days that repeat."""

    start_s: FloatArray
    duration_s: FloatArray
    volume_l: FloatArray
    timezone: ZoneInfo
    cycle_day: IntArray | None = None
    cycle_days: int = 1

    def between(self, begin_s: float, end_s: float, first_day: date | None = None) -> list[Draw]:
        """The draws that start in a span. A cycle starts on `first_day`, by default a Monday."""
        if self.cycle_day is None:
            inside = (self.start_s >= begin_s) & (self.start_s < end_s)
            draws = self._draws(self.start_s[inside].tolist(), np.flatnonzero(inside))
        else:
            first, last = (local_day(int(at_s), self.timezone) for at_s in (begin_s, end_s))
            days = (first + timedelta(days=ahead) for ahead in range((last - first).days + 1))
            draws = [draw for day in days for draw in self._on(day, first_day or date.min)]
        return sorted(draw for draw in draws if begin_s <= draw.start_s < end_s and draw.volume_l)

    def _on(self, day: date, first_day: date) -> list[Draw]:
        rows = np.flatnonzero(self.cycle_day == (day - first_day).days % self.cycle_days)
        midnight = datetime.combine(day, time(), self.timezone)
        starts_s = [(midnight + timedelta(seconds=at_s)).timestamp() for at_s in self.start_s[rows]]
        return self._draws(starts_s, rows)

    def _draws(self, starts_s: list[float], rows: IntArray) -> list[Draw]:
        return list(
            map(Draw, starts_s, self.duration_s[rows].tolist(), self.volume_l[rows].tolist())
        )


def read_draw_events(path: Path, timezone: ZoneInfo, profile: str | None = None) -> DrawEvents:
    """A file of draws. `profile` picks one of its profiles, or several ("A,B") for days in turn."""
    table, turns = _chosen_profiles(read_table(path, _LAYOUT), profile)
    volume_l, duration_s = _amounts(table)
    minutes = _minutes(table)
    if minutes is None:
        start_s = times_of(table, timezone).astype(float)
        events = DrawEvents(start_s, duration_s, volume_l, timezone)
    else:
        at = _DAY.find(table)
        day = (
            np.zeros(len(table), int)
            if at is None
            else read_numbers(table, at, _DAY).astype(int) - 1
        )
        days_each = int(day.max()) + 1
        rows = np.concatenate(turns)
        cycle_day = np.concatenate([day[own] + n * days_each for n, own in enumerate(turns)])
        amounts = duration_s[rows], volume_l[rows]
        events = DrawEvents(
            minutes[rows] * 60, *amounts, timezone, cycle_day, days_each * len(turns)
        )
    table.log_notes()
    return events


def read_draw_days(path: Path) -> dict[str, list[tuple[float, float, float]]]:
    """Every profile's draws, as minute of the day, minutes of flow, and litres at 40 °C."""
    table = read_table(path, _LAYOUT)
    names, minutes = table.cells(_PROFILE.require(table)), _minutes(table)
    if minutes is None:
        raise missing(table, "time or start_minute")
    volume_l, duration_s = _amounts(table)
    days: dict[str, list[tuple[float, float, float]]] = {name: [] for name in names}
    for row in np.flatnonzero(volume_l):
        days[names[row]].append(
            (float(minutes[row]), float(duration_s[row] / 60), float(volume_l[row]))
        )
    return days


def _chosen_profiles(table: Table, profile: str | None) -> tuple[Table, list[IntArray]]:
    """The table without the other profiles, and its rows for each profile in turn."""
    at = _PROFILE.find(table)
    names = [""] if at is None else list(dict.fromkeys(table.cells(at)))
    if at is None and profile:
        raise missing(table, "profile")
    if at is None or (not profile and len(names) == 1):
        return table, [np.arange(len(table))]
    wanted = [key(name) for name in (profile or "").split(",")]
    if not set(wanted) <= set(map(key, names)):
        problem = f"has no profile {quoted(profile)}" if profile else "has several profiles"
        raise InputError(f"{table.source}: {problem}; choose among {listed(names)}")
    keys = np.array([key(cell) for cell in table.cells(at)])
    keep = np.isin(keys, wanted)
    return table.only(keep), [np.flatnonzero(keys[keep] == name) for name in wanted]


def _minutes(table: Table) -> FloatArray | None:
    """Minutes since local midnight, unless the draws have dates."""
    if (at := _MINUTE.find(table)) is not None:
        return read_numbers(table, at, _MINUTE)
    tops = {at: table.cells(at)[0] for at, name in enumerate(table.header) if terms.TIME(name)}
    clocks = [at for at, cell in tops.items() if ":" in cell[:3]]
    if clocks and not any(map(is_time, tops.values())):
        return minutes_of_day(table, clocks[0])
    return None


def _amounts(table: Table) -> tuple[FloatArray, FloatArray]:
    """Litres at 40 °C, and seconds."""
    volume_l, energy_kwh, minutes, flow_l_min = (
        None if (at := column.find(table)) is None else read_numbers(table, at, column)
        for column in (_VOLUME, _ENERGY, _DURATION, _FLOW)
    )
    if volume_l is None and energy_kwh is not None:
        volume_l = energy_kwh / tap_heat_kwh(1.0)
    if volume_l is None:
        if minutes is None or flow_l_min is None:
            raise missing(table, "volume_l, energy_kwh, or duration_min with flow_l_min")
        uses = [""] * len(table) if (at := _USE.find(table)) is None else table.cells(at)
        volume_l = minutes * flow_l_min * [_WARM_SHARES.get(key(use), 1.0) for use in uses]
    if minutes is None:
        flow_l_min = np.zeros(len(table)) if flow_l_min is None else flow_l_min
        minutes = volume_l / np.where(flow_l_min > 0, flow_l_min, DEFAULT_FLOW_L_MIN)
    return volume_l, np.maximum(minutes * 60, 1.0)
