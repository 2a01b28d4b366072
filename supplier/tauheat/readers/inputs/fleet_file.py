"""Fleet files, checked against what a water heater can be."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tauheat.model.fleet import (
    DEFAULT_DRAW_L_PER_L,
    DEFAULTS,
    INSTALLED_C,
    MAX_ROWS,
    SHARES,
    Fleet,
    make_fleet,
)
from tauheat.readers.markets.zones import zone_name
from tauheat.readers.tables import Column, Layout, Table, csv_text, read_table
from tauheat.readers.tables.columns import LITRE_UNITS, POWER_UNITS, key, listed, refuse_misspelt
from tauheat.readers.tables.numbers import read_numbers
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.writing import unguarded
from tauheat.support.arrays import FloatArray

_CELSIUS = dict.fromkeys(("c", "degc", "celsius"), 1.0)
_KWH_A_DAY = {
    **dict.fromkeys(("kwhday", "kwhd", "kwh24h", "kwhtag", "kwh"), 1.0),
    **dict.fromkeys(("whday", "whd", "wh"), 1e-3),
    "w": 0.024,  # the EU energy label's unit
}
_LITRES_A_DAY = LITRE_UNITS | dict.fromkeys(("lday", "ld", "ltag"), 1.0)
# A 5 l heater under a sink has about 25 h, and a well-lagged 5,000 l store about 1,000 h.
_LEAST_TAU_H, _MOST_TAU_H = 2.0, 10_000.0
_FASTEST_K_PER_H = 1200.0  # 5 l with 3.5 kW rise by 600 K/h


def _temperature(limit: str, *stems: str) -> tuple[str, ...]:
    """A limit may come before or after the word for temperature."""
    names = ("t", "temp", "temperature", "temperatur")
    return (*(name + limit for name in names), *(limit + name for name in names), *stems)


_ID = Column("id", ("id", "heater id"))
_REQUIRED = (
    Column("volume_l", ("volume", "tank volume", "volumen"), LITRE_UNITS, 2, 50_000),
    Column(
        "standby_kwh_per_day", ("standby", "standby loss", "standing loss"), _KWH_A_DAY, 0.01, 100
    ),
)
_OPTIONAL = (
    Column("power_kw", ("power", "rated power", "leistung"), POWER_UNITS, 0.05, 250),
    Column("t_min_c", _temperature("min"), _CELSIUS, 5, 95),
    Column("t_max_c", _temperature("max"), _CELSIUS, 10, 100),
    Column("t_env_c", _temperature("env", "ambient", "room temperature"), _CELSIUS, -30, 50),
    Column("daily_draw_l", ("daily draw", "draw"), _LITRES_A_DAY, 0, 200_000),
    Column("count", ("count", "heaters", "quantity", "anzahl"), {}, 1e-6, 1e8),
    Column("responsive_share", ("responsive", "responsive share"), {"percent": 0.01}, 0, 1),
    Column("dither", ("dither", "dither share"), {"percent": 0.01}, 0, 1),
    Column(
        "off_price_share", ("off price", "off price share", "solar share"), {"percent": 0.01}, 0, 1
    ),
)
_COLUMNS = (_ID, *_REQUIRED, *_OPTIONAL)
_ZONE = re.compile(
    "(?:bidding|price|market|gebots|preis|bid)?zone(?:id|code|name)?|(?:bidding|price|market|delivery)area|bzn"
)
_FEEDER = re.compile("feeder|substation|transformer|trafo|abgang|strang|netzstation")
_LAYOUT = Layout(
    lambda cell: any(column.matches(cell) for column in _COLUMNS),
    "volume_l and standby_kwh_per_day",
    MAX_ROWS,
)


def read_fleet(path: Path) -> Fleet:
    """A fleet file. An optional column that is absent, or an empty cell in it, is the default."""
    table = read_table(path, _LAYOUT)
    _check_places(table)
    refuse_misspelt(table, _COLUMNS)
    places = {column.name: column.require(table) for column in _REQUIRED}
    values = {column.name: read_numbers(table, places[column.name], column) for column in _REQUIRED}
    defaults: dict[str, FloatArray | float] = {
        **DEFAULTS,
        "daily_draw_l": DEFAULT_DRAW_L_PER_L * values["volume_l"],
        **SHARES,
    }
    for column in _OPTIONAL:
        if (at := column.find(table)) is not None:
            places[column.name] = at
            values[column.name] = _with_default(table, at, column, defaults[column.name])
    volume_l, standby = values.pop("volume_l"), values.pop("standby_kwh_per_day")
    fleet = make_fleet(volume_l, standby, _ids(table, volume_l), **values)
    _check_fleet(fleet, table, places)
    table.log_notes()
    left_open = {
        name: _empty(table, places[name]) if name in places else np.ones(len(fleet), dtype=bool)
        for name in INSTALLED_C
    }
    return replace(fleet, left_open=left_open)


def fleet_csv(fleet: Fleet) -> str:
    """The text of a fleet file that `read_fleet` reads as this fleet."""
    columns = fleet.columns()
    for name, default in SHARES.items():
        if (columns[name] == default).all():
            del columns[name]
    cells = [
        values.astype(np.int64).tolist() if (values % 1 == 0).all() else values.tolist()
        for values in columns.values()
    ]
    return csv_text(["id", *columns], zip(fleet.ids, *cells, strict=True))


def _check_places(table: Table) -> None:
    """A fleet gets one price and one cap, so where its heaters are changes nothing."""
    for at, heading in enumerate(table.header):
        if _ZONE.fullmatch(key(heading)):
            cells = table.cells(at)
            named = (cell for cell in dict.fromkeys(cells) if cell not in ("", "-"))
            zones = list({key(zone_name(cell)): cell for cell in named}.values())
            if zones[1:]:
                cause = f"the heaters are in several zones, {listed(zones, 5)}, and a fleet has one"
                raise table.error(cells.index(zones[1]), at, f"{cause}; make a file for each zone")
            table.note(f"ignored the column {quoted(heading)}; --zone chooses the market's zone")
        elif _FEEDER.search(key(heading)):
            advice = "prices and caps hold for the whole fleet, so a single feeder has no limit"
            table.note(f"ignored the column {quoted(heading)}; {advice}")


def _with_default(table: Table, at: int, column: Column, default: FloatArray | float) -> FloatArray:
    values = read_numbers(table, at, column, blanks=True)
    if np.isnan(values).any():
        # "NaN" is the trace of a calculation that failed, not a wish for the default.
        empty = _empty(table, at)
        values = np.where(empty, default, read_numbers(table, at, column, blanks=empty))
    return values


def _empty(table: Table, at: int) -> NDArray[np.bool_]:
    return np.array([cell in ("", "-") for cell in table.cells(at)])


def _ids(table: Table, volume_l: FloatArray) -> list[str] | None:
    at = _ID.find(table)
    if at is None:
        return None
    ids = table.cells(at)
    if not table.columns[at].isascii():
        ids = [unicodedata.normalize("NFC", name).replace("\xa0", " ") for name in ids]
    if "'" in table.columns[at]:
        ids = list(map(unguarded, ids))
    if not ids[-1] and any(ids) and len(ids) > 2 and np.isclose(volume_l[-1], volume_l[:-1].sum()):
        raise table.error(-1, at, "the row looks like totals; delete it, or give it an id")
    if "" in ids:
        ids = [name or table.place(row) for row, name in enumerate(ids)]
    if len(set(ids)) < len(ids):
        first: dict[str, int] = {}
        for row, name in enumerate(ids):
            if first.setdefault(name, row) != row:
                cause = f"{quoted(name)} is also the id of {table.place(first[name])}"
                raise table.error(row, at, f"{cause}; give each row its own, or use count")
    return ids


def _check_fleet(fleet: Fleet, table: Table, places: Mapping[str, int]) -> None:
    """Values that are possible alone, but not in one heater. `places` has the given columns."""

    def refuse(wrong: NDArray[np.bool_], names: str, cause: Callable[[int], str]) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            at = next(places[name] for name in names.split() if name in places)
            raise table.error(row, at, cause(row))

    t_min_c, t_max_c, t_env_c, tau_h = fleet.t_min_c, fleet.t_max_c, fleet.t_env_c, fleet.tau_h
    refuse(
        t_min_c >= t_max_c,
        "t_min_c t_max_c",
        lambda row: f"t_min_c ({t_min_c[row]:g}) must be below t_max_c ({t_max_c[row]:g})",
    )
    refuse(
        t_env_c > t_min_c,
        "t_env_c t_min_c",
        lambda row: f"t_env_c ({t_env_c[row]:g}) must not be above t_min_c ({t_min_c[row]:g})",
    )
    refuse(
        # Far above what any tank loses, and below the watts on the best tank's energy label.
        fleet.standby_kwh_per_day > 3.6 * fleet.volume_l**0.4,
        "standby_kwh_per_day",
        lambda row: (
            f"no tank of {fleet.volume_l[row]:g} l loses {fleet.standby_kwh_per_day[row]:g} kWh a "
            f"day; if it is watts, write {fleet.standby_kwh_per_day[row] * 0.024:g}"
        ),
    )
    refuse(
        (tau_h < _LEAST_TAU_H) | (tau_h > _MOST_TAU_H),
        "standby_kwh_per_day",
        lambda row: (
            f"{fleet.standby_kwh_per_day[row]:g} kWh a day from {fleet.volume_l[row]:g} l gives a "
            f"time constant of {tau_h[row]:,.1f} h, and tanks have {_LEAST_TAU_H:g} to "
            f"{_MOST_TAU_H:,g} h; check the units of volume_l and standby_kwh_per_day"
        ),
    )
    refuse(
        fleet.power_kw > _FASTEST_K_PER_H * fleet.capacity_kwh_per_k,
        "power_kw volume_l",
        lambda row: (
            f"{fleet.power_kw[row]:g} kW would boil {fleet.volume_l[row]:g} l within five minutes; "
            "is it watts, not kilowatts?"
        ),
    )
