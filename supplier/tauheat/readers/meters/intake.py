"""Reading files into the spool, one table after another."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from zoneinfo import ZoneInfo

from tauheat.model.days import find_timezone
from tauheat.readers.meters import vocabulary as terms
from tauheat.readers.meters.cells import is_data_row
from tauheat.readers.meters.exports import Export
from tauheat.readers.meters.header import Headed, read_header
from tauheat.readers.meters.labels import Rank, find_unit, read_label
from tauheat.readers.meters.layout import MeterLayout, find_layout, role_by_register
from tauheat.readers.meters.meter_names import is_unique, titled
from tauheat.readers.meters.notes import Notes
from tauheat.readers.meters.options import MeterOptions
from tauheat.readers.meters.scanning import RowScanner
from tauheat.readers.meters.sheets import RowBlock, Sheet
from tauheat.readers.meters.spool import Spool
from tauheat.readers.meters.stamps import Stamps
from tauheat.readers.meters.time_columns import heading
from tauheat.readers.tables.columns import listed
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.times import TimeError, date_order
from tauheat.support.errors import InputError

_FEWEST_ROWS = 23  # the hours of the shortest day
_EUROPEAN = terms.Terms("mpan mprn mpr ean prm heure valeur puissance consommation verbrauch")
_DIRECTION = terms.Terms("richtung richting direction grandeur_metier obis kennzahl kierunek")


class Intake:
    def __init__(self, timezone: ZoneInfo, options: MeterOptions) -> None:
        self.timezone, self.options = timezone, options
        self.spool, self.stamps, self.notes = Spool(), Stamps(), Notes()
        self._keys, self._numbers = count(), count()

    def read(self, sheets: list[Sheet]) -> list[Export]:
        """Of a workbook: the first sheet with readings, and the others that have its header."""
        exports: list[Export] = []
        errors, header, passed = [], None, []
        for sheet in sorted(sheets, key=_is_short) if sheets[1:] else sheets:
            try:
                table, blocks = read_header(sheet)
                layouts = self._layouts(table)
            except InputError as error:
                errors.append((len(sheet.head), error))
                continue
            names = [re.sub(r"\d", "", name) for name in table.names.values()]
            if names == (header := header or names):
                exports += self._scan(sheet, layouts, blocks, len(sheets) > 1)
            else:
                passed.append(sheet.name)
        if not exports:
            fallback = InputError("the workbook has no visible sheet")
            raise max(errors, key=lambda pair: pair[0])[1] if errors else fallback
        if passed:
            self.notes.add(sheets[0].source, f"left out the sheets {listed(passed)}")
        return exports

    def _layouts(self, table: Headed) -> list[tuple[Headed, MeterLayout]]:
        layouts, errors = [], []
        for part in table.side_by_side():
            try:
                layouts.append((part, find_layout(part, self.options)))
            except InputError as error:
                errors.append(error)
        if not layouts:
            raise errors[0]
        return layouts

    def _scan(
        self,
        sheet: Sheet,
        layouts: list[tuple[Headed, MeterLayout]],
        blocks: Iterator[RowBlock],
        one_of_many: bool,
    ) -> list[Export]:
        number, scanners = next(self._numbers), []
        source = f"{sheet.source}, sheet {quoted(sheet.name)}" if one_of_many else sheet.source
        for table, layout in layouts:
            table = replace(table, source=source) if one_of_many else table
            layout = _directed(layout, [sheet.name, *titled(table, _DIRECTION)])
            export = self._export(table, layout, number)
            scanners.append(
                RowScanner(table, layout, export, self.options, self.stamps, self._keys)
            )
        for block in blocks:
            for scanner in scanners:
                scanner.scan(block, self.spool)
        for scanner in scanners:
            export = scanner.export
            export.month_first = self._month_first(scanner)
            export.titled_unit = scanner.values.cell_unit or export.titled_unit
            if not self.options.meter_column:
                _forget_common_name(export)
            if scanner.timeless_row:
                self.notes.add(source, "left out the last row, which has no time, as one of totals")
            for note in scanner.values.notes:
                self.notes.add(source, note)
        if not any(channel.has_values for s in scanners for channel in s.export.channels):
            chosen = " that --where lets through" if self.options.where else ""
            names = listed(layouts[0][0].name(value.at) for value in layouts[0][1].values[:3])
            raise InputError(f"{source}: no row{chosen} has a value for {names}")
        return [scanner.export for scanner in scanners]

    def _export(self, table: Headed, layout: MeterLayout, number: int) -> Export:
        times, given = layout.times, self.options.file_timezone
        cells = [*titled(table, terms.UNIT), *(cell for row in table.titles for cell in row)]
        units = [unit for unit in map(find_unit, cells) if unit]
        stated = next(filter(None, map(find_unit, titled(table, terms.UNIT))), "")
        role, why = "start" if times.end else times.role, "as the file says"
        if self.options.stamps:
            role, why = self.options.stamps, "as told"
        elif not role and not times.numbered:
            role, why = role_by_register(table, layout), "going by the register beside them"
        return Export(
            source=table.source,
            number=number,
            header=tuple(table.names.values()),
            time_name=table.name(times.columns[-1])[:60],
            time_text=heading(table, times) + (" with the header's times" if times.across else ""),
            meter_name="" if layout.meter is None else table.name(layout.meter),
            numbered=times.numbered,
            zone=find_timezone(given) if given else times.zone or self.timezone,
            role=role,
            why=why,
            titled_unit=stated or (units[0] if len(set(units)) == 1 else ""),
            left_out=layout.left_out,
        )

    def _month_first(self, scanner: RowScanner) -> bool:
        """By the option, by the dates themselves, or else by the file's language."""
        export, stamps = scanner.export, self.stamps
        rows = {stamps.date_texts[at]: row for at, row in scanner.first_rows.items() if at >= 0}
        days = {
            stamps.date_texts[at]: stamps.day_numbers[at] for at in scanner.first_rows if at >= 0
        }
        texts = list(days)
        try:
            given = self.options.dates
            order = int(given == "month-first") if given else date_order(days, texts)
        except TimeError as error:
            text = texts[error.index]
            english = terms.ENGLISH(export.time_text) and not any(map(_EUROPEAN, export.header))
            if english and "/" in text:
                raise export.error(rows[text], f"{error}, or give --dates") from None
            self.notes.add(export.source, "took the day to come before the month (--dates)")
            order = 0
        if wrong := [text for text in texts if days[text][order] is None]:
            cause = f"{quoted(wrong[0])} has day and month in another order than the rest"
            raise export.error(rows[wrong[0]], cause)
        return bool(order)


def _forget_common_name(export: Export) -> None:
    """One customer or town throughout a file does not make it the same meter as another file's."""
    names = {channel.meter for channel in export.channels}
    if export.meter_name and len(names) == 1 and not is_unique(export.meter_name, *names):
        export.meter_name = ""
        for channel in export.channels:
            channel.meter = ""


def _is_short(sheet: Sheet) -> bool:
    """A summary may stand before the readings."""
    return sum(map(is_data_row, sheet.head)) < _FEWEST_ROWS


def _directed(layout: MeterLayout, titles: list[str]) -> MeterLayout:
    """A title or the sheet's name may say that a neutral column is feed-in."""
    if not any(
        read_label(title).rank is Rank.FEED_IN and terms.FEED_IN.found(title) != ["export"]
        for title in titles
    ):
        return layout
    values = [
        value
        if value.label.rank is Rank.CHOSEN
        else replace(value, label=replace(value.label, rank=Rank.FEED_IN))
        for value in layout.values
    ]
    return replace(layout, values=values)
