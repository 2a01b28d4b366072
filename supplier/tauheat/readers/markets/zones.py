"""Bidding zones under the names that the sources give them."""

import re

from tauheat.readers.tables.columns import key

GERMANY = "DE-LU"
JOINT = "DE-AT-LU"  # Germany, Austria and Luxembourg were one zone until September 2018
SPLIT_S = 1_538_344_800  # Unix time of its end, on 1 October 2018
SYSTEM = "SYS"  # the Nordic system price
_NEIGHBOURS = "neighbours"  # SMARD gives their mean price

# Short name: ENTSO-E's EIC code, then other names.
_ZONES = {
    GERMANY: "10Y1001A1001A82H, DE, GER, LU, Germany, Deutschland, "
    "Germany/Luxembourg, Deutschland/Luxemburg",
    JOINT: "10Y1001A1001A63L, Germany/Austria/Luxembourg, Deutschland/Österreich/Luxemburg",
    "AT": "10YAT-APG------L, Austria, Österreich",
    "BE": "10YBE----------2, Belgium, Belgien",
    "BG": "10YCA-BULGARIA-R, Bulgaria",
    "CH": "10YCH-SWISSGRIDZ, Switzerland, Schweiz",
    "CZ": "10YCZ-CEPS-----N, Czech Republic, Czechia, Tschechien",
    "DK1": "10YDK-1--------W, Denmark 1, Dänemark 1",
    "DK2": "10YDK-2--------M, Denmark 2, Dänemark 2",
    "EE": "10Y1001A1001A39I, Estonia, Eesti",
    "ES": "10YES-REE------0, Spain, España",
    "FI": "10YFI-1--------U, Finland, Soome",
    "FR": "10YFR-RTE------C, France, Frankreich",
    "GB": "10YGB----------A, UK, Great Britain",
    "GR": "10YGR-HTSO-----Y, Greece",
    "HR": "10YHR-HEP------M, Croatia",
    "HU": "10YHU-MAVIR----U, Hungary, Ungarn",
    "IE-SEM": "10Y1001A1001A59C, IE, Ireland",
    "IT-North": "10Y1001A1001A73I, IT-NORD, Northern Italy, Italy (North), Italien (Nord)",
    "IT-Centre-North": "10Y1001A1001A70O, IT-CNOR",
    "IT-Centre-South": "10Y1001A1001A71M, IT-CSUD",
    "IT-South": "10Y1001A1001A788, IT-SUD",
    "IT-Calabria": "10Y1001C--00096J, IT-CALA",
    "IT-Sardinia": "10Y1001A1001A74G, IT-SARD",
    "IT-Sicily": "10Y1001A1001A75E, IT-SICI",
    "LT": "10YLT-1001A0008Q, Lithuania, Leedu",
    "LV": "10YLV-1001A00074, Latvia, Läti",
    "ME": "10YCS-CG-TSO---S, Montenegro",
    "MK": "10YMK-MEPSO----8, North Macedonia",
    "NL": "10YNL----------L, Netherlands, Niederlande",
    "NO1": "10YNO-1--------2, Oslo",
    "NO2": "10YNO-2--------T, Norway 2, Norwegen 2, Kr.sand",
    "NO3": "10YNO-3--------J, Tr.heim",
    "NO4": "10YNO-4--------9, Tromsø",
    "NO5": "10Y1001A1001A48H, Bergen",
    "PL": "10YPL-AREA-----S, Poland, Polen",
    "PT": "10YPT-REN------W, Portugal",
    "RO": "10YRO-TEL------P, Romania",
    "RS": "10YCS-SERBIATSOV, Serbia",
    "SE1": "10Y1001A1001A44P",
    "SE2": "10Y1001A1001A45N",
    "SE3": "10Y1001A1001A46L",
    "SE4": "10Y1001A1001A47J, Sweden 4, Schweden 4",
    "SI": "10YSI-ELES-----O, Slovenia, Slowenien",
    "SK": "10YSK-SEPS-----K, Slovakia",
    SYSTEM: "10Y1001A1001A91G, System",
}
_BY_KEY = {key(name): zone for zone, names in _ZONES.items() for name in (zone, *names.split(", "))}


def zone_name(text: str) -> str:
    """The short name of a zone. One that is not known keeps the name it has."""
    text = " ".join(re.sub(r"^\s*(?:BZN|MBA)\|", "", text, flags=re.IGNORECASE).split())
    if re.search("(?i)anrainer|neighbo", text):
        return _NEIGHBOURS
    return _BY_KEY.get(key(text), "".join(filter(str.isprintable, text[:60])))


def is_zone(text: str) -> bool:
    return zone_name(text) in (*_ZONES, _NEIGHBOURS)


def eic_code(zone: str) -> str | None:
    """ENTSO-E's code for a zone, which may also be given as such a code."""
    if names := _ZONES.get(zone_name(zone)):
        return names.partition(",")[0]
    return zone.upper() if re.fullmatch(r"\d\d[Yy][\w-]{13}", zone, re.ASCII) else None
