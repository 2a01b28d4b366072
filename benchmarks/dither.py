"""What dither costs a household, and what it does to a fleet's peak: `python -m benchmarks.dither`.

The same simulated homes run the firmware's decisions for ten days, with dither and without.
"""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.data import data_file
from tauheat.model.days import DEFAULT_TIMEZONE
from tauheat.model.series import Series, join
from tauheat.readers.markets import read_market
from tauheat.support.arrays import FloatArray
from tauheat.support.cluster import run_threaded
from tauheat_core.tank import capacity_kwh_per_k
from tauheat_hil.fleet.day import BlockDay, broadcast_on, simulate_day
from tauheat_hil.fleet.homes import FOLLOWS, Block
from tauheat_hil.fleet.world import make_world

_HOMES, _DAYS, _SETTLING_DAYS = 250, 10, 3
_FIRST_DAY = date(2026, 3, 9)
_ZONE = ZoneInfo(DEFAULT_TIMEZONE)


def main() -> None:
    market = read_market(data_file("market/at-2025-10-to-2026-08-15min.csv"), _ZONE, None)
    days = [market.day(_FIRST_DAY + timedelta(days=n), _ZONE) for n in range(_DAYS + 1)]
    noon = np.abs(np.arange(96) - 51.5) < 12
    tariffs = {
        "the exchange's, plus 19% and 20 ct": [0.119 * day.values + 20 for day in days],
        "flat, 30 ct": [np.full(96, 30.0)] * len(days),
        "30 ct, and six hours free": [np.where(noon, 0.0, 30.0)] * len(days),
        "30 ct, and six hours at -5 ct": [np.where(noon, -5.0, 30.0)] * len(days),
    }
    print("| Prices | Bill without dither, ct a day | With | Peak without, kW a home | With |")
    for name, values in tariffs.items():
        prices = [day.with_values(own, "") for day, own in zip(days, values, strict=True)]
        bill_ct, peak_kw = _played(prices)
        print(f"| {name} |", *(f"{figure:.2f} |" for figure in (*bill_ct, *peak_kw)), flush=True)


def _played(prices: list[Series]) -> tuple[FloatArray, FloatArray]:
    """Without dither and with. Bills are corrected for the heat that the tanks gain."""
    world = make_world(_HOMES, 0, strange=True, survey=False)
    fleets = [[block.copy(), block.copy()] for block in world.blocks]
    for plain, _ in fleets:
        plain.role[:] = FOLLOWS
        plain.controllers["dither"] = False
    used_kwh, stored_kwh = [], []
    for number in range(_DAYS):
        day = _FIRST_DAY + timedelta(days=number)
        given = [broadcast_on(day, join(prices[number : number + 2]), _ZONE)] * 2
        jobs = [BlockDay(copies, given, _ZONE, world.population) for copies in fleets]
        results = list(run_threaded(simulate_day, jobs))
        fleets = [[block for block, _ in copies] for copies in results]
        by_minute = np.sum([[totals.used_kwh for _, totals in copies] for copies in results], 0)
        used_kwh.append(by_minute.reshape(2, 96, -1).sum(axis=2))
        stored_kwh.append(np.sum([[*map(_stored_kwh, copies)] for copies in fleets], axis=0))
    counted = np.hstack(used_kwh[_SETTLING_DAYS:])
    consumed = 1 - (stored_kwh[-1] - stored_kwh[_SETTLING_DAYS - 1]) / counted.sum(axis=1)
    bill_ct = consumed * (counted @ join(prices[_SETTLING_DAYS:_DAYS]).values)
    return bill_ct / _HOMES / (_DAYS - _SETTLING_DAYS), 4 * counted.max(axis=1) / _HOMES


def _stored_kwh(block: Block) -> float:
    volume_l = np.array([tank.volume_l for tank in block.tanks])
    return capacity_kwh_per_k(float(volume_l @ block.temps_c.mean(axis=1)))


if __name__ == "__main__":
    main()
