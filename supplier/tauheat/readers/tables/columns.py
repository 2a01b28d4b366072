"""Finding a column by its name, in any spelling and any of its units."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import inf

from tauheat.readers.tables.table import Table, quoted
from tauheat.support.errors import InputError

_SIGNS = str.maketrans({"€": " eur ", "£": " gbp ", "%": " percent ", "ø": "o", "ß": "ss"})

POWER_UNITS = {"kw": 1.0, "w": 1e-3, "watt": 1e-3, "watts": 1e-3, "mw": 1e3, "gw": 1e6}
LITRE_UNITS = dict.fromkeys(("l", "litre", "litres", "liter", "liters", "ltr"), 1.0) | {"m3": 1e3}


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
