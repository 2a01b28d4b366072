"""Finding a column by its name, in any spelling and any of its units."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from math import inf

from tauheat.readers.tables.table import Table, quoted
from tauheat.support.errors import InputError

_SIGNS = str.maketrans({"€": " eur ", "£": " gbp ", "%": " percent ", "ø": "o", "ß": "ss"})

POWER_UNITS = {"kw": 1.0, "w": 1e-3, "watt": 1e-3, "watts": 1e-3, "mw": 1e3, "gw": 1e6}
LITRE_UNITS = dict.fromkeys(("l", "litre", "litres", "liter", "liters", "ltr"), 1.0) | {"m3": 1e3}
_HOLDS_NUMBERS = re.compile(r"[\s\0]*[-+−]?[.,]?\d")
_OTHER_WORDS = ("account", "amount", "country", "county", "discount")  # close to "count"


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Lower-case words without accents: "Preis in €/MWh" gives preis, eur, mwh."""
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_SIGNS)
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return tuple(word for word in re.findall(r"[^\W_]+", plain) if word not in ("per", "pro", "in"))


def key(text: str) -> str:
    """What the spellings of a name share: "Power (kW)", "power_kw" and "PowerKW" are one."""
    return "".join(words(text))


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader looks for. A header matches one of its stems and then a unit."""

    name: str
    stems: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)  # factors to the unit in `name`
    least: float = -inf
    most: float = inf

    @cached_property
    def spellings(self) -> dict[str, str]:
        """The unit that each accepted header states, by its key."""
        stems = [key(stem) for stem in self.stems or [self.name]]
        return {stem + unit: unit for stem in stems for unit in ("", *self.units)}

    def matches(self, heading: str) -> bool:
        return key(heading) in self.spellings

    def find(self, table: Table) -> int | None:
        found = [at for at, heading in enumerate(table.header) if self.matches(heading)]
        exact = [at for at in found if key(table.header[at]) == key(self.name)]
        found = exact or found
        if len(found) > 1:
            first, second = (f"{at + 1} ({quoted(table.header[at])})" for at in found[:2])
            raise InputError(
                f"{table.source}: columns {first} and {second} both give {self.name}; remove one"
            )
        return found[0] if found else None

    def require(self, table: Table) -> int:
        at = self.find(table)
        if at is None:
            raise missing(table, self.name)
        return at

    def unit(self, table: Table, at: int) -> str:
        """The unit in the header or in the row below it; empty if neither has one."""
        named, below = self.spellings.get(key(table.header[at]), ""), key(table.units[at])
        if below and self.units:
            known = self.units.get(below)
            if named and known in (None, self.units[named]):
                return named
            if named or known is None:
                raise InputError(
                    f"{table.source}: column {quoted(table.header[at])} has the unit "
                    f"{quoted(table.units[at])} below it, which does not fit {self.name}"
                )
            return below
        return named


def missing(table: Table, what: str) -> InputError:
    return InputError(f"{table.source}: no column {what}; the header has {listed(table.header)}")


def listed(names: Iterable[str], most: int = 20) -> str:
    shown = [quoted(name) for name in names if name]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")


def refuse_misspelt(table: Table, columns: Sequence[Column]) -> None:
    """Refuse an unknown column of numbers that resembles an absent one, and name the others."""
    absent = [column for column in columns if column.stems and column.find(table) is None]
    unknown = {
        heading: cells
        for heading, cells in zip(table.header, table.columns, strict=True)
        if heading and not any(column.matches(heading) for column in columns)
    }
    for heading in (name for name, cells in unknown.items() if _HOLDS_NUMBERS.match(cells)):
        scores = [_likeness(heading, column) for column in absent]
        if max(scores, default=0) >= 0.8 and key(heading) not in _OTHER_WORDS:
            meant = absent[scores.index(max(scores))].name
            raise InputError(
                f"{table.source}: unknown column {quoted(heading)}; if it is {meant}, give it "
                "that name and unit, and if not, a name that is less like it"
            )
    if unsaid := [name for name in unknown if quoted(name) not in "".join(table.notes)]:
        table.note(f"ignored the unknown columns {listed(unsaid)}")


def _likeness(heading: str, column: Column) -> float:
    name, meant = key(heading), key(column.name)
    stem = key(column.stems[0])
    in_another_unit = column.units and "".join(words(heading)[:-1]) == stem
    if sorted(name) == sorted(meant) or (in_another_unit and len(words(heading)[-1]) <= 3):
        return 1.0
    return max(SequenceMatcher(None, name, known).ratio() for known in (meant, stem))
