"""Which meter and which register each value in a block of rows belongs to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tauheat.readers.meters import vocabulary as terms
from tauheat.readers.meters.exports import Channel, Export
from tauheat.readers.meters.header import Headed
from tauheat.readers.meters.labels import Label, Rank, read_label
from tauheat.readers.meters.layout import MeterLayout
from tauheat.readers.meters.sheets import RowBlock
from tauheat.readers.meters.stamps import (
    Memo,
)
from tauheat.support.arrays import IntArray


class RowChannels:
    """Adds a channel to the export for each series that it meets."""

    def __init__(
        self, table: Headed, layout: MeterLayout, export: Export, keys: Iterator[int]
    ) -> None:
        self.table, self.layout, self.export, self._keys = table, layout, export, keys
        self._first_channels = Memo(self._new_channels, forgets=False)
        self._section = "", ""  # the meter and the register that a title between the rows named

    def begin_section(self, point: str, obis: str) -> None:
        """Exports that follow each other in one file name their meter or register again."""
        self._section = point or self._section[0], obis
        self._first_channels.clear()

    def places(self, block: RowBlock) -> IntArray:
        """For each value, the place of its channel among the export's."""
        layout, rows = self.layout, len(block.row_numbers)
        meters = [""] * rows if layout.meter is None else block.columns[layout.meter]
        registers = [block.columns[at] for at in layout.registers]
        first = self._first_channels.array(
            zip(meters, *registers, strict=True) if registers else meters
        )
        steps = np.arange(len(layout.values)) * (not layout.times.across)
        return np.asarray(first[:, None] + steps)

    def _new_channels(self, cells: str | tuple[str, ...]) -> int:
        meter, *registers = [cells.strip()] if isinstance(cells, str) else map(str.strip, cells)
        meter = meter.lstrip("='") or self._section[0]
        first, columns = len(self.export.channels), self.layout.values
        for column in columns[:1] if self.layout.times.across else columns:
            name = (
                f"{meter} {column.meter}" if meter and column.meter != columns[0].meter else meter
            )
            label = self._label(column.label, [*registers, self._section[1]])
            self.export.channels.append(
                Channel(self.export, next(self._keys), name or column.meter, label)
            )
        return first

    def _label(self, column: Label, cells: list[str]) -> Label:
        """What a row's register and unit say overrules the column's heading."""
        if not any(cells):
            return column
        names = [self.table.names[at] for at in self.layout.registers]
        tariffs = [cell for name, cell in zip(names, cells, strict=False) if terms.TARIFF(name)]
        row = read_label(" ".join(cell for cell in cells if cell and cell not in tariffs))
        rank = max(column.rank, row.rank) if row.rank in (Rank.UNNAMED, Rank.QUANTITY) else row.rank
        if column.rank is Rank.FEED_IN or row.rank is Rank.CONSUMPTION:
            rank = column.rank if column.rank is Rank.FEED_IN else max(rank, column.rank)
        return replace(
            column,
            text=" ".join(filter(None, (column.text, *cells))),
            rank=rank,
            unit=row.unit or column.unit,
            part=" ".join(filter(None, (column.part, row.part, *tariffs))),
            power=row.power if row.unit else column.power,
            running_total=column.running_total or row.running_total,
        )
