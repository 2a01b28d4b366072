"""Where an export names its meters: in a column, in a heading or in its titles."""

import re
from collections import Counter
from itertools import groupby

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import NUMBERS, TIMES, Kind, kind_of
from tauheat.readers.series.header import Headed
from tauheat.readers.series.labels import POINT, Rank, find_point, find_unit, read_label
from tauheat.readers.series.time_columns import TimeColumns


def titled(table: Headed, *names: terms.Terms) -> list[str]:
    """What the titles give under such a name: after a colon, beside it, or below it."""
    found = []
    for row, below in zip(table.titles, [*table.titles[1:], []], strict=False):
        for at, cell in enumerate(row):
            name, _, value = cell.partition(":")
            if len(name) < 40 and any(term(name) for term in names):
                found += [
                    value.strip(),
                    *row[at + 1 : at + 2],
                    *below[at : at + 1] * (len(row) > 2),
                ]
    return list(filter(None, found))


def titled_meter(table: Headed) -> str:
    """The meter that the titles name, if any."""
    points = {point for row in table.titles for point in POINT.findall(" ".join(row))}
    named = [
        cell
        for cell in titled(table, terms.METERING_POINT) or titled(table, terms.METER)
        if re.fullmatch(r"[\w-]*\d[\w-]*", cell) and kind_of(cell) not in TIMES
    ]
    return points.pop() if len(points) == 1 else named[0] if named else ""


def is_unique(heading: str, name: str) -> bool:
    """Whether no other meter can have this name, as one can have the same customer or town."""
    numbered = terms.METERING_POINT(heading) or terms.METER(heading) or find_point(name)
    return bool(numbered and re.search("[1-9]", name))


def find_meter_column(table: Headed, times: TimeColumns, free: list[int]) -> int | None:
    """`free` are the columns that hold neither times nor registers."""
    columns = table.sample.columns
    stamps = list(zip(*(columns[at] for at in times.columns), strict=True))
    rows_a_time = len(stamps) / len(set(stamps))
    stems = Counter(map(_stem, table.names.values()))

    def may_identify(at: int) -> bool:
        name, cells = table.names[at], table.distinct(at)
        measures = find_unit(name) or terms.RUNNING_TOTAL(name) or terms.STATUS(name)
        decimals = any(re.fullmatch(r"\s*-?\d+[.,]\d+\s*", cell) for cell in cells[:50])
        if decimals or (measures and not terms.plain(name).endswith(" id")):
            return False
        if rows_a_time < 1.5:  # one meter after the other, so this is no load and no row's number
            changes = sum(1 for _ in groupby(columns[at]))
            one_of_many = table.kinds[at] in NUMBERS and stems[_stem(name)] > 1
            if one_of_many or changes > len(cells) + 1 or len(cells) > max(3, len(stamps) / 4):
                return False
        return table.kinds[at] is not Kind.EMPTY and len(free) > 1

    possible = list(filter(may_identify, free))
    for term in (terms.METERING_POINT, terms.METER, terms.CUSTOMER):
        for at in possible:
            name = table.names[at]
            says_more = terms.CONSUMPTION(name) or terms.REGISTER(name) or terms.POWER(name)
            if term(name) and (term is terms.METERING_POINT or not says_more):
                return at
    # Under an unknown heading: codes that tell the rows of one time apart, or one code so far.
    for at in possible:
        cells = table.distinct(at)
        coded = len(cells) > 3 or all(re.search(r"\d", cell) for cell in cells)
        apart = len(set(zip(stamps, columns[at], strict=True))) >= 0.98 * len(stamps)
        lengthy = table.kinds[at] is Kind.TEXT or len(cells[0]) > 3 or rows_a_time >= 1.5
        unnamed = read_label(table.names[at]).rank is Rank.UNNAMED
        if coded and apart and lengthy and unnamed and len(cells) <= 2 * rows_a_time:
            return at
    return None


def _stem(heading: str) -> str:
    return re.sub(r"\d+", "", heading)
