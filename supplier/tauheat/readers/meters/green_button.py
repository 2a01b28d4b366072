"""Green Button, the Atom feed of North America's utilities (NAESB ESPI)."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from tauheat.readers.series.documents import from_xml
from tauheat.readers.tables.decoding import limited
from tauheat.readers.tables.numbers import unambiguous
from tauheat.support.errors import InputError

BEGINS = re.compile(r"(?s)\A<.*(?:naesb\.org/espi|<(?:\w+:)?IntervalBlock\b)")
HEADER = ["usage point", "direction", "start", "end", "value", "unit", "status"]
_UNITS = {"72": "Wh", "38": "W"}  # by uom
_DIRECTIONS = {"19": "feed-in", "4": "net"}  # by flowDirection
_RUNNING_TOTALS = ("1", "2", "3", "9")  # by accumulationBehaviour
# Edited, estimated in two ways, questionable, derived, projected, mixed, or adjusted for weather.
_NOT_MEASURED = {"7", "8", "9", "10", "11", "12", "13", "15"}


def rows(texts: Iterator[str], source: str) -> Iterator[list[str]]:
    """A row for each reading of active electric energy or power."""
    (root,) = from_xml("".join(limited(texts, source)), source)
    others: set[str] | None = set()
    for point, kind, block in _blocks(_all(root, "entry") or [root], source):
        uom, power = _text(kind, "uom"), _text(kind, "powerOfTenMultiplier") or "0"
        if uom not in _UNITS or _text(kind, "commodity") not in ("", "0", "1", "2"):
            others = others if others is None else others | {uom}
            continue
        if not re.fullmatch(r"[-+]?\d\d?", power):
            raise InputError(f"{source}: the powerOfTenMultiplier is no small whole number")
        direction = _DIRECTIONS.get(_text(kind, "flowDirection"), "consumption")
        direction += " register" * (_text(kind, "accumulationBehaviour") in _RUNNING_TOTALS)
        for reading in _all(block, "IntervalReading"):
            start, value = _text(reading, "timePeriod", "start"), _text(reading, "value")
            length = _text(reading, "timePeriod", "duration") or _text(kind, "intervalLength")
            end = (
                str(int(start) + int(length))
                if re.fullmatch(r"\d{10} \d{1,9}", f"{start} {length}")
                else ""
            )
            if re.fullmatch(r"-?\d{1,30}(?:\.\d+)?", value):
                value = unambiguous(f"{Decimal(value).scaleb(int(power)):f}")
            qualities = set(_all(reading, "ReadingQuality", "quality", texts=True))
            doubtful = _NOT_MEASURED & (qualities or {_text(kind, "defaultQuality")})
            others = None
            yield [point, direction, start, end, value, _UNITS[uom], "estimated" * bool(doubtful)]
    if others is not None:
        only = f", only uom {', '.join(sorted(others))}" if any(others) else ""
        raise InputError(f"{source}: no readings of active electric energy{only}")


def _blocks(entries: list[Any], source: str) -> Iterator[tuple[str, Any, Any]]:
    """Each IntervalBlock with its usage point and its ReadingType, which links lead to.

    Without links, it has the only ReadingType, or else the last one before it.
    """
    kinds = [(_links(e, "self"), kind) for e in entries for kind in _held(e, "ReadingType")]
    by_link = {link: kind for links, kind in kinds for link in links}
    for entry in entries:
        related = _links(entry, "related") if _held(entry, "MeterReading") else []
        for kind in [by_link[link] for link in related if link in by_link][:1]:
            by_link |= dict.fromkeys(related + _links(entry, "self"), kind)
    last = kinds[0][1] if len(kinds) == 1 else None
    for entry in entries:
        last = [last, *_held(entry, "ReadingType")][-1]
        own = _links(entry, "up") + _links(entry, "self")
        links = own + [link.partition("/IntervalBlock")[0] for link in own]
        kind = next((by_link[link] for link in links if link in by_link), last)
        point = re.search(r"(?:[^/\s]+/[^/\s]+/)?UsagePoint/[^/\s]+", " ".join(own))
        for block in _held(entry, "IntervalBlock"):
            if kind is None:
                raise InputError(f"{source}: no ReadingType gives the unit of an IntervalBlock")
            yield point[0] if point else "", kind, block


def _held(entry: Any, name: str) -> list[Any]:
    return _all(entry, "content", name) + _all(entry, name)


def _links(entry: Any, relation: str) -> list[str]:
    return [_text(link, "href") for link in _all(entry, "link") if _text(link, "rel") == relation]


def _all(node: Any, *path: str, texts: bool = False) -> list[Any]:
    """The elements at the end of a path."""
    nodes = [node]
    for name in path:
        found = [node[name] for node in nodes if isinstance(node, dict) and name in node]
        nodes = [one for some in found for one in (some if isinstance(some, list) else [some])]
    return [str(n.get("", "") if isinstance(n, dict) else n) for n in nodes] if texts else nodes


def _text(node: Any, *path: str) -> str:
    return str([*_all(node, *path, texts=True), ""][0])
