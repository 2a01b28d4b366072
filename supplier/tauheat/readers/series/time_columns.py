"""Which columns say when each reading was taken."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import NUMBERS, TIMES, Kind, kind_of
from tauheat.readers.series.header import Headed
from tauheat.readers.series.labels import Rank, read_label
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.tables.dates import range_start, split_time
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.zones import is_offset, stated_zone
from tauheat.support.errors import InputError

_FEWEST_ACROSS = 23  # a column for each hour
_MOST_PERIODS = 300  # of five minutes, in a day of 25 hours
_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00)?(?:\.0+)?$|12:00(?::00)? ?AM$")
_HAS_OFFSET = re.compile(r"\d ?(?:Z|[-+]\d\d:?\d\d)$|^\d{10}(?:\d{3})?$")
_BARE_CLOCK = r"\d\d?\.[0-5]\d|(?:[01]\d|2[1-4])[0-5][05]"  # 14.30 or 1430, but no year
_HOUR_SPAN = re.compile(r"\d\d?\s*[-–]\s*\d\d?")


@dataclass(frozen=True)
class TimeColumns:
    """One column with date and time, or a date and then a time of day or a period's number."""

    columns: tuple[int, ...]
    numbered: bool = False
    role: str = ""  # "start" or "end", if the file says which
    across: dict[int, str] = field(default_factory=dict)  # times that head columns of values
    offset: int | None = None  # a column with the offset from UTC
    zone: tzinfo | None = None
    end: tuple[int, ...] = ()  # the interval's end, where that is given besides
    resolution: int | None = None
    unused: tuple[int, ...] = ()  # other columns of times
    has_offsets: bool = False  # going by the first row
    why: str = "as the file says"  # the reason for the role
    known: bool = False  # a known export names the column, so nothing was chosen
    mend: Callable[[Sequence[str]], Sequence[str]] | None = None  # for a known export's faults

    def without_lengths(self) -> "TimeColumns":
        """Ends are often wrong in tables of prices, whose steps show the lengths anyway."""
        return replace(self, end=(), resolution=None)


def find_times(table: Headed, options: SeriesOptions) -> TimeColumns:
    found = _across(table)
    choices = [found] if found else _choices(table)
    if options.time_column and not found:
        named = [table.find(name, "--time-column") for name in options.time_column]
        named.sort(key=lambda at: table.kinds[at] in (Kind.CLOCK, Kind.NUMBER))
        fitting = [choice for choice in choices if set(named) <= set(choice.columns)]
        numbered = len(named) > 1 and _is_numbered(table, named[1])
        best = (fitting or [_choice(table, tuple(named[:2]), numbered)])[0]
    elif choices:
        best = choices[0]
    else:
        raise _no_times(table)
    ends = [c.columns for c in choices if c.role == "end" and not c.numbered and c is not best]
    resolutions = [at for at, name in table.names.items() if terms.RESOLUTION(name)]
    end = ends[0] if ends and best.role != "end" and not best.numbered else ()
    zoned, first = _with_zone(table, best), table.sample.columns[best.columns[-1]][0].strip()
    return replace(
        zoned,
        has_offsets=zoned.offset is not None or bool(_HAS_OFFSET.search(first) and first[9:]),
        end=end,
        role="start" if end else best.role,
        resolution=resolutions[0] if resolutions else None,
        unused=tuple(at for choice in choices for at in choice.columns),
    )


def _no_times(table: Headed) -> InputError:
    """--time-column is named only if some column could be what is lacking."""
    kinds = table.kinds.values()
    if Kind.DATE not in kinds:
        advice = "; name it with --time-column" * (Kind.TIME_NUMBER in kinds)
        return table.error(f"found no column with dates and times{advice}")
    day = next(at for at, kind in table.kinds.items() if kind is Kind.DATE)
    clocks = any(_is_numbered(table, at) or _all(table, at, _BARE_CLOCK) for at in table.names)
    repeats = len(table.distinct(day)) < len(table.sample.row_numbers)
    advice = ", or name the columns of date and time with --time-column" * (clocks and repeats)
    return table.error(
        f"the rows have dates but no times of day. Export hours or quarter-hours{advice}"
    )


