"""The sheets of an .xlsx or .xls workbook as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from typing import Any

import openpyxl

from tauheat.readers.tables.decoding import OLD_WORKBOOK
from tauheat.readers.tables.limits import MAX_BYTES
from tauheat.readers.tables.numbers import unambiguous
from tauheat.support.errors import InputError

_NO_RESULT = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>")
_SHEET_ROWS = 1_048_576  # the most that the format allows


@contextmanager
def open_sheets(raw: bytes, source: str) -> Iterator[dict[str, Iterator[list[str]]]]:
    """The visible sheets by name."""
    if raw.startswith(OLD_WORKBOOK):
        yield _old_sheets(raw, source)
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops
        with _readable(source):
            uncalculated = _inspect(raw, source)
            results = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            formulas = uncalculated and openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
        yield {
            sheet.title: _rows(sheet, formulas and formulas[sheet.title], source)
            for sheet in results.worksheets
            if sheet.sheet_state == "visible"
        }


@contextmanager
def _readable(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{source}: the workbook is damaged or cut off ({type(error).__name__}); save it again"
        ) from error


def _old_sheets(raw: bytes, source: str) -> dict[str, Iterator[list[str]]]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype != xlrd.XL_CELL_DATE:
            return _text(cell.value)
        if cell.value <= 1:
            return _text(timedelta(days=cell.value))
        return _text(xlrd.xldate_as_datetime(cell.value, book.datemode))

    try:
        book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), ragged_rows=True)
        return {
            sheet.name: iter([list(map(text, row)) for row in sheet.get_rows()])
            for sheet in book.sheets()
            if not sheet.visibility
        }
    except Exception as error:  # xlrd too passes on whatever goes wrong inside it
        raise InputError(
            f"{source}: the file is an old .xls workbook that is damaged, or has a password; "
            "save it as .xlsx or CSV"
        ) from error


def _inspect(raw: bytes, source: str) -> bool:
    """Refuse what is no workbook, or too large. Tell whether a formula lacks its result."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{source}: unpacks to more than the limit of {MAX_BYTES // 10**6} MB; "
                "save the table as CSV"
            )
        sheets = [name for name in archive.namelist() if re.match(r"xl/worksheets/.*\.xml$", name)]
        if not sheets:
            raise InputError(
                f"{source}: the file is a zip archive but no .xlsx workbook; "
                "unpack it, or save it as .xlsx or CSV"
            )
        return any(_NO_RESULT.search(archive.read(name)) for name in sheets)


def _rows(results: Any, formulas: Any, source: str) -> Iterator[list[str]]:
    with _readable(source):
        results.reset_dimensions()  # some programs write a wrong size
        written = None
        if formulas:
            formulas.reset_dimensions()
            written = formulas.iter_rows()
        for number, cells in enumerate(results.iter_rows(), 1):
            if number > _SHEET_ROWS:
                raise InputError(f"{source}: more rows than a sheet can have")
            row = [_text(cell.value) for cell in cells]
            for at, cell in enumerate(next(written)[: len(row)] if written else ()):
                # Left empty, the cell would pass for a gap or a default.
                if cell.data_type == "f" and not row[at] and cells[at].data_type == "n":
                    row[at] = "a formula with no result: open and save the workbook"
            while row and not row[-1]:
                row.pop()
            yield row


def _text(value: object) -> str:
    if isinstance(value, float):
        return unambiguous(f"{value:.15g}")
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).replace("\0", "")
