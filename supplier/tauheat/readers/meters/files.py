"""Finding the exports in folders and archives, and opening each by its content."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from tauheat.readers.meters import documents, mscons
from tauheat.readers.meters.sheets import Sheet, from_rows, from_text
from tauheat.readers.tables.decoding import GZIP, OLD_WORKBOOK, SAMPLE_BYTES, ZIP, text_blocks
from tauheat.readers.tables.limits import MAX_BYTES
from tauheat.support.errors import InputError

_NO_EXPORT = re.compile(r"[.~]|__MACOSX$|(?i:thumbs\.db|desktop\.ini|readme(\.\w+)?)$")
_DEEPEST_ARCHIVE = 2


def list_files(paths: Iterable[Path]) -> list[Path]:
    """Each file once. A folder stands for all files in it and below it, in the order of names."""
    files: dict[Path, Path] = {}
    for path in paths:
        inside = [
            file
            for file in (sorted(path.rglob("*")) if path.is_dir() else ())
            if file.is_file() and not any(map(_NO_EXPORT.match, file.relative_to(path).parts))
        ]
        if path.is_dir() and not inside:
            raise InputError(f"{path}: the folder holds no meter exports")
        for file in inside or [path]:
            files.setdefault(file.resolve(), file)
    if not files:
        raise InputError("no meter exports were given")
    return list(files.values())


def open_exports(path: Path, report: Callable[[int], None]) -> Iterator[list[Sheet]]:
    """The sheets of each export in a file, to be read before the next is asked for.

    `report` hears now and then how many of the file's bytes have been read.
    """
    try:
        with path.open("rb", buffering=SAMPLE_BYTES) as file:
            position = (lambda: report(file.tell())) if file.seekable() else (lambda: None)
            yield from _exports(file, str(path), position, 0)
    except _READ_ERRORS as error:
        raise _unreadable(str(path), error) from error


_READ_ERRORS = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError)


def _unreadable(source: str, error: Exception) -> InputError:
    if isinstance(error, OSError) and error.strerror:
        return InputError(f"{source}: cannot read: {error.strerror}")
    return InputError(f"{source}: the archive or workbook is damaged or cut off ({error})")


def _exports(file: Any, source: str, tick: Callable[[], None], depth: int) -> Iterator[list[Sheet]]:
    signature = file.peek(4)[:4]
    if signature.startswith((GZIP, ZIP)) and depth > _DEEPEST_ARCHIVE:
        raise InputError(f"{source}: archives within archives; unpack them first")
    if signature.startswith(GZIP):
        yield from _exports(_buffered(gzip.GzipFile(fileobj=file)), source, tick, depth + 1)
    elif signature == ZIP and not _is_workbook(archive := zipfile.ZipFile(file)):
        members = [
            member
            for member in sorted(archive.infolist(), key=lambda member: member.filename)
            if not member.is_dir() and not any(map(_NO_EXPORT.match, member.filename.split("/")))
        ]
        for member in members:
            if member.flag_bits & 1:
                raise InputError(f"{source}: the archive has a password; unpack it first")
            name = "".join(filter(str.isprintable, f"{source}/{member.filename}"))
            yield from _exports(_buffered(archive.open(member)), name, tick, depth + 1)
    elif signature in (ZIP, OLD_WORKBOOK):
        from tauheat.readers.tables.workbook import open_sheets

        file.seek(0)
        with open_sheets(_limited([file.read(MAX_BYTES + 1)], source)[0], source) as sheets:
            yield [from_rows(source, rows, name) for name, rows in sheets.items()]
    else:
        yield [_text_sheet(_watched(text_blocks(file, source, []), source, tick), source)]


def _buffered(file: Any) -> io.BufferedReader:
    return io.BufferedReader(file, SAMPLE_BYTES)


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"[Content_Types].xml", "mimetype"} & set(archive.namelist()))


def _watched(texts: Iterator[str], source: str, tick: Callable[[], None]) -> Iterator[str]:
    try:
        for text in texts:
            tick()
            yield text
    except _READ_ERRORS as error:
        raise _unreadable(source, error) from error


def _text_sheet(texts: Iterator[str], source: str) -> Sheet:
    first = next(texts)
    texts, head = chain([first], texts), first[:2000].lstrip()
    if head.startswith(("UNA", "UNB+")):
        return from_rows(source, mscons.rows(texts, source))
    if re.match(r"\{|\[\s*[\[\]{]", head):
        return from_rows(source, documents.json_rows("".join(_limited(texts, source)), source))
    if re.match(r"<[?!\w]", head):
        return from_rows(source, documents.markup_rows("".join(_limited(texts, source)), source))
    return from_text(source, texts)


def _limited(pieces: Iterable[Any], source: str) -> list[Any]:
    """Workbooks, JSON and XML are held in memory."""
    kept, size = [], 0
    for piece in pieces:
        kept.append(piece)
        if (size := size + len(piece)) > MAX_BYTES:
            raise InputError(
                f"{source}: larger than the limit of {MAX_BYTES // 10**6} MB; CSV has no limit"
            )
    return kept
