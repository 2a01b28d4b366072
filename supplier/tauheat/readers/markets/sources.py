"""The exports of prices that need no options, a row each. docs/markets.md lists them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.zones import SYSTEM
from tauheat.readers.tables.zones import CENTRAL_EUROPE

_STRAY_OFFSET = re.compile(
    r"(?<=T02:\d\d\+02:00\0)(?:[^\0]*T0[34]:\d\d\+03:00\0){2,8}(?=[^\0]*T05:00\+02)"
)


@dataclass(frozen=True)
class KnownExport:
    """Columns are named by patterns for their whole heading, in which a space is any joint."""

    name: str = ""
    # The columns of prices, the best first, each with a note. Groups give `zone` and `currency`.
    prices: Mapping[str, str] = field(default_factory=dict)
    time: str = ""  # the column of starts, if there is a choice
    signs: tuple[str, ...] = ()  # further headings or titles that the export always has
    timezone: tzinfo | None = None  # for times whose heading states none
    wrong_timezone: bool = False  # the heading states one, but it does not hold
    dates: str = ""  # as the option
    has_ends: bool = False  # that can be relied on
    step_s: int = 0  # into which longer slots are cut
    unit: str = ""  # if the file states none
    per: str = ""  # the energy that a bare currency stands for
    zone: str = ""  # if the file names none
    zone_column: str = ""
    zone_cell: str = "(.*)"  # where its cells have the zone
    needs_known_zone: bool = False  # among the headings, since other tables look the same
    kind_column: str = ""  # tells apart several prices for one zone and time
    choose_kinds: Callable[[set[str], PriceRequest], set[str]] = lambda kinds, _: kinds
    mend_times: Callable[[Sequence[str], PriceRequest], Sequence[str]] | None = None


@cache
def pattern(text: str) -> re.Pattern[str]:
    return re.compile(text.replace(" ", r"[\W_]*"), re.IGNORECASE)


def _first_auction(cells: set[str], request: PriceRequest) -> set[str]:
    """Sequence 1 is Europe's coupled auction. In Germany and Austria, 2 is EXAA's earlier one."""
    sequences = {cell: int((re.findall(r"\d{1,3}", cell) or [1])[0]) for cell in cells}
    taken = min(sequences.values())
    if taken != 1 and request.coupled_only:
        raise request.unpublished()
    if taken != 1:
        request.note(f"has only sequence {taken}, which is not the coupled auction")
    elif max(sequences.values()) > 1:
        request.note("took sequence 1, the coupled auction")
    return {cell for cell in cells if sequences[cell] == taken}


def _direct_debit(methods: set[str], request: PriceRequest) -> set[str]:
    if not {"DIRECT_DEBIT", "NON_DIRECT_DEBIT"} <= set(map(str.upper, methods)):
        return methods
    request.note("took the rates for direct debit")
    return {method for method in methods if method.upper() != "NON_DIRECT_DEBIT"}


def _without_stray_offset(cells: Sequence[str], request: PriceRequest) -> Sequence[str]:
    """The export of 2023 has +03:00 for two hours of 29 September, while its clock runs on."""
    times = "\0".join(cells)
    if "+03:00" not in times or not (stray := _STRAY_OFFSET.search(times)):
        return cells
    request.note(f"took the stray offset +03:00 on {stray[0][:10]} as +02:00")
    return times.replace(stray[0], stray[0].replace("+03:00", "+02:00")).split("\0")


def _prices(*patterns: str) -> dict[str, str]:
    return dict.fromkeys(patterns, "")


_ENTSOE = KnownExport(
    "ENTSO-E",
    _prices(" day ahead.*"),
    " mtu.*",
    timezone=CENTRAL_EUROPE,
    dates="day-first",
    per="MWh",
    zone_column=r"area|.*\|.*",  # the older tables have the zone as a heading of its own
    kind_column="sequence",
    choose_kinds=_first_auction,
)
_ENERGINET = KnownExport(
    "Energinet",
    {f"(day ahead|spot) price (?P<currency>{c})": "took {}" for c in ("eur", "dkk")},
    "(time|hour) utc",
    timezone=UTC,
    per="MWh",
    zone_column="price area",
)
_AUCTION = r".*day ahead au[ck]tion(.*\((?P<zone>(?![^()]*wh)[^()]*)\))?.*"
_ENERGY_CHARTS = KnownExport(
    "energy-charts",
    {f"(?!.*exaa){_AUCTION}": "", _AUCTION: "took {}, which is not the coupled auction"},
    unit="EUR/MWh",
    mend_times=_without_stray_offset,
)
_NORD_POOL = KnownExport(
    "Nord Pool", time="delivery start.*", timezone=CENTRAL_EUROPE, dates="day-first", per="MWh"
)
_NORD_POOL_JSON = replace(_NORD_POOL, signs=("currency|unit",), has_ends=True)
_AREA_PRICE = r"(?P<zone>.*?)\s*price\s*\((?P<currency>[a-z]{3})(/MWh)?\)"

# The first that fits a table is taken.
KNOWN_EXPORTS = (
    replace(_ENTSOE, signs=("mtu end",), has_ends=True),  # as its XML is handed over
    _ENTSOE,
    _ENERGINET,
    replace(_ENERGINET, time="(time|hour) dk", timezone=ZoneInfo("Europe/Copenhagen")),
    KnownExport(
        "Elering", _prices(r"nps[\s_](?P<zone>.+)"), ".*utc.*", timezone=UTC, unit="EUR/MWh"
    ),
    KnownExport(
        "Elering", _prices("price"), "timestamp", ("success",), unit="EUR/MWh", zone_column="list"
    ),
    # "Date (GMT+1)" heads German clock time, in summer too.
    replace(_ENERGY_CHARTS, signs=(r".*gmt\+1\b.*",), timezone=CENTRAL_EUROPE, wrong_timezone=True),
    _ENERGY_CHARTS,
    KnownExport("energy-charts", _prices("price"), "unix seconds", unit="EUR/MWh"),
    replace(_NORD_POOL, prices=_prices(_AREA_PRICE), signs=(r"\w.*price\s*\(.*",), zone=SYSTEM),
    replace(_NORD_POOL, prices=_prices(_AREA_PRICE)),  # the system price, or one area's
    replace(_NORD_POOL_JSON, prices=_prices(r"entryPerArea\s(?P<zone>.+)")),
    replace(_NORD_POOL_JSON, prices=_prices("price"), zone_column="deliveryArea"),
    replace(_NORD_POOL_JSON, prices=_prices("systemPrice"), zone=SYSTEM),
    replace(
        _NORD_POOL, prices=_prices("(?!hours$)(?P<zone>.+)"), time="", signs=(".*elspot prices.*",)
    ),
    KnownExport(
        "OMIE",
        _prices(r"OMIE\s(?P<zone>ES|PT).*"),
        timezone=ZoneInfo("Europe/Madrid"),  # for Portugal too
        dates="day-first",
    ),
    KnownExport(
        "SMARD",
        _prices(r"(?![^\[]*(price|preis))(?P<zone>[^\[]+)\[[^\]]*/\s*MWh\].*"),
        signs=("datum von|start date|datum|date",),
        timezone=CENTRAL_EUROPE,
        unit="EUR/MWh",  # a code page may lack the euro sign
        needs_known_zone=True,
    ),
    KnownExport(
        "aWATTar",
        _prices("marketprice"),
        "start timestamp",
        has_ends=True,
        unit="EUR/MWh",
        zone_column="url",
        zone_cell="/(at|de)/",
    ),
    KnownExport(
        "Octopus",
        {"value inc vat": "took value_inc_vat, the retail price with VAT"},
        "valid from",
        has_ends=True,
        step_s=1800,  # tariffs such as Go hold one rate for many half hours
        unit="p/kWh",
        zone="GB",
        kind_column="payment method",
        choose_kinds=_direct_debit,
    ),
    KnownExport(
        "Tibber",
        {"total": "took total, the retail price with tax", "energy": "took energy, without tax"},
        "startsAt",
        ("home",),
        unit="EUR/kWh",
        per="kWh",
        zone_column="home",
    ),
    KnownExport("Tauheat", _prices("(price|short)_[a-z]{3}_mwh"), "start", ("end",), has_ends=True),
)

# What a service's JSON says beside its prices.
REMARKS = {
    r'"(state|status)"\s*:\s*"preliminary"': "the source marks some of its prices as preliminary",
    r'"next"\s*:\s*"http': "is one page of several; ask for more at once, as with page_size=1500",
}
# The fields in which the services list prices. Without any there, they are not published yet.
LISTS = {
    *("data", "records", "results", "unix_seconds", "prices"),
    *("multiAreaEntries", "multiIndexEntries", "systemPriceEntries"),
}
