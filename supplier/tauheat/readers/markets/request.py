"""Which prices a file is asked for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

from tauheat.readers.markets.units import find_unit
from tauheat.readers.markets.zones import GERMANY, JOINT, zone_name
from tauheat.readers.series.options import SeriesOptions
from tauheat.readers.tables.columns import key, listed
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError, NotPublishedError


@dataclass(frozen=True)
class PriceRequest:
    source: str
    timezone: ZoneInfo
    zone: str | None
    notes: list[str] = field(default_factory=list)
    coupled_only: bool = False  # another auction's prices count as none
    options: SeriesOptions = field(default_factory=SeriesOptions)

    def note(self, text: str) -> None:
        if text:
            self.notes.append(f"{self.source}: {text}")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source}: {cause}")

    def unpublished(self) -> NotPublishedError:
        return NotPublishedError(f"{self.source}: holds no prices. Are they not published yet?")

    def wanted(self, zones: Iterable[str]) -> list[str]:
        """Of these, the zone that is asked for and the one that it succeeded."""
        wanted, offered = zone_name(self.zone or GERMANY), dict.fromkeys(zones)
        names = [wanted, JOINT] if wanted in (GERMANY, "AT") else [wanted]
        return [zone for name in names for zone in offered if key(zone) == key(name)]

    def pick(self, zones: Iterable[str], others: bool) -> list[str]:
        """Which of the zones with prices to read: one, or one and the zone that it succeeded.

        An empty name stands for a zone that the file does not name. `others` says whether the
        file has further zones that were not read.
        """
        offered = list(dict.fromkeys(zones))
        if not offered:
            raise self.unpublished()
        if offered == [""]:
            if self.zone:
                self.note(f"names no zone; took its prices to be those of {quoted(self.zone)}")
            return offered
        wanted, taken = zone_name(self.zone or GERMANY), self.wanted(offered)
        if not self.zone and len(offered) == 1:
            taken = offered
        if not taken:
            lacks = f"has no prices for {quoted(self.zone)}" if self.zone else "has several zones"
            raise self.error(f"{lacks}; choose with --zone among {listed(offered, 60)}")
        if not self.zone or JOINT in taken[1:] or key(taken[0]) != key(wanted):
            more = "; --zone picks another" if others or len(offered) > len(taken) else ""
            self.note(f"took the zone {' and '.join(taken)}{more}")
        return taken


def price_options(given: Mapping[str, object]) -> SeriesOptions:
    options = SeriesOptions.checked(given, prices=True)
    if options.unit and not (find_unit(options.unit) or find_unit(options.unit.upper())):
        raise InputError(
            "--unit takes money for energy, such as EUR/MWh, ct/kWh, NOK/kWh or NOK øre/kWh, "
            f"not {quoted(options.unit)}"
        )
    return options if find_unit(options.unit) else replace(options, unit=options.unit.upper())
