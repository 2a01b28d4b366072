"""What a kind of file wants from a table, and what is then known of it and of its series."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

from tauheat.model.days import find_timezone
from tauheat.readers.series.cells import TIMES, Kind, is_amount
from tauheat.readers.series.header import Headed
from tauheat.readers.series.labels import Label
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.series.time_columns import TimeColumns, heading
from tauheat.readers.tables import Column
from tauheat.support.errors import InputError

UNKNOWN = "for lack of any sign"


@dataclass(frozen=True)
class ValueColumn:
    at: int
    label: Label
    meter: str = ""  # or the zone, if the column has one to itself
    status: int | None = None


@dataclass(frozen=True, eq=False)
class SeriesLayout:
    times: TimeColumns
    values: list[ValueColumn]
    options: SeriesOptions
    meter: int | None = None
    registers: list[int] = field(default_factory=list)  # columns that tell the rows' series apart
    left_out: list[str] = field(default_factory=list)  # other columns of energy or power
    unit: str = ""  # of all the values, if the layout knows it
    # The bounds and units of anything but a load. Such a table is read without guessing.
    number: Column | None = None
    factor: float = 1.0  # from the file's unit to that of `number`


class Export:
    """One table. A file or sheet with a higher `number` corrects one with a lower."""

    def __init__(self, table: Headed, layout: SeriesLayout, number: int, zone: tzinfo) -> None:
        times, options = layout.times, layout.options
        self.source, self.row_word = table.source, table.row_word
        self.layout, self.number, self.header = layout, number, tuple(table.names.values())
        self.time_name, self.numbered = table.name(times.columns[-1])[:60], times.numbered
        self.time_text = heading(table, times) + " with the header's times" * bool(times.across)
        self.meter_name = "" if layout.meter is None else table.name(layout.meter)
        given = options.file_timezone
        self.zone: tzinfo = find_timezone(given) if given else times.zone or zone
        self.role = options.stamps or times.role  # "start" or "end"; empty while that is open
        self.why = "as told" if options.stamps else times.why
        self.left_out, self.titled_unit = layout.left_out, layout.unit
        self.channels: list[Channel] = []
        # The rest is settled after all of its rows have been seen.
        self.month_first = self.has_offsets = self.running_total = False
        self.last_minute = False  # an interval is stamped 00:14 or 00:59, just before its end
        self.first_period = 1
        self.step_s = 0  # the usual time between readings; 0 if nothing shows it

    def place(self, row: int) -> str:
        return f"{self.row_word} {row}"

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.source}: {self.place(row)}, column {self.time_name}: {cause}")

    def time_note(self) -> str:
        """What was taken for the time, with the options that would change it."""
        zone = "with their own offsets" if self.has_offsets else f"in {self.zone} (--file-timezone)"
        if self.numbered:
            minutes = self.step_s // 60
            time = f"periods of {minutes} minutes, number {self.first_period} from midnight"
        elif self.running_total:
            time = "the moments of the readings"
        else:
            guess = "; if wrong, give --stamps end" if self.why == UNKNOWN else " (--stamps)"
            time = f"the {self.role}s of the intervals, {self.why}{guess}"
        return f"time: took {self.time_text} (--time-column) as {time}, {zone}"


@dataclass(eq=False)
class Channel:
    """The readings of one register of one meter in one table."""

    export: Export
    key: int  # in the spool
    meter: str  # empty if the file names none
    label: Label
    at: int = 0  # its column
    cells: Sequence[str] = ()  # that its rows have in the layout's `registers`
    unit: str = ""
    has_values: bool = False
    has_load: bool = False  # a value other than zero


def free_columns(table: Headed, times: TimeColumns) -> list[int]:
    """Those that say nothing about time."""
    taken = {*times.columns, *times.unused, *times.across, times.offset, times.resolution}
    return [at for at in table.names if at not in taken and table.kinds[at] not in TIMES]


def number_columns(table: Headed, times: TimeColumns) -> list[int]:
    free = (at for at in free_columns(table, times) if table.kinds[at] is not Kind.EMPTY)
    return [at for at in free if any(map(is_amount, table.distinct(at)[:20]))]


def refusal(table: Headed, times: TimeColumns, options: SeriesOptions, cause: str) -> InputError:
    """`cause` names the options that are needed. This adds those that the times may need."""
    zone: tzinfo | str = options.file_timezone or times.zone or "local time"
    stamps = f" as {options.stamps or times.role or 'start'}s (--stamps)" * (not times.numbered)
    local = f" in {zone} (--file-timezone)" * (not times.has_offsets)
    taken = f"The times would be those of {heading(table, times)} (--time-column){stamps}{local}"
    return table.error(f"{cause}. {taken}")
