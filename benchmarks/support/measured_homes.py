"""The homes on which the controller's figures are measured."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

from tauheat.model.series import Series
from tauheat.readers.inputs import read_draw_days
from tauheat_hil.plant.households import measured, tap_litres
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.scenario import HomeScenario
from tauheat_hil.rig.tariff import RetailTariff

# Occupants, litres, kW, different weekdays in the home's life, and the month in which it starts.
_HOMES = (
    (1, 80, 2, 10, 1),
    (1, 100, 2, 4, 7),
    (2, 120, 2, 10, 4),
    (2, 100, 2, 4, 10),
    (3, 150, 2, 10, 6),
    (3, 120, 2, 4, 2),
    (4, 200, 3, 10, 9),
    (4, 200, 2, 4, 3),
)


def panel(
    market: Series,
    measured_days: Path,
    heights: tuple[float, ...],
    days: int = 33,
    seed: int = 0,
    month: int | None = None,
) -> Iterator[tuple[str, HomeScenario]]:
    """Eight named homes with Californian days, in one month of the first year or spread over it."""
    timezone = ZoneInfo("Europe/Berlin")
    known = read_draw_days(measured_days)
    year = market.days(timezone)[0].year
    for at, (occupants, volume_l, power_kw, variety, own_month) in enumerate(_HOMES):
        first_day = date(year, month or own_month, 8)
        household = measured(known, occupants, 100 * seed + at, variety)
        tank = Tank(float(volume_l), float(power_kw), round(0.35 + 0.0065 * volume_l, 2))
        tap_l = tap_litres(household, first_day, days, timezone)
        name = f"{occupants} people, {volume_l} l, {first_day:%B}"
        yield name, HomeScenario(RetailTariff(market, timezone), first_day, tap_l, tank, heights)
