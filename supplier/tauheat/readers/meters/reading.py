"""From files and folders of meter exports to their summed load."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from os import PathLike
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone, iso_time
from tauheat.model.series import Series
from tauheat.readers.meters import conventions, registers
from tauheat.readers.meters.files import list_files, meter_sheet
from tauheat.readers.meters.identity import group_by_meter
from tauheat.readers.meters.intervals import RunningSum
from tauheat.readers.meters.layout import find_layouts
from tauheat.readers.meters.meter import meter_load
from tauheat.readers.meters.meter_names import is_unique
from tauheat.readers.series.files import open_exports
from tauheat.readers.series.intake import Intake
from tauheat.readers.series.layout import Channel, Export
from tauheat.readers.series.notes import Notes, name_files
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.series.values import MOST_KW
from tauheat.readers.tables.limits import LONGEST_SLOT_S
from tauheat.readers.tables.slots import Readings, to_series
from tauheat.readers.tables.writing import series_csv
from tauheat.support.arrays import IntArray
from tauheat.support.errors import InputError

Progress = Callable[[float], None]

_READING_SHARE = 0.8  # of the progress bar; summing takes the rest


@dataclass(frozen=True, eq=False)
class MeterSum:
    """The summed load of some meters.

    Attributes
    ----------
    power : Series
        Mean power in kW (`values`) of each interval with a reading, with its start in Unix
        seconds (`start_s`) and its length (`length_s`). Its `notes` say what was taken for the
        time, the value and the unit, and what became of gaps, estimates and running totals.
    reporting : numpy.ndarray
        How many meters have a reading in each of those intervals.
    meters : int
        The most meters that have one at the same time.
    skipped : tuple of str
        With `skip_unreadable`, the message for each file that was left out.
    """

    power: Series
    reporting: IntArray
    meters: int
    skipped: tuple[str, ...] = ()

    def csv(self, timezone: ZoneInfo | str = DEFAULT_TIMEZONE) -> str:
        """The text of a `start,power_kw` file, with the offsets of this time zone."""
        local = find_timezone(timezone) if isinstance(timezone, str) else timezone
        return series_csv({"power_kw": self.power}, local)


def _finish(total: RunningSum, source: str, intake: Intake, skipped: tuple[str, ...]) -> MeterSum:
    summed, reporting = total.result()
    notes, gaps, meters = intake.notes, intake.options.gaps, int(reporting.max())
    if meters > 1:
        notes.add(source, f"summed {meters:,} meters")
    if meters > 1 and len(total.lengths_s) > 1:
        minutes = " and ".join(str(length_s // 60) for length_s in total.lengths_s)
        notes.add(source, f"intervals have {minutes} minutes; spread long ones evenly over short")
    if (short := reporting < meters).any():
        handled = {
            "sum": "their sum is of the others alone, and so too low. See --gaps scale",
            "scale": "scaled their sum up by the number of meters (--gaps)",
            "drop": "left those intervals out (--gaps)",
        }
        notes.add(
            source,
            f"gaps: {short.sum():,} of {len(short):,} intervals are missing up to "
            f"{meters - reporting.min():,} of {meters:,} meters, first at "
            f"{iso_time(summed.start_s[short.argmax()], intake.timezone)}; {handled[gaps]}",
        )
    if gaps == "drop":
        summed, reporting = summed[~short], reporting[~short]
    values = np.round(summed.values * (meters / reporting if gaps == "scale" else 1), 9)
    if np.abs(values).max() > MOST_KW:
        raise InputError(f"{source}: {np.abs(values).max():g} kW is beyond any load; check --unit")
    if values.max() <= 0 and values.min() < 0:
        notes.add(source, "no value is positive; consumption should be")
    readings = Readings(summed.start_s, values, lambda _: "the sum", summed.length_s)
    unit = "target_kw" if intake.options.is_target else "power_kw"
    power = to_series(readings, unit, source, intake.timezone, notes.lines())
    return MeterSum(power, reporting, meters, skipped)


def read_meters(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    timezone: ZoneInfo | str = DEFAULT_TIMEZONE,
    *,
    skip_unreadable: bool = False,
    progress: Progress | None = None,
    **options: str | Sequence[str] | None,
) -> MeterSum:
    """Read meter exports as grid operators write them, and sum their meters.

    Exports of one meter may overlap or repeat, and count once. docs/meters.md has the rules.

    Parameters
    ----------
    paths : path or iterable of paths
        Files, archives, or folders of them.
    timezone : str or ZoneInfo
        For times whose zone the file does not state.
    skip_unreadable : bool
        Leave out a file that cannot be read, as long as another can.
    progress : callable, optional
        Called now and then with the share of the work that is done, from 0 to 1.
    **options
        Those of `tauheat meter convert`: `time_column`, `value_column`, `meter_column`, `where`,
        `unit`, `stamps`, `values`, `file_timezone`, `dates`, `decimal`, `files`, `estimated`
        and `gaps`.

    Returns
    -------
    MeterSum

    Raises
    ------
    InputError
        If a file cannot be read for certain. The message names the place and the cause.
    """
    local = find_timezone(timezone) if isinstance(timezone, str) else timezone
    given = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    return sum_meters(given, local, SeriesOptions.checked(options), skip_unreadable, progress)


def sum_meters(
    paths: list[Path],
    timezone: ZoneInfo,
    options: SeriesOptions,
    skip_unreadable: bool = False,
    progress: Progress | None = None,
) -> MeterSum:
    skipped: dict[str, None] = {}
    report = progress or (lambda _: None)

    def fail(error: InputError) -> None:
        if not skip_unreadable:
            raise error
        skipped[str(error)] = None

    intake, total = Intake(timezone, options), RunningSum()
    with closing(intake):
        meters = find_meters(paths, intake, fail, report)
        for done, channels in enumerate(meters, 1):
            if load := meter_load(channels, intake, intake.notes, fail):
                total.add(load)
            report(_READING_SHARE + (1 - _READING_SHARE) * done / len(meters))
    source = name_files(list(map(str, paths)))
    if not total.lengths_s:
        raise InputError(next(iter(skipped), f"{source}: no interval has a reading"))
    return _finish(total, source, intake, tuple(skipped))


def find_meters(
    paths: list[Path], intake: Intake, fail: Callable[[InputError], None], report: Progress
) -> list[list[Channel]]:
    """Read the files into the spool, and give the channels of each meter."""
    exports = _read_files(list_files(paths), intake, fail, report)
    registers.leave_out_feed_in(exports, intake.notes)
    exports = [export for export in exports if export.channels]
    conventions.share_roles(exports)
    for export in exports:
        if not registers.is_own_form(export):
            registers.describe(export, intake.notes)
    return group_by_meter(
        exports,
        intake.options.files,
        lambda channels: meter_load(channels, intake, Notes(), lambda _: None),
        intake.notes,
    )


def _read_files(
    files: list[Path], intake: Intake, fail: Callable[[InputError], None], report: Progress
) -> list[Export]:
    ends = list(accumulate(map(_size, files)))
    exports = []
    for file, before in zip(files, [0, *ends], strict=False):

        def report_bytes(done: int, before: int = before) -> None:
            report(_READING_SHARE * min(1, (before + done) / ends[-1]))

        try:
            for sheets in open_exports(file, str(file), meter_sheet, report=report_bytes):
                tables = intake.read(sheets, partial(find_layouts, options=intake.options))
                for export in () if intake.options.meter_column else tables:
                    _forget_common_name(export)
                registers.choose_channels(tables)
                tables = [export for export in tables if export.channels]
                for export in tables:
                    conventions.settle(export, intake)
                exports += _without_whole_days(tables, intake.notes)
        except InputError as error:
            fail(error)
        report_bytes(_size(file))
    return exports


def _forget_common_name(export: Export) -> None:
    """One customer or town throughout a file does not make it the same meter as another file's."""
    names = {channel.meter for channel in export.channels}
    if export.meter_name and len(names) == 1 and not is_unique(export.meter_name, *names):
        export.meter_name = ""
        for channel in export.channels:
            channel.meter = ""


def _without_whole_days(tables: list[Export], notes: Notes) -> list[Export]:
    """A file may have a table of days beside that of its quarter-hours."""
    short = [export for export in tables if 0 < export.step_s <= LONGEST_SLOT_S]
    if short and len(short) < len(tables):
        notes.add(short[0].source, "left out a second table, of values for whole days")
    return short or tables


def _size(file: Path) -> int:
    with suppress(OSError):
        return max(1, file.stat().st_size)
    return 1
