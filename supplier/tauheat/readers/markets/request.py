"""What a source's reader is asked for, and the one way in which it answers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.units import PriceUnit, find_unit
from tauheat.readers.markets.zones import GERMANY, JOINT, zone_name
from tauheat.readers.tables.columns import key, listed
from tauheat.readers.tables.slots import Readings, to_series
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError, NotPublishedError


@dataclass(frozen=True)
class PriceRequest:
    source: str
    timezone: ZoneInfo
    zone: str | None
    notes: list[str] = field(default_factory=list)
    coupled_only: bool = False  # another auction's prices count as none

    def note(self, text: str) -> None:
        self.notes.append(f"{self.source}: {text}")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {cause}")

    def unpublished(self) -> NotPublishedError:
        return NotPublishedError(f"{self.source}: holds no prices. Are they not published yet?")

    def pick(self, zones: Iterable[str]) -> list[str]:
        """Which of the zones with prices to read: one, or one and the zone that it succeeded.

        An empty name stands for a zone that the file does not name.
        """
        offered = list(dict.fromkeys(zones))
        if not offered:
            raise self.unpublished()
        if offered == [""]:
            if self.zone:
                self.note(f"names no zone; took its prices to be those of {quoted(self.zone)}")
            return offered
        wanted = zone_name(self.zone or GERMANY)
        names = [wanted, JOINT] if wanted in (GERMANY, "AT") else [wanted]
        taken = [zone for name in names for zone in offered if key(zone) == key(name)]
        if not self.zone and len(offered) == 1:
            taken = offered
        if not taken:
            lacks = f"has no prices for {quoted(self.zone)}" if self.zone else "has several zones"
            raise self.error(f"{lacks}; choose with --zone among {listed(offered, 60)}")
        if not self.zone or JOINT in taken[1:] or key(taken[0]) != key(wanted):
            others = "; --zone picks another" if len(offered) > len(taken) else ""
            self.note(f"took the zone {' and '.join(taken)}{others}")
        return taken

    def unit(self, texts: Iterable[str]) -> PriceUnit:
        """The unit that all these texts name."""
        units = {}
        for text in set(texts):
            unit = find_unit(text)
            if unit is None:
                raise self.error(f"{quoted(text)} names no unit of price, such as EUR/MWh")
            units[unit.currency, unit.factor] = unit
        if len(units) > 1:
            raise self.error(f"mixes the units {listed(sorted(u.written for u in units.values()))}")
        return next(iter(units.values()))

    def series(self, readings: Readings, unit: PriceUnit) -> Series:
        """Prices in the file's unit, as a series per MWh."""
        if np.isnan(readings.values).all():
            raise self.unpublished()
        if (absurd := np.abs(readings.values) > unit.most / unit.factor).any():
            at = int(absurd.argmax())
            raise self.error(
                f"{readings.place(at)}: {readings.values[at]:g} {unit.written} is beyond any "
                "exchange's prices; check the unit"
            )
        if unit.factor != 1:
            self.note(f"converted {unit.written} to {unit.currency.upper()}/MWh")
            readings = replace(readings, values=np.round(readings.values * unit.factor, 8))
        return to_series(readings, unit.name, self.source, self.timezone, self.notes)
