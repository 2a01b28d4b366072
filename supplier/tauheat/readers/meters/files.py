"""Finding meter exports in folders, and the formats that only they come in."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

from tauheat.readers.meters import green_button, mscons, nem12
from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import TIMES, kind_of
from tauheat.readers.series.documents import Fields, Record
from tauheat.readers.series.files import NO_EXPORT, table_sheet, with_head
from tauheat.readers.tables.sheets import Sheet, from_entries
from tauheat.support.errors import InputError

_CODES = {("business type", "A01"): "production"}  # of the Common Information Model


def list_files(paths: Iterable[Path]) -> list[Path]:
    """Each file once. A folder stands for all files in it and below it, in the order of names."""
    files: dict[Path, Path] = {}
    for path in paths:
        inside = [
            file
            for file in (sorted(path.rglob("*")) if path.is_dir() else ())
            if file.is_file() and not any(map(NO_EXPORT.match, file.relative_to(path).parts))
        ]
        if path.is_dir() and not inside:
            raise InputError(f"{path}: the folder holds no meter exports")
        for file in inside or [path]:
            files.setdefault(file.resolve(), file)
    if not files:
        raise InputError("no meter exports were given")
    return list(files.values())


def meter_sheet(texts: Iterator[str], source: str) -> Sheet:
    head, texts = with_head(texts)
    for known in (mscons, nem12, green_button):
        if known.BEGINS.search(head):
            return from_entries(source, known.HEADER, known.rows(texts, source))
    return table_sheet(texts, source, _described)


@lru_cache(maxsize=16)
def _described(_: str, fields: Fields) -> Record:
    """Of the fields around a list, those that say whose readings these are, and of what."""
    kept: Record = {}
    ids, points = [], []
    for name, cell in fields:
        plain = terms.plain(name)
        if kind_of(cell) in TIMES or terms.ENVELOPE(name) or not cell:
            continue
        if terms.METERING_POINT(name):
            points.append(cell)
            kept |= {"direction": "production"} if terms.FEED_IN(name) else {}
        elif plain.endswith((" id", "rid", "serial number")):
            ids.append(cell)
        elif terms.UNIT(name) or terms.REGISTER(name):
            kept[name] = _CODES.get((" ".join(plain.split()[-2:]), cell), cell)
    meters = points[:1] or ids[-1:]
    return kept | {"meter id": meters[0]} if meters else kept
