"""`tauheat hil fleet` as a function."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zoneinfo import ZoneInfo

from tauheat import InputError, Tariff
from tauheat.cli.options import parse_day
from tauheat.model.days import DEFAULT_TIMEZONE, day_span_s, find_timezone
from tauheat.model.series import Series
from tauheat.model.trading import ImbalancePrices, check_currencies
from tauheat.readers.markets import read_market
from tauheat.readers.markets.imbalance import read_imbalance
from tauheat.support.cluster import run_threaded, runner
from tauheat_hil.fleet import outputs, saved_days, scores
from tauheat_hil.fleet.market import write_padded_market
from tauheat_hil.fleet.simulation import RIVALS, Simulation, simulate
from tauheat_hil.fleet.supplier import Supplier
from tauheat_hil.fleet.world import make_world

MOST_HOMES = 50_000
MOST_DAYS = 366
_FILE_OPTIONS = (
    "market",
    "fleet",
    "events",
    "draws",
    "target",
    "base_load",
    "surplus",
    "peak_cap_file",
)
_DEFAULT_TARIFF = Tariff()


class FleetRun:
    """What `simulate_fleet` found. `notes` are choices made in reading the files."""

    def __init__(
        self,
        simulation: Simulation,
        learning_days: int,
        notes: Sequence[str],
        imbalance: ImbalancePrices | None = None,
    ) -> None:
        self.notes, self._imbalance = tuple(notes), imbalance
        self._simulation, self._learning_days = simulation, learning_days

    def summary(self, floor: bool = True) -> dict[str, Any]:
        """The content of summary.json. Without `floor` it omits direct control."""
        return scores.summary(self._simulation, self._learning_days, floor, self._imbalance)

    def table(self) -> dict[str, list[Any]]:
        """The scored days' columns of prices.csv, and the metered `power_kw`."""
        return outputs.table(self._simulation, self._learning_days)

    def text(self) -> str:
        """The summary's main figures, as the command prints them."""
        return "\n".join(outputs.verdict(self.summary()))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the summary, the report, its plot and four tables."""
        outputs.write_folder(self._simulation, self.summary(), Path(folder))
        Path(folder, saved_days.FILE).unlink(missing_ok=True)


def simulate_fleet(
    market: str | PathLike[str],
    first_day: date | str | None = None,
    *,
    days: int = 7,
    learning_days: int = 7,
    unpriced_days: int = 1,
    homes: int = 1000,
    seed: int = 0,
    strange: bool = False,
    opendhw: bool = False,
    survey: bool = True,
    fleet: str | PathLike[str] | None = None,
    events: str | PathLike[str] | None = None,
    tariff: Tariff = _DEFAULT_TARIFF,
    against: Sequence[str] = RIVALS[:3],
    pad_market: bool = False,
    zone: str | None = None,
    timezone: str = DEFAULT_TIMEZONE,
    scheduler: str | None = None,
    on_day: Callable[[], object] = lambda: None,
    trade: bool = False,
    imbalance: str | PathLike[str] | None = None,
    resume_in: str | PathLike[str] | None = None,
    **load_options: Any,
) -> FleetRun:
    """Run many homes, day by day, on the prices of a supplier who knows only statistics.

    Parameters
    ----------
    market : path
        Exchange prices, from the first day of learning to the day after the last that is scored.
    first_day : date or str, optional
        The first day that is scored. By default the earliest that the market allows.
    days, learning_days, unpriced_days : int
        The days that are scored, those priced before them, and those on thermostats before that.
    homes, seed, strange, opendhw, fleet, events
        As the options of `tauheat hil fleet`.
    survey : bool
        Whether the supplier has a survey's draw profile, or else the default one.
    tariff : tauheat.Tariff
        The band and the decimals. [ct/kWh]
    against : sequence of str
        Tariffs for copies of the fleet: thermostats, flat, exchange or ideal.
    pad_market : bool
        Days that the market lacks take the prices of `first_day`, so that one day's file serves.
    zone, timezone, **load_options
        For `tauheat.load`, which also takes ``draws``, ``peak_cap_kw`` and others.
    scheduler : str, optional
        The address of a Dask scheduler that runs the homes.
    on_day : callable
        Called after each priced day.
    trade : bool
        Price each day before the auction, as `tauheat bid` does, and settle what was bought.
    imbalance : path, optional
        Real imbalance prices for that. Without them, a MWh off a position costs
        ``imbalance_price`` on top of the exchange's price, by default 20.
    resume_in : path, optional
        Finished days are kept in this folder, and a later call with the same inputs goes on.

    Returns
    -------
    FleetRun

    Raises
    ------
    InputError
        If a file or an argument is wrong.
    """
    check_counts(homes, days=days, learning_days=learning_days, unpriced_days=unpriced_days)
    if unknown := set(against) - set(RIVALS):
        raise InputError(f"against takes {', '.join(RIVALS)}, not {min(unknown)!r}")
    local = find_timezone(timezone)
    prices = read_market(Path(market), local, zone)
    first = parse_day(first_day, timezone) if isinstance(first_day, str) else first_day
    first = first or prices.days(local)[0] + timedelta(days=0 if pad_market else learning_days)
    period = [first + timedelta(days=ahead) for ahead in range(-learning_days, days + 1)]
    notes, settled = list(prices.notes), None
    if imbalance:
        if not trade:
            raise InputError("--imbalance settles what was bought, so it needs --trade")
        settled = imbalance_for(
            read_imbalance([Path(imbalance)], local), prices, first, days, local
        )
    with TemporaryDirectory() as folder, runner(scheduler, run_threaded) as run:
        if pad_market:
            market, zone = Path(folder, "market.csv"), None
            notes += write_padded_market(market, prices, period, first, local)
            if trade and prices.days(local)[0] >= first:
                notes.append(f"there are no prices before {first}, so its bid knows the very day's")
        else:
            for day in period:  # refuses a gap before any work
                prices.day(day, local)
        world = make_world(
            homes,
            seed,
            strange=strange,
            opendhw=opendhw,
            survey=survey and not load_options.get("draws"),
            fleet=Path(fleet) if fleet else None,
            events=Path(events) if events else None,
        )
        load_options |= {"market": market, "zone": zone, "timezone": timezone}
        supplier = Supplier(world, Path(folder), tariff, unpriced_days, trade, **load_options)
        rivals = [name for name in RIVALS if name in against]
        saved = None
        if resume_in:
            given = {"fleet": fleet, "events": events, **load_options}
            files = {name: Path(given[name]) for name in _FILE_OPTIONS if given.get(name)}
            options = [period, unpriced_days, homes, seed, strange, opendhw, survey, tariff, rivals]
            options += [trade, sorted(item for item in given.items() if item[0] not in files)]
            digest = saved_days.digest_of(options, map(_content, files.values()))
            saved = saved_days.SavedDays(Path(resume_in, saved_days.FILE), digest)
        simulation = simulate(world, supplier, period[:-1], rivals, run, on_day, saved)
    return FleetRun(simulation, learning_days, notes, settled)


def imbalance_for(
    prices: ImbalancePrices, market: Series, first: date, days: int, timezone: ZoneInfo
) -> ImbalancePrices:
    """Those of the scored days, which must all be there."""
    check_currencies(market, prices)
    last = first + timedelta(days=days - 1)
    if not (own := prices.within(day_span_s(first, timezone)[0], day_span_s(last, timezone)[1])):
        raise InputError(f"{prices.short.source}: it lacks prices between {first} and {last}")
    return own


def _content(path: Path) -> bytes:
    """A folder of exports counts with all its files."""
    return b"".join(
        file.read_bytes() for file in (path, *sorted(path.rglob("*"))) if file.is_file()
    )


def check_counts(homes: int, **days: int) -> None:
    if not 1 <= homes <= MOST_HOMES:
        raise InputError(f"homes must be 1 to {MOST_HOMES:,}, not {homes:,}")
    for name, count in days.items():
        if not 1 <= count <= MOST_DAYS:
            raise InputError(f"{name} must be 1 to {MOST_DAYS}, not {count}")
