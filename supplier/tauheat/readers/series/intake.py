"""Reading files into the spool, one table after another."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import is_data_row
from tauheat.readers.series.header import Headed, read_header
from tauheat.readers.series.layout import Export, SeriesLayout
from tauheat.readers.series.notes import Notes
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.series.scanning import RowScanner
from tauheat.readers.series.spool import Spool
from tauheat.readers.series.stamps import Stamps
from tauheat.readers.tables.columns import listed
from tauheat.readers.tables.sheets import NoRowsError, RowBlock, Sheet
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

_FEWEST_ROWS = 23  # the hours of the shortest day
_EUROPEAN = terms.Terms("mpan mprn mpr ean prm heure valeur puissance consommation verbrauch")

# From a table and its sheet's name: the tables to read, which may stand side by side.
FindLayouts = Callable[[Headed, str], list[tuple[Headed, SeriesLayout]]]


class Intake:
    def __init__(self, timezone: ZoneInfo, options: SeriesOptions) -> None:
        self.timezone, self.options = timezone, options
        self.spool, self.stamps, self.notes = Spool(), Stamps(), Notes()
        self._keys, self._numbers = count(), count()

    def close(self) -> None:
        self.spool.close()

    def read(
        self, sheets: list[Sheet], find_layouts: FindLayouts, first_only: bool = False
    ) -> list[Export]:
        """Of a workbook: the first sheet with readings, and the others that have its header."""
        exports: list[Export] = []
        errors, header, passed = [], None, []
        for sheet in sorted(sheets, key=_is_short) if sheets[1:] else sheets:
            try:
                table, blocks = read_header(sheet)
                layouts = find_layouts(table, sheet.name)
            except InputError as error:
                errors.append((len(sheet.head), error))
                continue
            names = [re.sub(r"\d", "", name) for name in table.names.values()]
            if names == (header := header or names) and not (first_only and exports):
                named = f", sheet {quoted(sheet.name)}" if sheets[1:] else ""
                exports += self.scan(sheet.source + named, layouts, blocks)
            else:
                passed.append(sheet.name)
        if not exports:
            fallback = InputError("the workbook has no visible sheet")
            raise max(errors, key=lambda pair: pair[0])[1] if errors else fallback
        if passed:
            self.notes.add(sheets[0].source, f"left out the sheets {listed(passed)}")
        return exports

    def scan(
        self, source: str, layouts: list[tuple[Headed, SeriesLayout]], blocks: Iterator[RowBlock]
    ) -> list[Export]:
        number, scanners = next(self._numbers), []
        for table, layout in layouts:
            table = table if source == table.source else replace(table, source=source)
            export = Export(table, layout, number, self.timezone)
            scanners.append(RowScanner(table, export, self.stamps, self._keys))
        for block in blocks:
            for scanner in scanners:
                scanner.scan(block, self.spool)
        for scanner in scanners:
            export = scanner.export
            export.month_first = self._month_first(scanner)
            export.titled_unit = scanner.values.cell_unit or export.layout.unit
            if scanner.timeless_row:
                self.notes.add(source, "left out the last row, which has no time, as one of totals")
            for note in scanner.values.notes:
                self.notes.add(source, note)
        if not any(channel.has_values for s in scanners for channel in s.export.channels):
            chosen = " that --where lets through" if self.options.where else ""
            names = listed(layouts[0][0].name(value.at) for value in layouts[0][1].values[:3])
            failure = InputError if chosen else NoRowsError
            raise failure(f"{source}: no row{chosen} has a value for {names}")
        return [scanner.export for scanner in scanners]

    def _month_first(self, scanner: RowScanner) -> bool:
        """By the option, by the dates themselves, or else by the language of a meter's export."""
        export, stamps = scanner.export, self.stamps
        dated = {at: row for at, row in scanner.first_rows.items() if at >= 0}
        texts, rows = [stamps.date_texts[at] for at in dated], list(dated.values())
        orders = [[stamps.day_numbers[at][order] for at in dated] for order in (0, 1)]
        given = export.layout.options.dates
        order = int(given == "month-first") if given else _date_order(orders)
        if order is None:
            at = next(at for at, days in enumerate(zip(*orders, strict=True)) if len(set(days)) > 1)
            english = terms.ENGLISH(export.time_text) and not any(map(_EUROPEAN, export.header))
            if export.layout.number or (english and "/" in texts[at]):
                both = " or ".join(str(np.datetime64(days[at] or 0, "D")) for days in orders)
                cause = f"the date {quoted(texts[at])} is ambiguous: it may be {both}"
                raise export.error(
                    rows[at], f"{cause}; write it in one of these ways, or give --dates"
                )
            self.notes.add(export.source, "took the day to come before the month (--dates)")
        if None in (days := orders[order or 0]):
            cause = "has day and month in another order than the rest"
            raise export.error(rows[days.index(None)], f"{quoted(texts[days.index(None)])} {cause}")
        return bool(order)


def _date_order(orders: list[list[int | None]]) -> int | None:
    """0 for day first and 1 for month first: whichever gives real dates, or days in a row."""
    invalid = [days.count(None) for days in orders]
    if orders[0] == orders[1] or any(invalid):
        return int(invalid[1] < invalid[0])
    in_a_row = [bool((np.diff(np.unique(np.array(days))) == 1).all()) for days in orders]
    return int(in_a_row[1]) if in_a_row[0] != in_a_row[1] else None


def _is_short(sheet: Sheet) -> bool:
    """A summary may stand before the readings."""
    return sum(map(is_data_row, sheet.head)) < _FEWEST_ROWS
