"""ENTSO-E's Publication_MarketDocument of type A44 (IEC 62325-451-3)."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count
from typing import cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables.dates import DAY_S, day_numbers, parse_clock, split_time
from tauheat.readers.tables.limits import MAX_SLOTS
from tauheat.readers.tables.numbers import unambiguous
from tauheat.readers.tables.sheets import Sheet, from_entries
from tauheat.readers.tables.table import quoted

_ROOT = re.compile(r"<(?:\w+:)?(?:Publication|Acknowledgement)_MarketDocument\b")
_HEADER = ["MTU", "MTU end", "Area", "Sequence", "unit", "Day-ahead price"]
_QUARTERS_SINCE_S = datetime(2025, 9, 30, 22, tzinfo=UTC).timestamp()  # in the coupled auction
_DAY_AHEAD, _VARIABLE_BLOCKS = "A01", "A03"
_BLOCK = 1 << 16


@dataclass(frozen=True, eq=False)
class _Period:
    zone: str
    sequence: int
    unit: str
    begin_s: int
    step_s: int
    prices: list[str]


def knows(text: str) -> bool:
    return bool(_ROOT.search(text, 0, 1 << 16))


def sheet(text: str, request: PriceRequest) -> Sheet:
    auctions: dict[tuple[str, int], list[_Period]] = {}
    for period in _periods(text, request):
        auctions.setdefault((period.zone, period.sequence), []).append(period)
    if not auctions:
        raise request.unpublished()
    periods = [period for some in auctions.values() for period in _one_resolution(some, request)]
    periods.sort(key=lambda period: period.begin_s)  # so that each time is parsed only once
    rows = (
        [
            str(at_s),
            str(at_s + period.step_s),
            period.zone,
            str(period.sequence),
            period.unit,
            price,
        ]
        for period in periods
        for at_s, price in zip(count(period.begin_s, period.step_s), period.prices, strict=False)
    )
    return from_entries(request.source, _HEADER, rows)


def _one_resolution(periods: list[_Period], request: PriceRequest) -> list[_Period]:
    """Where no sequence tells two auctions apart, the coupled one was hourly until October 2025."""

    def coupled(period: _Period) -> bool:
        return (period.step_s == 3600) == (period.begin_s < _QUARTERS_SINCE_S)

    for early in (True, False):
        era = [period for period in periods if (period.begin_s < _QUARTERS_SINCE_S) == early]
        begins = [{p.begin_s for p in era if coupled(p) == kind} for kind in (True, False)]
        if begins[0] & begins[1]:
            request.note(f"has days in two resolutions; took the {'hourly' if early else 'finer'}")
            dropped = {period for period in era if not coupled(period)}
            periods = [period for period in periods if period not in dropped]
    return periods


def _periods(text: str, request: PriceRequest) -> Iterator[_Period]:
    number = slots = 0
    for name, element in _elements(text, request, ("TimeSeries", "Reason", "type")):
        if name == "Reason":
            _refuse(_text(element, "text"), request)
        elif name == "type" and (kind := (element.text or "").strip().upper()) not in ("A44", ""):
            raise request.error(f"is an ENTSO-E document of type {quoted(kind)}; prices are A44")
        elif name == "TimeSeries":
            number += 1
            if _text(element, "contract_MarketAgreement.type").upper() not in (_DAY_AHEAD, ""):
                continue
            for at, period in enumerate(element.iterfind("Period"), 1):
                place = f"TimeSeries {number}, Period {at}"
                try:
                    found = _period(element, period, 2 * MAX_SLOTS - slots)
                except ValueError as error:
                    raise request.error(f"{place}: {error}") from None
                slots += len(found.prices)
                yield found


def _refuse(reason: str, request: PriceRequest) -> None:
    if "no matching data" in reason.lower():
        raise request.unpublished()
    raise request.error(f"holds ENTSO-E's refusal and no prices: {reason[:300]!r}")


def _period(series: Element, period: Element, most_slots: int) -> _Period:
    span = [_text(period, f"timeInterval/{edge}") for edge in ("start", "end")]
    begin_s, end_s = map(_time_s, span)
    resolution = re.fullmatch(r"PT([1-9]\d{0,2})([MH])", _text(period, "resolution").upper())
    if not resolution:
        raise ValueError(f"the resolution {quoted(_text(period, 'resolution'))} is not like PT15M")
    step_s = int(resolution[1]) * (60 if resolution[2] == "M" else 3600)
    slots, rest_s = divmod(end_s - begin_s, step_s)
    if slots <= 0 or rest_s:
        raise ValueError(f"steps of {resolution[0]} do not lead from {span[0]} to {span[1]}")
    if slots > most_slots:
        raise ValueError(f"more slots than the limit of {MAX_SLOTS:,}")
    sequence = _text(series, "classificationSequence_AttributeInstanceComponent.position")
    currency, energy = (
        _text(series, f"{name}_Unit.name") for name in ("currency", "price_Measure")
    )
    return _Period(
        _text(series, "in_Domain.mRID"),
        _whole(sequence or "1", "sequence"),
        f"{currency}/{energy or 'MWh'}",
        begin_s,
        step_s,
        _prices(period, slots, _text(series, "curveType").upper() == _VARIABLE_BLOCKS),
    )


def _prices(period: Element, slots: int, repeats_left_out: bool) -> list[str]:
    given: dict[int, str] = {}
    for point in period.iterfind("Point"):
        position = _whole(_text(point, "position"), "position")
        if not 1 <= position <= slots:
            raise ValueError(f"position {position} is outside the period's {slots} slots")
        price = unambiguous(_text(point, "price.amount"))
        if given.setdefault(position, price) != price:
            raise ValueError(f"position {position} is given twice, with different prices")
    last = ""
    return [last := given.get(at, last * repeats_left_out) for at in range(1, slots + 1)]


def _time_s(text: str) -> int:
    try:
        day, clock = split_time(text)
        seconds, offset_s = parse_clock(clock)
        return (day_numbers(day)[0] or 0) * DAY_S + seconds - (offset_s or 0)
    except ValueError as error:
        raise ValueError(f"{quoted(text)} {error}") from None


def _whole(text: str, name: str) -> int:
    if not re.fullmatch(r"\d{1,9}(?:\.0*)?", text):
        raise ValueError(f"the {name} {quoted(text)} is no whole number")
    return int(float(text))


def _text(element: Element, path: str) -> str:
    # findtext is fast for a plain tag, but takes one with a point in it for a path.
    if "/" in path:
        return (element.findtext(path) or "").strip()
    for child in element:
        if child.tag == path:
            return (child.text or "").strip()
    return ""


def _elements(
    text: str, request: PriceRequest, names: Collection[str]
) -> Iterator[tuple[str, Element]]:
    """The root's children with these names, without namespaces. Documents may follow each other."""
    # Entities can only be declared in a DOCTYPE, so without one none can expand or fetch.
    if "<!DOCTYPE" in text:
        raise request.error("has a DOCTYPE, which ENTSO-E's documents never have")
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    depth = 0
    try:
        for block in _as_one_document(text):
            parser.feed(block)
            for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
                depth += 1 if event == "start" else -1
                if event == "end":
                    element.tag = element.tag.rpartition("}")[2]
                    if depth == 2:
                        if element.tag in names:
                            yield element.tag, element
                        element.clear()
        parser.close()
    except ParseError as error:
        raise request.error(
            f"line {error.position[0]}: the XML is broken or cut off ({str(error).split(':')[0]})"
        ) from error


def _as_one_document(text: str) -> Iterator[str]:
    yield "<documents>"
    begin = 0
    while begin < len(text):
        end = text.find(">", begin + _BLOCK) + 1 or len(text)
        yield re.sub(r"<\?xml\s[^>]*\?>", "", text[begin:end])
        begin = end
    yield "</documents>"
