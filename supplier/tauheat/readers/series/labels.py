"""What a column's heading, or a row's register, says about its numbers."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from tauheat.readers.series import vocabulary as terms

# The factor to kW or kWh.
UNITS = {"kW": 1.0, "W": 1e-3, "MW": 1e3, "GW": 1e6, "kWh": 1.0, "Wh": 1e-3, "MWh": 1e3, "GWh": 1e6}

_PREFIXES = {"kilo": "k", "mega": "m", "giga": "g"}
_UNIT = re.compile(
    r"\b(kilo|mega|giga|[kmg])? ?(?:w|watts?)( ?h| ?hours?| ?stunden?)?(?![a-z])(?P<hourly> h\b)?"
)
_JOINED_UNIT = re.compile(r"(?:power|energy|target|load|value|leistung|verbrauch)([km]?wh?)$")
_OBIS = re.compile(r"(?<![\d.])([1-8])\.(?:[5789]|29)\.(\d)(?![\d.])")
_SIGNED = re.compile(r"(?<![\w-])(?:([-+])[AP]|[AP]([-+]))(?![A-Za-z0-9])")
# Metering points of Austria, Germany and Switzerland; Spain and Portugal; Italy; and an EAN.
POINT = re.compile(
    r"\b(?:(?:AT|DE|CH)\d[0-9A-Z]{30}|(?:ES|PT)\d{16}[A-Z]{2}|IT\d{3}E\d{8}|\d{18}(?!\d))"
)


class Rank(IntEnum):
    """How likely numbers are to be the load that is wanted."""

    OTHER = 0  # gas, reactive energy, prices
    FEED_IN = 1
    UNNAMED = 2
    DERIVED = 3
    QUANTITY = 4
    CONSUMPTION = 5
    CHOSEN = 6


@dataclass(frozen=True)
class Label:
    text: str
    rank: Rank
    unit: str  # empty if none is stated
    part: str  # the tariff or phase; empty for the whole
    running_total: bool
    power: bool  # by its unit or, without one, by its name

    @property
    def preference(self) -> tuple[Rank, bool, bool]:
        """Of two for one meter, the higher is taken: energy per interval if there is a choice."""
        return self.rank, not self.running_total, not self.power


@lru_cache(maxsize=8192)
def read_label(text: str) -> Label:
    obis = _OBIS.search(text)
    part = obis[2].strip("0") if obis else " ".join(terms.PART.found(text))
    unit = find_unit(text)
    power = is_power(unit) if unit else terms.POWER(text)
    total = terms.RUNNING_TOTAL(text) and not power
    return Label(text, _rank(text, unit, obis[1] if obis else ""), unit, part, total, power)


def find_obis(text: str) -> str:
    """The code of a register in a text, such as 1.8.0."""
    found = _OBIS.search(text)
    return found[0] if found else ""


def find_point(text: str) -> str:
    """The number of a metering point in a text, if it has one."""
    found = POINT.search(text)
    return found[0] if found else ""


def is_flag(name: str) -> bool:
    """Whether a heading itself says "estimated" or "missing", so that its cells say yes or no."""
    words = terms.ESTIMATED.found(name) + terms.MISSING.found(name)
    both = "/" in name or "..." in name  # "REAL/ESTIMADO"
    return any(len(word) > 3 for word in words) and not both and not terms.NO_QUANTITY(name)


def find_unit(text: str) -> str:
    """The unit of power or energy in a text, as `UNITS` spells it."""
    plain = _JOINED_UNIT.sub(r" \1", terms.plain(text))
    # A lone W may be a word in Polish or part of an address, so any other unit goes first.
    found = max(_UNIT.finditer(plain), key=lambda unit: unit[0].strip() != "w", default=None)
    if not found or (found[0].strip() == "w" and not re.search(r"W\b|\bw\W*$|_w\b", text)):
        return ""
    name = _PREFIXES.get(found[1], found[1] or "") + "w"
    name += "h" if found[2] and not found["hourly"] else ""
    return next(unit for unit in UNITS if unit.lower() == name)


def is_power(unit: str) -> bool:
    return unit.endswith("W")


def _rank(text: str, unit: str, obis: str) -> Rank:
    signed = _SIGNED.search(text)
    bare = re.sub(r"\([^()]* [^()]* [^()]*\)", "", text)
    if terms.CONSUMPTION(bare):  # a remark in brackets may speak of anything
        text = bare
    sign = signed and (signed[1] or signed[2])
    reactive = terms.REACTIVE(text) and not (unit and "/" in text)  # "kWh/kvarh" heads both
    if reactive or obis > "2" or terms.NO_ELECTRICITY(text) or terms.NO_QUANTITY(text):
        return Rank.OTHER
    if terms.DERIVED(text):
        return Rank.FEED_IN if terms.FEED_IN(text) and not terms.CONSUMPTION(text) else Rank.DERIVED
    if obis == "2" or sign == "-" or terms.FEED_IN(text):
        return Rank.FEED_IN
    if obis or sign or terms.CONSUMPTION(text):
        return Rank.CONSUMPTION
    named = unit or terms.QUANTITY(text) or terms.POWER(text) or terms.RUNNING_TOTAL(text)
    return Rank.QUANTITY if named or terms.TARGET(text) else Rank.UNNAMED
