"""ENTSO-E's Publication_MarketDocument of type A44 (IEC 62325-451-3)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from xml.etree.ElementTree import Element

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.auctions import first_auction
from tauheat.readers.markets.records import parse_price
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.xml_stream import elements
from tauheat.readers.markets.zones import zone_name
from tauheat.readers.tables.limits import MAX_SLOTS
from tauheat.readers.tables.slots import Readings
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.times import TimeError, instants_s
from tauheat.support.arrays import FloatArray

_QUARTERS_SINCE_S = datetime(2025, 9, 30, 22, tzinfo=UTC).timestamp()  # in the coupled auction
_DAY_AHEAD, _VARIABLE_BLOCKS = "A01", "A03"


@dataclass(frozen=True, eq=False)
class _Period:
    place: str
    zone: str
    sequence: int
    unit: str
    begin_s: int
    step_s: int
    prices: FloatArray

    @property
    def end_s(self) -> int:
        return self.begin_s + self.step_s * len(self.prices)


def read_xml(text: str, request: PriceRequest) -> Series:
    periods = list(_periods(text, request))
    zones = request.pick(period.zone for period in periods)
    periods = [period for period in periods if period.zone in zones]
    sequence = first_auction((period.sequence for period in periods), request)
    periods = _one_resolution([p for p in periods if p.sequence == sequence], request)
    counts = [len(period.prices) for period in periods]
    owners = np.repeat(np.arange(len(periods)), counts)
    readings = Readings(
        np.concatenate([np.arange(p.begin_s, p.end_s, p.step_s) for p in periods]),
        np.concatenate([period.prices for period in periods]),
        lambda at: periods[owners[at]].place,
        np.array([period.step_s for period in periods])[owners],
    )
    return request.series(readings, request.unit(period.unit for period in periods))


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
    for name, element in elements(text, request, ("TimeSeries", "Reason", "type")):
        if name == "Reason":
            _refuse(_text(element, "text"), request)
        elif name == "type" and (kind := (element.text or "").strip().upper()) not in ("A44", ""):
            raise request.error(f"is an ENTSO-E document of type {quoted(kind)}; prices are A44")
        elif name == "TimeSeries":
            number += 1
            if _text(element, "contract_MarketAgreement.type").upper() not in (_DAY_AHEAD, ""):
                continue
            for count, period in enumerate(element.iterfind("Period"), 1):
                place = f"TimeSeries {number}, Period {count}"
                try:
                    found = _period(element, period, place, 2 * MAX_SLOTS - slots)
                except (ValueError, TimeError) as error:
                    raise request.error(f"{place}: {error}") from None
                slots += len(found.prices)
                yield found


def _refuse(reason: str, request: PriceRequest) -> None:
    if "no matching data" in reason.lower():
        raise request.unpublished()
    raise request.error(f"holds ENTSO-E's refusal and no prices: {reason[:300]!r}")


def _period(series: Element, period: Element, place: str, most_slots: int) -> _Period:
    span = [_text(period, f"timeInterval/{edge}") for edge in ("start", "end")]
    begin_s, end_s = instants_s(span, UTC).astype(int).tolist()
    resolution = re.fullmatch(r"PT([1-9]\d{0,2})([MH])", _text(period, "resolution").upper())
    if not resolution:
        raise ValueError(f"the resolution {quoted(_text(period, 'resolution'))} is not like PT15M")
    step_s = int(resolution[1]) * (60 if resolution[2] == "M" else 3600)
    count, rest_s = divmod(end_s - begin_s, step_s)
    if count <= 0 or rest_s:
        raise ValueError(f"steps of {resolution[0]} do not lead from {span[0]} to {span[1]}")
    if count > most_slots:
        raise ValueError(f"more slots than the limit of {MAX_SLOTS:,}")
    sequence = _text(series, "classificationSequence_AttributeInstanceComponent.position")
    currency, energy = (
        _text(series, f"{name}_Unit.name") for name in ("currency", "price_Measure")
    )
    return _Period(
        place,
        zone_name(_text(series, "in_Domain.mRID")),
        _whole(sequence or "1", "sequence"),
        f"{currency}/{energy or 'MWh'}",
        begin_s,
        step_s,
        _prices(period, count, _text(series, "curveType").upper() == _VARIABLE_BLOCKS),
    )


def _prices(period: Element, count: int, repeats_left_out: bool) -> FloatArray:
    given: dict[int, float] = {}
    for point in period.iterfind("Point"):
        position = _whole(_text(point, "position"), "position")
        if not 1 <= position <= count:
            raise ValueError(f"position {position} is outside the period's {count} slots")
        try:
            price = parse_price(_text(point, "price.amount"))
        except ValueError as error:
            raise ValueError(f"position {position}: {error}") from None
        if given.setdefault(position - 1, price) is not price and given[position - 1] != price:
            raise ValueError(f"position {position} is given twice, with different prices")
    prices, source = np.full(count, np.nan), np.zeros(count, dtype=int)
    prices[list(given)], source[list(given)] = list(given.values()), list(given)
    return prices[np.maximum.accumulate(source)] if repeats_left_out else prices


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
