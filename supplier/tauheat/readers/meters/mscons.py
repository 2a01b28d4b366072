"""Load profiles in MSCONS, the EDIFACT message that German grid operators send to suppliers."""

import re
from collections.abc import Iterator

from tauheat.readers.tables.numbers import unambiguous
from tauheat.support.errors import InputError

_SEGMENT_END, _ELEMENT_END, _COMPONENT_END = (re.compile(rf"(?<!\?)\{c}") for c in "'+:")
BEGINS = re.compile(r"\A(?:UNA|UNB\+)")
HEADER = ["metering point", "OBIS", "start", "end", "value", "unit", "status"]
# 220 is a true value, 67 a substitute, 201 a proposal, 187 a forecast and Z18 a provisional one.
_STATUS = {"20": "invalid", **dict.fromkeys(("67", "201", "187", "Z18"), "estimated")}
_UNITS = {"KWH": "kWh", "KWT": "kW", "K3": "kvarh", "MTQ": "m3", "": "kWh"}


def rows(texts: Iterator[str], source: str) -> Iterator[list[str]]:
    """A row for each quantity that has a span of time."""
    point = register = tag = ""
    quantity: list[str] = []
    times: dict[str, str] = {}
    for tag, *elements in _segments(texts):
        first, second = (_components(text) for text in [*elements, "", ""][:2])
        if tag == "LOC" and first[0] == "172":
            point, quantity = second[0], []
        elif tag == "PIA":
            register = second[0]
        elif tag == "QTY":
            quantity, times = first, {}
        elif tag == "DTM" and quantity and first[0] in ("163", "164"):
            times[first[0]] = _time(first[1])
            if len(times) == 2:
                status, unit = _STATUS.get(quantity[0], ""), _UNITS.get(quantity[2], quantity[2])
                span = times["163"], times["164"]
                yield [point, register, *span, unambiguous(quantity[1]), unit, status]
                quantity = []
    if tag != "UNZ":
        raise InputError(f"{source}: the MSCONS message has no closing UNZ; is the file cut off?")


def _segments(texts: Iterator[str]) -> Iterator[list[str]]:
    rest = ""
    for text in texts:
        *whole, rest = _SEGMENT_END.split(rest[-1000:] + text.replace("\n", ""))
        yield from (_ELEMENT_END.split(segment.strip()) for segment in whole)


def _components(element: str) -> list[str]:
    return [*(part.replace("?", "") for part in _COMPONENT_END.split(element)), "", ""]


def _time(text: str) -> str:
    """From 202501311400+00."""
    return f"{text[:4]}-{text[4:6]}-{text[6:8]}T{text[8:10]}:{text[10:12]}{text[12:].lstrip('0')}"
