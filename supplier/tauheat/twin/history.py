"""What a chain of realistic days remembers, and its file in a run's folder."""

import json
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray
from tauheat.support.chain_file import chain_file, check_format
from tauheat.twin.traits import NAMES

FILE = "twin.json"
FORMAT = 2
KEPT_DAYS = 28
QUARTERS = 2 * 96
_BY_SLOT = ("price_ct_kwh", "target_kw", "forecast_kw", "spread_kw", "band_kw")


@dataclass(frozen=True, eq=False)
class PricedDay:
    """Each array has an entry per slot."""

    day: date
    begin_s: int
    slot_s: int
    price_ct_kwh: FloatArray
    target_kw: FloatArray
    forecast_kw: FloatArray
    spread_kw: FloatArray  # the deviation that the forecast was thought to have, before scaling
    band_kw: FloatArray  # half the width of its band
    market: FloatArray  # the exchange's prices, if their cost was the goal; else empty

    def series(self, values: FloatArray, unit: str = "") -> Series:
        start_s = self.begin_s + self.slot_s * np.arange(len(values))
        return Series(start_s, np.full(len(values), self.slot_s), values, unit)

    @property
    def prices(self) -> Series:
        return self.series(self.price_ct_kwh, "price_ct_kwh")


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What the meters have taught of the traits."""

    traits: FloatArray  # the best estimate, from all days
    # From the settled days alone, which are not fitted again.
    mean: FloatArray
    covariance: FloatArray
    settled_until: date | None = None
    settled_days: int = 0
    metered_days: int = 0
    days_younger: int = 0  # than the operator said: the controllers act like new ones
    # What the traits leave unexplained, in mean loads, by quarter-hour of a working day and then of
    # a weekend day: the best estimate, and [weighted sum, weight] from the settled days.
    offset: FloatArray = field(default_factory=lambda: np.zeros(QUARTERS))
    offset_sums: FloatArray = field(default_factory=lambda: np.zeros((2, QUARTERS)))


@dataclass(frozen=True, eq=False)
class History:
    """The latest days of a chain, oldest first. Missed days are left out."""

    days: tuple[PricedDay, ...] = ()
    learned_days: int = 0  # by the controllers, when the day after the last begins
    guess_ct_kwh: tuple[float, ...] = ()  # that day's prices, as the last forecast assumed them
    knowledge: Knowledge | None = None

    def text(self) -> str:
        days = [_plain(priced) for priced in self.days]
        knowledge = self.knowledge and {"names": NAMES, **_plain(self.knowledge)}
        return json.dumps({"format": FORMAT, **vars(self), "days": days, "knowledge": knowledge})


def read_history(folder: Path) -> History:
    made_with = "--realistic and --rolling or --previous, or of such a backtest"
    with chain_file(folder, FILE, "a realistic chain", made_with) as path:
        stored = json.loads(path.read_bytes())
        if stored["format"] == 1:
            stored = _from_format_1(stored)
        check_format(path, stored["format"], FORMAT)
        days = tuple(map(_day, stored["days"]))
        guess = tuple(map(float, stored["guess_ct_kwh"]))
        if not days or not guess or not all(0 < price < np.inf for price in guess):
            raise ValueError("there are no days, or no guess at the next")
        knowledge = stored["knowledge"] and _knowledge(stored["knowledge"])
        return History(days, int(stored["learned_days"]), guess, knowledge or None)


def _from_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    """It held no traits. They are learned from its days' prices and readings at the next run."""
    days = [day | {"forecast_kw": day["foretold_kw"], "market": []} for day in stored["days"]]
    return stored | {"format": 2, "days": days, "knowledge": None}


def _day(entry: dict[str, Any]) -> PricedDay:
    slots = max(1, len(entry["price_ct_kwh"]))
    day = PricedDay(
        date.fromisoformat(entry["day"]),
        int(entry["begin_s"]),
        int(entry["slot_s"]),
        market=_numbers(entry["market"], slots if entry["market"] else 0),
        **{name: _numbers(entry[name], slots) for name in _BY_SLOT},
    )
    if min(day.slot_s, day.price_ct_kwh.min(), day.target_kw.sum(), day.spread_kw.min()) <= 0:
        raise ValueError("a day has no length, no price or no target")
    return day


def _knowledge(entry: dict[str, Any]) -> Knowledge:
    order, count = [entry["names"].index(name) for name in NAMES], len(entry["names"])
    covariance = _numbers(entry["covariance"], count, count)[np.ix_(order, order)]
    np.linalg.cholesky(covariance)  # raises a ValueError unless it is one
    return Knowledge(
        _numbers(entry["traits"], count)[order],
        _numbers(entry["mean"], count)[order],
        covariance,
        entry["settled_until"] and date.fromisoformat(entry["settled_until"]),
        int(entry["settled_days"]),
        int(entry["metered_days"]),
        int(entry["days_younger"]),
        _numbers(entry["offset"], QUARTERS),
        _numbers(entry["offset_sums"], 2, QUARTERS),
    )


def _numbers(values: object, *shape: int) -> FloatArray:
    array = np.array(values, dtype=float)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError("the columns differ in length, or are not numbers")
    return array


def _plain(record: object) -> dict[str, object]:
    def plain(value: object) -> object:
        if isinstance(value, np.ndarray):
            return value.tolist()
        return value.isoformat() if isinstance(value, date) else value

    return {name: plain(value) for name, value in vars(record).items()}
