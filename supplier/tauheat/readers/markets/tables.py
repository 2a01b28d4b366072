"""Which columns of a table hold prices, of which zone and in which unit, and their series."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.sources import KNOWN_EXPORTS, KnownExport, pattern
from tauheat.readers.markets.units import PriceUnit, find_unit
from tauheat.readers.markets.zones import is_zone, zone_name
from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import Kind
from tauheat.readers.series.header import Headed
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.labels import read_label
from tauheat.readers.series.layout import (
    Channel,
    SeriesLayout,
    ValueColumn,
    free_columns,
    number_columns,
    refusal,
)
from tauheat.readers.series.reading import readings_of
from tauheat.readers.series.time_columns import TimeColumns, find_times
from tauheat.readers.tables import Column
from tauheat.readers.tables.columns import key, listed
from tauheat.readers.tables.slots import subdivided, to_series
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

_UNIT_ADVICE = "name the unit with --unit, such as EUR/MWh or ct/kWh"


class PriceTable:
    """A table's header, read as that of a known export if one fits."""

    def __init__(self, table: Headed, request: PriceRequest) -> None:
        self.table, self.request = table, request
        self.known = next(filter(self._fits, KNOWN_EXPORTS), KnownExport())
        time = [str(at + 1) for at in self.matching(self.known.time)[:1]]
        given = request.options
        self.options = replace(
            given,
            time_column=given.time_column or time,
            dates=given.dates or self.known.dates,
            decimal=given.decimal or "point" * (table.row_word != "row" and self.known.has_ends),
        )
        self.times = self._times()
        self.named = [table.find(name, "--value-column") for name in given.value_column]
        # The columns that say what a row's price is for, and in which unit.
        units = [at for at in free_columns(table, self.times) if terms.UNIT(table.heading(at))]
        found = {
            "zone": self.matching(self.known.zone_column),
            "kind": self.matching(self.known.kind_column),
            "unit": [at for at in units if table.kinds[at] is Kind.TEXT],
            "currency": self.matching("currency" if self.known.per else ""),
        }
        self._keys = {name: columns[-1] for name, columns in found.items() if columns}

    def matching(self, text: str) -> list[int]:
        table = self.table
        return [at for at in table.names if text and pattern(text).fullmatch(table.heading(at))]

    def _fits(self, known: KnownExport) -> bool:
        texts = [*map(self.table.heading, self.table.names), *sum(self.table.titles, [])]  # noqa: RUF017
        if not all(any(map(pattern(sign).fullmatch, texts)) for sign in known.signs):
            return False
        columns = [at for prices in known.prices for at in self.matching(prices)]
        if known.needs_known_zone and not any(is_zone(self._zone(at, known)) for at in columns):
            return False
        return bool(columns and (not known.time or self.matching(known.time)))

    def _times(self) -> TimeColumns:
        times, known = find_times(self.table, self.options), self.known
        times = times if known.has_ends else times.without_lengths()
        mend = known.mend_times
        return replace(
            times,
            zone=known.timezone if known.wrong_timezone else times.zone or known.timezone,
            known=bool(known.name),
            mend=(lambda cells: mend(cells, self.request)) if mend else None,
        )

    def _group(self, at: int, known: KnownExport, name: str) -> str:
        """What a column's heading says in the group of that name."""
        found = (pattern(prices).fullmatch(self.table.heading(at)) for prices in known.prices)
        return next((match.groupdict().get(name) or "" for match in found if match), "")

    def _zone(self, at: int, known: KnownExport) -> str:
        heading = self.table.heading(at)
        return zone_name(self._group(at, known, "zone") or heading * is_zone(heading))

    def price_columns(self) -> dict[int, str]:
        """The columns that hold prices beyond doubt, each with its zone if it names one."""
        table, free = self.table, free_columns(self.table, self.times)
        if self.times.across:
            return dict.fromkeys(self.times.across, "")
        if len(self.named) > 1:
            raise InputError("--value-column names one column of prices, and cannot be repeated")
        found = self.named
        for prices, note in () if found else self.known.prices.items():
            if found := [at for at in self.matching(prices) if at in free]:
                self.request.note(note.format(quoted(table.heading(found[0]))))
                break
        if not found:
            units = {at: unit for at in free if (unit := find_unit(table.names[at]))}
            own = [at for at, unit in units.items() if key(table.heading(at)) == key(unit.name)]
            found = own or list(units) or number_columns(table, self.times)
        filled = [at for at in found if table.kinds[at] is not Kind.EMPTY]
        zones = {at: self._zone(at, self.known) for at in found}
        if not found:
            raise table.error("no column has prices, as one named price_eur_mwh would")
        if len({zones[at] for at in filled}) < len(filled) or not (
            self.known.name or len(filled) < 2 or all(zones.values())
        ):
            raise self.doubt(filled, "may each be the price; choose one with --value-column")
        return zones

    def doubt(self, columns: list[int], cause: str) -> InputError:
        cause = f"{listed(map(self.table.name, columns), 8)} {cause}"
        if not any(self._sampled_units(at) for at in columns):
            cause += f", and {_UNIT_ADVICE}"
        return refusal(self.table, self.times, self.options, cause)

    def layout(self, columns: dict[int, str]) -> SeriesLayout:
        filled = [at for at in columns if self.table.kinds[at] is not Kind.EMPTY]
        units = [unit for at in filled or columns for unit in self._sampled_units(at)]
        if filled and not units:
            raise self._no_unit(filled)
        unit = max(units, key=lambda unit: unit.most / unit.factor, default=PriceUnit("", 1, "any"))
        spellings = {name: factor / unit.factor for name, factor in unit.spellings().items()}
        most = unit.most / unit.factor
        values = [ValueColumn(at, read_label(""), zone) for at, zone in columns.items()]
        number = Column(f"prices in {unit.written}", (), spellings, -most, most)
        keys = list(self._keys.values())
        return SeriesLayout(self.times, values, self.options, registers=keys, number=number)

    def _no_unit(self, columns: list[int]) -> InputError:
        if len(columns) > 1 and not self.times.across:
            return self.doubt(columns, "state no unit; choose one with --zone or --value-column")
        cause = f"the column {quoted(self.table.name(columns[0]))} states no unit; {_UNIT_ADVICE}"
        return refusal(self.table, self.times, self.options, cause)

    def _sampled_units(self, at: int) -> list[PriceUnit]:
        return self._units(at, lambda name: self.table.distinct(self._keys[name])[:100])[0]

    def _units(
        self, at: int, cells: Callable[[str], Iterable[str]]
    ) -> tuple[list[PriceUnit], bool]:
        """A column's units by the first place that states any, and whether that is the file."""
        table, per = self.table, self.known.per
        beside = re.findall(r"\d\s?([A-Z]{3})\b", ";".join(table.distinct(at)) * bool(per))
        in_rows = _found(cells("unit")) if "unit" in self._keys else []
        currencies = cells("currency") if "currency" in self._keys else beside
        in_rows = in_rows or _found(f"{currency.upper()}/{per}" for currency in set(currencies))
        headed = _found([table.names[at]]) or _found(
            [f"{self._group(at, self.known, 'currency')}/{per}"]
        )
        titled = _found(cell for row in table.titles for cell in row)
        stated = (
            _found([self.options.unit])
            or (in_rows if in_rows[1:] else headed or in_rows)
            or (titled if len(titled) == 1 else [])
        )
        return stated or _found([self.known.unit] * (not any(currencies))), bool(stated)

    def _cell(self, channel: Channel, name: str) -> str:
        return channel.cells[list(self._keys).index(name)] if name in self._keys else ""

    def zone(self, channel: Channel) -> str:
        """By the column's heading, by the row, or else by the source."""
        heading = self.table.heading(self._keys["zone"]) if "zone" in self._keys else ""
        cell = heading if "|" in heading else self._cell(channel, "zone")
        in_row = pattern(self.known.zone_cell).match(cell)
        return channel.meter or zone_name(in_row[1] if in_row else "") or self.known.zone

    def series(self, channels: list[Channel], intake: Intake) -> Series:
        """Prices per MWh. A second zone's channels fill in where the first's have no price."""
        request, priced = self.request, [channel for channel in channels if channel.has_values]
        kinds = self.known.choose_kinds({self._cell(c, "kind") for c in priced}, request)
        priced = [channel for channel in priced if self._cell(channel, "kind") in kinds]
        unit = self._unit(priced)
        # Rows without a price show what is not published yet.
        channels = [channel for channel in channels if channel in priced or not channel.has_values]
        readings = readings_of(channels, intake)
        if (first := [c for c in channels if self.zone(c) == self.zone(channels[0])]) != channels:
            own = readings_of(first, intake)
            given = np.isin(readings.start_s, own.start_s[~np.isnan(own.values)])
            given[: len(own.start_s)] = False
            readings = replace(readings, values=np.where(given, np.nan, readings.values))
        step_s = self.known.step_s
        if step_s and readings.length_s is not None and not (readings.length_s % step_s).any():
            readings = subdivided(readings, readings.length_s, step_s, request.source)
        if unit.factor != 1:
            request.note(f"converted {unit.written} to {unit.currency.upper()}/MWh")
            readings = replace(readings, values=np.round(readings.values * unit.factor, 8))
        notes = list(dict.fromkeys([*intake.notes.lines(), *request.notes]))
        more = len(self.table.names) > len(self.times.columns) + 1 and not self.known.name
        advice = "; if the rows are of several series, choose with --where" * more
        return to_series(readings, unit.name, request.source, request.timezone, notes, advice)

    def _unit(self, channels: list[Channel]) -> PriceUnit:
        units: list[PriceUnit] = []
        for at in dict.fromkeys(channel.at for channel in channels):
            found, stated = self._units(at, lambda name: {self._cell(c, name) for c in channels})
            if not found:
                raise self._no_unit([at])
            if not stated:
                self.request.note(f"states no unit; took {self.known.unit} for {self.known.name}")
            elif not (self.known.name or self.times.across or find_unit(self.table.names[at])):
                name = quoted(self.table.name(at))
                self.request.note(
                    f"value: took {name} (--value-column) in {found[0].written} (--unit)"
                )
            units += found
        if len({(unit.currency, unit.factor) for unit in units}) > 1:
            raise self.request.error(
                f"mixes the units {listed(sorted({u.written for u in units}))}"
            )
        return units[0]


def _found(texts: Iterable[str]) -> list[PriceUnit]:
    """The different units that these texts name."""
    units = filter(None, map(find_unit, texts))
    return list({(unit.currency, unit.factor): unit for unit in units}.values())