def _choices(table: Headed) -> list[TimeColumns]:
    """Every way to time the rows, the best first."""
    kinds = dict(table.kinds)
    stated = any(kind in (Kind.DATE, Kind.DATE_TIME) for kind in kinds.values())
    for at, name in table.names.items():
        unnamed = at == 0 and not stated and read_label(name).rank is Rank.UNNAMED
        if kinds[at] is Kind.TIME_NUMBER and (terms.TIME(name) or terms.END(name) or unnamed):
            whole_days = all(len(cell.strip()) in (0, 5, 8) for cell in table.distinct(at)[:50])
            kinds[at] = Kind.DATE if whole_days else Kind.DATE_TIME
        elif kinds[at] is Kind.NUMBER and terms.TIME(name) and _all(table, at, _BARE_CLOCK):
            kinds[at] = Kind.CLOCK
    clocks = [at for at, kind in kinds.items() if kind is Kind.CLOCK]
    numbers = [at for at in kinds if terms.PERIOD(table.names[at]) and _is_numbered(table, at)]
    stamps = [at for at, kind in kinds.items() if kind is Kind.DATE_TIME]
    days = [at for at, kind in kinds.items() if kind is Kind.DATE]
    days += [at for at in stamps if all(map(_MIDNIGHT.search, filter(None, table.distinct(at))))]
    choices = [_choice(table, (at,)) for at in stamps if at not in days or not clocks + numbers]
    for at in clocks or numbers:
        if days:
            day = max(days, key=lambda day: _pairing(table, day, at))
            choices.append(_choice(table, (day, at), not clocks))
        elif any(kind_of(cell) is Kind.DATE for cell in table.distinct(at)[:3]):
            choices.append(_choice(table, (at, at)))  # each date has a row above its times
    counts = [len(set(zip(*_cells(table, choice), strict=True))) for choice in choices]

    def merit(at: int) -> tuple[bool, ...]:
        choice = choices[at]
        first = table.sample.columns[choice.columns[-1]][0].strip()
        # The date beside a time of day in UTC may be the local one.
        in_utc = all("utc" in table.names[column].lower() for column in choice.columns)
        absolute = _HAS_OFFSET.search(first) or in_utc
        varies = 2 * counts[at] > max(counts)  # the span of the export is the same in every row
        name, role = heading(table, choice), choice.role
        own = varies and not terms.ISSUED(name)
        return own, varies, role == "start", role != "end", bool(absolute), terms.TIME(name)

    order = sorted(range(len(choices)), key=merit, reverse=True)
    return [choices[at] if merit(at)[1] else replace(choices[at], role="") for at in order]


def heading(table: Headed, times: TimeColumns) -> str:
    return " and ".join(quoted(table.name(at)) for at in dict.fromkeys(times.columns))


def _cells(table: Headed, choice: TimeColumns) -> list[list[str]]:
    return [list(table.sample.columns[at]) for at in choice.columns]


def _pairing(table: Headed, day: int, clock: int) -> tuple[bool, bool, bool, int]:
    roles = _role(table.names[day]), _role(table.names[clock])
    return roles[0] == roles[1], roles[0] != "end", day < clock, -abs(day - clock)


def _choice(table: Headed, columns: tuple[int, ...], numbered: bool = False) -> TimeColumns:
    first = next(filter(None, table.distinct(columns[-1])), "").strip()
    role = _role(table.names[columns[-1]]) or _role(table.names[columns[0]])
    return TimeColumns(columns, numbered, "start" if _is_range(first) else role)


def _role(name: str) -> str:
    return "start" if terms.START(name) else "end" if terms.END(name) else ""


