"""Opening an export by its content: an archive, a workbook, JSON, XML, a web page or CSV."""

import gzip
import io
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from tauheat.readers.series import documents
from tauheat.readers.series.cells import is_data_row
from tauheat.readers.series.documents import page_rows
from tauheat.readers.tables.decoding import (
    GZIP,
    OLD_WORKBOOK,
    SAMPLE_BYTES,
    SIZE_LIMIT,
    ZIP,
    limited,
    text_blocks,
)
from tauheat.readers.tables.limits import MAX_BYTES, MAX_PACKING
from tauheat.readers.tables.sheets import Rows, Sheet, from_rows, from_text
from tauheat.support.errors import InputError

# From a text's blocks and its name. A kind of file tries its own formats, and then `table_sheet`.
TextSheet = Callable[[Iterator[str], str], Sheet]

NO_EXPORT = re.compile(r"[.~]|__MACOSX$|(?i:thumbs\.db|desktop\.ini|readme(\.\w+)?)$")
IS_JSON = re.compile(r"\s*(?://[^\n]*\n\s*)*(?:\{|\[\s*[\[\]{])")
IS_MARKUP = re.compile(r"\s*<[?!\w]")
_FORMULA = re.compile(r'="[^"\n]*"')
_DEEPEST_ARCHIVE = 2
_READ_ERRORS = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError)


def open_exports(
    content: Path | bytes,
    source: str,
    text_sheet: TextSheet,
    any_size: bool = True,
    report: Callable[[int], None] = lambda _: None,
) -> Iterator[list[Sheet]]:
    """The sheets of each export in a file, to be read before the next is asked for.

    `report` hears now and then how many of the file's bytes have been read.
    """
    try:
        with ExitStack() as stack:
            raw = io.BytesIO(content) if isinstance(content, bytes) else content.open("rb", 0)
            file: Any = stack.enter_context(_buffered(raw))
            if not file.seekable() and file.peek(4).startswith((GZIP, ZIP, OLD_WORKBOOK)):
                shutil.copyfileobj(file, copy := stack.enter_context(TemporaryFile()))
                file = copy
            tick = (lambda: report(file.tell())) if file.seekable() else (lambda: None)
            if file.seekable():
                _check_size(file, source, any_size)
            for name, member in _members(file, source, 0):
                if member.peek(4).startswith((ZIP, OLD_WORKBOOK)):
                    from tauheat.readers.tables.workbook import open_sheets

                    with open_sheets(limited([member.read(MAX_BYTES + 1)], name)[0], name) as book:
                        yield [from_rows(name, rows, title) for title, rows in book.items()]
                else:
                    yield [text_sheet(_watched(text_blocks(member, name, []), name, tick), name)]
    except _READ_ERRORS as error:
        raise _unreadable(source, error) from error


def _check_size(file: Any, source: str, any_size: bool) -> None:
    """Unpacking alone is far quicker than reading, so an archive is unpacked once to measure it."""
    size, unpacked = file.seek(0, io.SEEK_END), 0
    if size > MAX_BYTES and not any_size:
        raise InputError(f"{source}: the file is larger than {SIZE_LIMIT}")
    file.seek(0)
    is_gzip = file.peek(2).startswith(GZIP)
    for _, member in _members(file, source, 0):
        while member is not file and (block := member.read(1 << 20)):
            unpacked += len(block)
            _check_packing(unpacked, (file.tell() if is_gzip else size) * any_size, source)
    file.seek(0)


def _check_packing(unpacked: int, packed: int, source: str) -> None:
    if unpacked > max(MAX_BYTES, MAX_PACKING * packed):
        ratio = f", and to over {MAX_PACKING} times its size; if it is sound, unpack it first"
        raise InputError(f"{source}: unpacks to more than {SIZE_LIMIT}{ratio if packed else ''}")


def _members(file: Any, source: str, depth: int) -> Iterator[tuple[str, Any]]:
    """The files in an archive with their names, or else the file itself."""
    signature = file.peek(4)[:4]
    if signature.startswith((GZIP, ZIP)) and depth > _DEEPEST_ARCHIVE:
        raise InputError(f"{source}: archives within archives; unpack them first")
    if signature.startswith(GZIP):
        yield from _members(_buffered(gzip.GzipFile(mode="rb", fileobj=file)), source, depth + 1)
    elif signature != ZIP:
        yield source, file
    elif {"[Content_Types].xml", "mimetype"} & set((archive := zipfile.ZipFile(file)).namelist()):
        file.seek(0)
        yield source, file
    else:
        members = [
            member
            for member in sorted(archive.infolist(), key=lambda member: member.filename)
            if not member.is_dir() and not any(map(NO_EXPORT.match, member.filename.split("/")))
        ]
        if not members and not depth:
            raise InputError(f"{source}: the archive holds no exports")
        sizes = sum(m.file_size for m in members), sum(m.compress_size for m in members)
        _check_packing(*sizes, source)
        for member in members:
            if member.flag_bits & 1:
                raise InputError(f"{source}: the archive has a password; unpack it first")
            name = "".join(filter(str.isprintable, f"{source}/{member.filename}"))
            yield from _members(_buffered(archive.open(member)), name, depth + 1)


def _unreadable(source: str, error: Exception) -> InputError:
    if isinstance(error, OSError) and error.strerror:
        return InputError(f"{source}: cannot read: {error.strerror}")
    return InputError(f"{source}: the archive or workbook is damaged or cut off ({error})")


def _buffered(file: Any) -> io.BufferedReader:
    return io.BufferedReader(file, SAMPLE_BYTES)


def _watched(texts: Iterator[str], source: str, tick: Callable[[], None]) -> Iterator[str]:
    try:
        for text in texts:
            tick()
            yield text
    except _READ_ERRORS as error:
        raise _unreadable(source, error) from error


def with_head(texts: Iterator[str]) -> tuple[str, Iterator[str]]:
    """The beginning of a text, and all of its blocks."""
    first = next(texts)
    return first[:8000].lstrip(), chain([first], texts)


def table_sheet(
    texts: Iterator[str], source: str, around: documents.Around = documents.all_around
) -> Sheet:
    """CSV, a web page's table, or the longest list in JSON or XML."""
    head, texts = with_head(texts)
    if not IS_JSON.match(head) and not IS_MARKUP.match(head):
        return from_text(source, map(_without_formulas, texts), _fit, is_data_row)
    text = "".join(limited(texts, source))
    if IS_MARKUP.match(head) and re.search(r"<tr[\s>]", text, re.IGNORECASE):
        return from_rows(source, iter(page_rows(text)))
    read = documents.from_json if IS_JSON.match(head) else documents.from_xml
    return documents.list_sheet(documents.entries(read(text, source), source, around), source)


def _without_formulas(text: str) -> str:
    """Exports write ="0123" to keep a spreadsheet from changing a cell."""
    guarded = '"' in text and text.count('="') == len(_FORMULA.findall(text))
    return text.replace('="', '"') if guarded else text


def _fit(rows: Rows) -> tuple[int, int]:
    wide = [row for row in rows if len(row) > 1 and any(row)]
    return sum(map(is_data_row, wide[-20:])), len(wide)
