"""Dates that are spread over three columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tauheat.readers.meters import vocabulary as terms
from tauheat.readers.meters.cells import is_data_row
from tauheat.readers.meters.sheets import RowBlock, Sheet


def with_whole_dates(sheet: Sheet) -> Sheet:
    """Where year, month and day have a column each, the day's gets the whole date."""
    for top, names in enumerate(sheet.head[:-1]):
        found = [
            [at for at, name in enumerate(names[:12]) if term(name) and " " not in name.strip()]
            for term in (terms.YEAR, terms.MONTH, terms.DAY)
        ]
        if is_data_row(names):
            break
        if all(found) and all(
            "".join(sheet.head[top + 1][at[0] :][:1]).strip().isdigit() for at in found
        ):
            return _joined(sheet, top, [at[0] for at in found])
    return sheet


def _joined(sheet: Sheet, top: int, parts: list[int]) -> Sheet:
    def whole(cells: Sequence[str]) -> str:
        return "-".join(map(str.strip, cells))

    def blocks(skipped: int, width: int) -> Iterator[RowBlock]:
        for block in sheet.blocks(skipped, width):
            dates = zip(*(block.columns[at] for at in parts), strict=True)
            block.columns[parts[2]] = list(map(whole, dates))
            yield block

    head = [list(row) for row in sheet.head]
    for row in head[top + 1 :]:
        if len(row) > max(parts):
            row[parts[2]] = whole([row[at] for at in parts])
    return replace(sheet, head=head, blocks=blocks)
