"""Readings in JSON, XML or a web page's table, as rows below a header."""

import json
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from tauheat.readers.meters import vocabulary as terms
from tauheat.readers.meters.cells import TIMES, Kind, kind_of
from tauheat.readers.meters.stamps import duration_minutes
from tauheat.readers.tables.numbers import unambiguous
from tauheat.readers.tables.web_page import page_rows
from tauheat.support.errors import InputError

Record = dict[str, str]

_CODES = {("business type", "A01"): "production"}  # of the Common Information Model
_POSITIONS = ("position", "sequence", "pos")


def json_rows(text: str, source: str) -> Iterator[list[str]]:
    decoder, documents, at = json.JSONDecoder(parse_int=str, parse_float=unambiguous), [], 0
    try:
        while begins := re.compile(r"\S").search(text, at):  # there may be one on each line
            document, at = decoder.raw_decode(text, begins.start())
            documents.append(document)
        return _table(list(_records(documents, "", {})), source)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: the JSON is broken or cut off") from error
    except RecursionError as error:
        raise InputError(f"{source}: the JSON is nested more deeply than any export") from error


def markup_rows(text: str, source: str) -> Iterator[list[str]]:
    if re.search(r"<tr[\s>]", text, re.IGNORECASE):
        return iter(page_rows(text))
    try:
        return _table(list(_records(_fields(fromstring(text.lstrip())), "", {})), source)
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


def _records(node: object, path: str, above: Record) -> Iterator[Record]:
    """The innermost objects of lists, each with the fields of the objects around it."""
    if isinstance(node, list):
        for child in node:
            yield from _records(child, path, above)
    elif isinstance(node, dict):
        own: Record = {}
        lists: list[tuple[str, object]] = []
        _flatten(node, "", own, lists)
        if not lists:
            yield _timed(own, above)
        for name, child in lists:
            yield from _records(child, name, above | {f"{path} {k}": v for k, v in own.items()})


def _flatten(node: dict[str, Any], path: str, own: Record, lists: list[tuple[str, object]]) -> None:
    for name, value in node.items():
        if isinstance(value, dict):
            _flatten(value, f"{path} {name}" if _is_telling(path) else name, own, lists)
        elif not isinstance(value, list):
            own[f"{path} {name}".strip()] = "" if value is None else str(value)
        elif value and isinstance(value[0], dict):
            lists.append((name, value))


def _is_telling(name: str) -> bool:
    """Whether an object's name also says something about the fields deep inside it."""
    return terms.METERING_POINT(name) or terms.ENVELOPE(name)


def _timed(own: Record, above: Record) -> Record:
    """The market's own documents give a period's start and resolution, and number the readings."""
    kept = _described(tuple(above.items()))
    position = next((n for n in own if n.lower().endswith(_POSITIONS) and own[n].isdigit()), None)
    starts = [c for n, c in above.items() if terms.START(n) and kind_of(c) is Kind.DATE_TIME]
    steps = [cell for name, cell in above.items() if terms.RESOLUTION(name)]
    minutes = max(map(duration_minutes, steps), default=0)
    if position and starts and minutes and len(own[position]) < 7:
        try:
            begin = datetime.fromisoformat(starts[-1])
        except ValueError:
            return kept | own
        start = begin + timedelta(minutes=minutes * (int(own.pop(position)) - 1))
        return {"start": start.isoformat(), "resolution": f"{minutes} min"} | kept | own
    if not any(kind_of(cell) in (Kind.DATE, Kind.DATE_TIME) for cell in own.values()):
        kept = kept | {name: cell for name, cell in above.items() if kind_of(cell) is Kind.DATE}
    return kept | own


@lru_cache(maxsize=16)
def _described(fields: tuple[tuple[str, str], ...]) -> Record:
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


def _table(records: list[Record], source: str) -> Iterator[list[str]]:
    """Of several lists, the one with the most entries."""
    shapes: dict[frozenset[str], int] = {}
    for record in records:
        shapes[frozenset(record)] = shapes.get(frozenset(record), 0) + 1
    if not shapes:
        raise InputError(f"{source}: the file holds no list of readings")
    usual = max(shapes, key=shapes.__getitem__)
    records = [record for record in records if 2 * len(usual & record.keys()) >= len(usual)]
    header = list(dict.fromkeys(name for record in records for name in record))
    return iter([header, *([record.get(name, "") for name in header] for record in records)])
