"""What a chain of realistic days remembers, and its file in a run's folder."""

import json
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray
from tauheat.support.chain_file import chain_file, check_format

FILE = "twin.json"
FORMAT = 1
KEPT_DAYS = 28


@dataclass(frozen=True, eq=False)
class PricedDay:
    """Each array has an entry per slot."""

    day: date
    begin_s: int
    slot_s: int
    price_ct_kwh: FloatArray
    target_kw: FloatArray
    foretold_kw: FloatArray
    spread_kw: FloatArray  # the deviation that the forecast was thought to have, before scaling
    band_kw: FloatArray  # half the width of its band
    twin_kw: FloatArray  # uncorrected; once the next day is priced, in the light of its prices
    traits: FloatArray  # of the statistics behind `twin_kw`

    def series(self, values: FloatArray, unit: str = "") -> Series:
        start_s = self.begin_s + self.slot_s * np.arange(len(values))
        return Series(start_s, np.full(len(values), self.slot_s), values, unit)

    @property
    def prices(self) -> Series:
        return self.series(self.price_ct_kwh, "price_ct_kwh")


@dataclass(frozen=True, eq=False)
class History:
    """The latest days of a chain, oldest first."""

    days: tuple[PricedDay, ...] = ()
    learned_days: int = 0  # by the controllers, when the next day begins
    guess_ct_kwh: tuple[float, ...] = ()  # the next day's prices, as the last forecast assumed them

    def text(self) -> str:
        days = [
            {name: _plain(value) for name, value in vars(priced).items()} for priced in self.days
        ]
        return json.dumps({"format": FORMAT, **vars(self), "days": days})


def read_history(folder: Path) -> History:
    made_with = "--realistic and --rolling or --previous, or of such a backtest"
    with chain_file(folder, FILE, "a realistic chain", made_with) as path:
        stored = json.loads(path.read_bytes())
        check_format(path, stored["format"], FORMAT)
        return _parsed(stored)


def _parsed(stored: dict[str, Any]) -> History:
    days = []
    for entry in stored["days"]:
        arrays = [np.array(entry[field.name], dtype=float) for field in fields(PricedDay)[3:]]
        sound = all(np.isfinite(array).all() for array in arrays) and (arrays[0] > 0).all()
        if not sound or {array.shape for array in arrays[:-1]} != {(max(1, len(arrays[0])),)}:
            raise ValueError("the columns differ in length, or are not numbers")
        header = date.fromisoformat(entry["day"]), int(entry["begin_s"]), int(entry["slot_s"])
        if header[2] <= 0 or not arrays[1].sum() > 0:
            raise ValueError("a day has no length, or no target")
        days.append(PricedDay(*header, *arrays))
    guess = tuple(map(float, stored["guess_ct_kwh"]))
    if not days or not guess or not all(0 < price < np.inf for price in guess):
        raise ValueError("there are no days, or no guess at the next")
    return History(tuple(days), int(stored["learned_days"]), guess)


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return value.isoformat() if isinstance(value, date) else value
