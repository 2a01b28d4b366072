"""Lists of readings in JSON or XML, and a web page's table, as rows below a header."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from html.parser import HTMLParser
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from tauheat.readers.series import vocabulary as terms
from tauheat.readers.series.cells import Kind, kind_of
from tauheat.readers.series.stamps import duration_minutes
from tauheat.readers.tables.numbers import unambiguous
from tauheat.readers.tables.sheets import Rows, Sheet, from_entries
from tauheat.support.errors import InputError

Record = dict[str, str]
Fields = tuple[tuple[str, str], ...]
# From a list's name and the fields around it, those that each of its entries gets as columns.
Around = Callable[[str, Fields], Record]
Entry = tuple[Record, Record]  # what it gets from around it, and its own fields

_POSITIONS = ("position", "sequence", "pos")
_SPACE = re.compile(r"(?:\s+|//[^\n]*)*")


def from_json(text: str, source: str) -> list[Any]:
    """The documents, of which there may be many. Numbers stay text."""
    decoder, documents, at = json.JSONDecoder(parse_int=str, parse_float=unambiguous), [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: the JSON is broken or cut off") from error
    except RecursionError as error:
        raise InputError(f"{source}: the JSON is nested more deeply than any export") from error
    return documents


def from_xml(text: str, source: str) -> list[Any]:
    try:
        return [_fields(fromstring(text.lstrip()))]
    except (ParseError, DefusedXmlException, RecursionError) as error:
        raise InputError(f"{source}: the XML is broken or cut off ({error})") from error


def _fields(element: Element) -> Any:
    """An element as JSON would have it."""
    children: dict[str, list[Any]] = {name: [value] for name, value in element.attrib.items()}
    text = unambiguous((element.text or "").strip())
    if not len(element):
        return {"": text, **element.attrib} if children else text
    for child in element:
        children.setdefault(child.tag.rpartition("}")[2], []).append(_fields(child))
    return {name: found if found[1:] else found[0] for name, found in children.items()}


def entries(documents: list[Any], source: str, around: Around) -> list[Entry]:
    """The innermost objects of lists."""

    def walk(node: object, path: str, above: Fields) -> Iterator[Entry]:
        if isinstance(node, list) and node and not any(isinstance(c, dict | list) for c in node):
            node = {str(at): cell for at, cell in enumerate(node, 1)}  # a row without names
        if isinstance(node, list):
            for child in node:
                yield from walk(child, path, above)
        elif isinstance(node, dict):
            own: Record = {}
            lists: list[tuple[str, object]] = []
            _flatten(node, "", own, lists)
            if not lists:
                yield _timed(own, around(path, above), above)
            for name, child in lists:
                outer = dict(above) | {f"{path} {k}": v for k, v in own.items()}
                yield from walk(child, name, tuple(outer.items()))

    try:
        return list(walk(documents, "", ()))
    except RecursionError as error:
        raise InputError(f"{source}: the lists are nested more deeply than any export") from error


def _flatten(node: dict[str, Any], path: str, own: Record, lists: list[tuple[str, object]]) -> None:
    columns = {}
    if node and all(is_time(name) and not isinstance(v, dict | list) for name, v in node.items()):
        lists.append((path, [{"time": name, "value": value} for name, value in node.items()]))
        return
    for name, value in node.items():
        if isinstance(value, dict):
            _flatten(value, f"{path} {name}" if _is_telling(path) else name, own, lists)
        elif not isinstance(value, list):
            own[f"{path} {name}".strip()] = "" if value is None else str(value)
        elif value and (isinstance(value[0], dict) or _is_row(value[0])):
            lists.append((name, value))
        elif value:
            columns[name] = value
    # A list of times, with a list of values beside it.
    if times := next((c for c in columns.values() if _is_row(c)), None):
        columns = {name: cells for name, cells in columns.items() if len(cells) == len(times)}
        rows = zip(*columns.values(), strict=True) if len(columns) > 1 else ()
        lists += [(path, [dict(zip(columns, row, strict=True)) for row in rows])] if rows else []


def _is_row(cells: object) -> bool:
    return isinstance(cells, list) and any(map(is_time, cells[:1]))


def is_time(cell: object) -> bool:
    return isinstance(cell, str) and kind_of(cell) in (Kind.TIME_NUMBER, Kind.DATE, Kind.DATE_TIME)


def _is_telling(name: str) -> bool:
    """Whether an object's name also says something about the fields deep inside it."""
    return terms.METERING_POINT(name) or terms.ENVELOPE(name)


def _timed(own: Record, kept: Record, above: Fields) -> Entry:
    """The market's own documents give a period's start and resolution, and number the readings."""
    begin, minutes, dates = _period(above)
    position = begin and next((n for n in own if n.lower().endswith(_POSITIONS)), None)
    if begin and position and re.fullmatch("[0-9]{1,6}", own[position]):
        start = begin + timedelta(minutes=minutes * (int(own.pop(position)) - 1))
        return kept, {"start": start.isoformat(), "resolution": f"{minutes} min"} | own
    if dates and not any(kind_of(cell) in (Kind.DATE, Kind.DATE_TIME) for cell in own.values()):
        return kept, dates | own
    return kept, own


@lru_cache(maxsize=16)
def _period(above: Fields) -> tuple[datetime | None, int, Record]:
    """The start and the resolution that stand around a list, and any dates."""
    starts = [cell for name, cell in above if terms.START(name) and kind_of(cell) is Kind.DATE_TIME]
    minutes = max((duration_minutes(c) for name, c in above if terms.RESOLUTION(name)), default=0)
    dates = {name: cell for name, cell in above if kind_of(cell) is Kind.DATE}
    try:
        return datetime.fromisoformat(starts[-1]) if starts and minutes else None, minutes, dates
    except ValueError:
        return None, 0, {}


@lru_cache(maxsize=16)
def all_around(name: str, above: Fields) -> Record:
    """Every text around a list, and its name as `list`, so that --where can choose among lists."""
    texts = {field: cell for field, cell in above if kind_of(cell) is Kind.TEXT}
    return texts | {"list": name} if name else texts


def list_sheet(found: list[Entry], source: str) -> Sheet:
    """Of several kinds of entry, the commonest."""
    shapes = Counter(frozenset(own) for _, own in found if own)
    if not shapes:
        raise InputError(f"{source}: the file holds no list of readings")
    usual = shapes.most_common(1)[0][0]
    found = [entry for entry in found if 2 * len(usual & entry[1].keys()) >= len(usual)]
    header = list(dict.fromkeys(name for part in (1, 0) for entry in found for name in entry[part]))
    rows = ([own.get(name) or kept.get(name, "") for name in header] for kept, own in found)
    return from_entries(source, header, rows)


def page_rows(text: str) -> Rows:
    page = _Page()
    page.feed(text)
    return page.rows


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: Rows = []
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag: str) -> None:
        self._in_cell = self._in_cell and tag not in ("td", "th", "tr")

    def handle_data(self, data: str) -> None:
        if self._in_cell and self.rows[-1]:
            self.rows[-1][-1] = " ".join(f"{self.rows[-1][-1]} {data}".split())