def _is_range(cell: str) -> bool:
    clock = range_start(cell) if kind_of(cell) is Kind.CLOCK else split_time(cell)[1]
    return kind_of(cell) in (Kind.CLOCK, Kind.DATE_TIME) and cell.find(clock) + len(clock) < len(
        cell
    )


def _is_numbered(table: Headed, at: int) -> bool:
    cells = [re.sub(r"^[Hh]|[.,]0$", "", cell.strip()) for cell in table.distinct(at)[:400]]
    cells = cells[:-1] if cells[3:] else cells  # the last may be a total
    numbers = set(filter(str.isdecimal, cells))
    counted = numbers and len(max(numbers, key=len)) < 4 and max(map(int, numbers)) <= _MOST_PERIODS
    named = read_label(table.names[at]).rank <= Rank.UNNAMED
    varies = len(numbers) > 1 or numbers <= {"0", "1"}
    spans = _all(table, at, rf"(?:[Kk]l\.? ?)?{_HOUR_SPAN.pattern}")
    return spans or bool(counted and named and varies and _all(table, at, r"[Hh]?\d+([.,]0|[aA])?"))


def _all(table: Headed, at: int, pattern: str) -> bool:
    """Whether the first different cells match; a footer may come later."""
    cells = [cell.strip() for cell in table.distinct(at)[:3] if cell.strip()]
    return bool(cells) and all(re.fullmatch(pattern, cell) for cell in cells)


def _across(table: Headed) -> TimeColumns | None:
    """A row for each day and a column for each time of day, or the other way round."""
    filled = {at: table.names[at] for at, k in table.kinds.items() if k in (*NUMBERS, Kind.EMPTY)}
    timed = [at for at, kind in table.kinds.items() if kind in TIMES]
    timed = timed or [at for at, kind in table.kinds.items() if kind is Kind.TIME_NUMBER]
    if not timed or len(filled) < 7:
        return None
    if table.kinds[timed[0]] is Kind.CLOCK:
        days = {at: name for at, name in filled.items() if kind_of(name) in TIMES[1:]}
        return replace(_choice(table, (timed[0],)), across=days) if days else None
    pattern = r"\d\d?:\d\d(?::00)?(?: ?[-–] ?\d\d?:\d\d(?::\d\d)?)?"
    shapes: dict[str, dict[int, str]] = {}
    for at, name in filled.items():
        if found := re.search(pattern, name) or re.search(rf"{_HOUR_SPAN.pattern}|\d+", name):
            shape = terms.plain(name.replace(found[0], " ")) + (":" if ":" in found[0] else "")
            shapes.setdefault(shape, {})[at] = found[0]
    rows = [times for times in shapes.values() if len(times) >= _FEWEST_ACROSS]
    daily = all(
        kind_of(cell) is not Kind.DATE_TIME or _MIDNIGHT.search(cell.strip())
        for at in timed
        for cell in table.distinct(at)[:30]
    )
    if not rows or not daily or Kind.CLOCK in table.kinds.values():
        return None
    times = max(rows, key=lambda times: read_label(table.names[min(times)]).rank)
    first = times[min(times)]
    return TimeColumns((timed[0],), ":" not in first, "start" if _is_range(first) else "", times)


def _with_zone(table: Headed, times: TimeColumns) -> TimeColumns:
    """The zone in a column of its own, in the heading of the times, or in the titles."""
    texts = [table.names[at] for at in reversed(times.columns)]
    for at, name in table.names.items():
        first = table.distinct(at)[0].strip()
        if terms.ZONE(name) or (table.kinds[at] is Kind.TEXT and is_offset(first) and first[2:]):
            if (
                is_offset(first)
                and not times.numbered
                and _role(name) in ("", times.role or "start")
            ):
                return replace(times, offset=at)
            texts.insert(0, first)
    texts += [" ".join(row) for row in table.titles if terms.ZONE(" ".join(row))]
    texts += [
        c for row in table.titles for c in row if not re.search(r"\d\d:|\d{4}", c) and "UTC" in c
    ]
    return replace(times, zone=next(filter(None, map(stated_zone, texts)), None))
