"""The operator's three jobs: price a day, price many, and judge given prices."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from tauheat.ideal.chain import Chain, alone_problem, temperatures_at
from tauheat.ideal.pricing.best import best_method
from tauheat.ideal.pricing.edges import CLEARABLE_ROWS
from tauheat.ideal.pricing.tau import tau_method
from tauheat.model.days import iso_time
from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.readers.inputs import read_prices
from tauheat.runs.assess import assess, knife_edge_percent
from tauheat.runs.chain import DayChain, check_follows
from tauheat.runs.ideal_days import Method, price_days
from tauheat.runs.ideal_state import load_chain
from tauheat.runs.run import Run
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

MAX_DAYS = 3660
_METHODS: dict[str, Method] = {"best": best_method, "tau": tau_method}
_DEFAULT_TARIFF = Tariff()


def price(
    scenario: Scenario,
    day: date | None = None,
    *,
    tariff: Tariff = _DEFAULT_TARIFF,
    method: str = "best",
    rolling: bool = False,
    previous: AnyPath | None = None,
) -> Run:
    """Compute one day's prices for ideal heaters: fully mixed tanks with known draws.

    Parameters
    ----------
    scenario : Scenario
        The fleet and its schedule, from `load`.
    day : datetime.date, optional
        The local day. By default the one after `previous`, or else the only day in the file.
    tariff : Tariff, optional
        The band in ct/kWh, and the number of decimals.
    method : {"best", "tau"}, default "best"
        Duals of the fleet's LP with annealing, or Algorithm 1 of [1]_.
    rolling : bool, default False
        Start a chain of days. Otherwise tanks start at their minimum and plan to midnight.
    previous : path-like, optional
        The saved run of the day before, whose chain this day continues.

    Returns
    -------
    Run
        Prices, target and expected load. Nothing is written until `Run.save`.

    Raises
    ------
    InputError
        If the files do not cover the day, or `previous` does not end on the day before.

    See Also
    --------
    price_realistic : For installed heaters, which prices for ideal ones steer poorly.

    References
    ----------
    .. [1] Lübkert, Venzke and Turau (2018), doi:10.1186/s42162-018-0020-8
    """
    chain = load_chain(Path(previous)) if previous else None
    day = day or (chain.day + timedelta(days=1) if chain else scenario.only_day())
    if chain or rolling:
        _check_follows(scenario, chain, day, previous)
        return _price_chain("price", DayChain(scenario, day), tariff, method, chain)
    target = scenario.target_for(day)
    found = _method(method)(alone_problem(scenario, target, tariff))
    prices = target.with_values(found, "price_ct_kwh")
    return _priced(assess("price", scenario, prices, target), method, tariff, None)


def backtest(
    scenario: Scenario,
    first_day: date,
    days: int,
    *,
    tariff: Tariff = _DEFAULT_TARIFF,
    method: str = "best",
    previous: AnyPath | None = None,
    resume_in: AnyPath | None = None,
    on_day: Callable[[date], None] | None = None,
) -> Run:
    """Price a chain of days for ideal heaters, with the prices that daily runs would give.

    Parameters
    ----------
    scenario : Scenario
        The fleet and its schedule, from `load`.
    first_day : datetime.date
        The first local day.
    days : int
        The number of days, 1 to 3,660.
    tariff, method, previous
        As for `price`.
    resume_in : path-like, optional
        A folder for finished days. A later call with the same inputs takes them from there.
    on_day : callable, optional
        Called with each day once it is priced.

    Returns
    -------
    Run
        One run over the whole period.

    Raises
    ------
    InputError
        If any day has no valid target. That is checked before the first is priced.
    """
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be 1 to {MAX_DAYS}, not {days}")
    chain = load_chain(Path(previous)) if previous else None
    _check_follows(scenario, chain, first_day, previous)
    period: DayChain[Chain | None] = DayChain(scenario, first_day, days, resume_in, on_day)
    return _price_chain("backtest", period, tariff, method, chain)


def evaluate(scenario: Scenario, prices: AnyPath | Series) -> Run:
    """Compute the load of ideal heaters under given prices.

    Over several days, heaters plan again each noon, as in `backtest`.

    Parameters
    ----------
    scenario : Scenario
        The fleet, from `load`. Without a market or a target, the run has no error.
    prices : path-like
        A file of unbroken slots with prices in ct/kWh, which may be negative. It sets the period.

    Returns
    -------
    Run
        The given prices, and the load in kW under them.

    Raises
    ------
    InputError
        If the file cannot be read, has a gap, or is longer than 3,660 days.
    """
    timezone = scenario.timezone
    series = prices if isinstance(prices, Series) else read_prices(Path(prices), timezone)
    first, *others = series.unbroken_runs()
    if others:
        gap = iso_time(first.end_s[-1], timezone)
        raise InputError(
            f"{series.source}: there is no price for {gap}; the slots must be unbroken"
        )
    days = series.days(timezone)
    if len(days) > MAX_DAYS:
        raise InputError(f"{series.source}: it has {len(days)} days, and the limit is {MAX_DAYS}")
    if scenario.slot_minutes:
        series = join([series.day(day, timezone, scenario.slot_minutes) for day in days])
    scenario.refuse_uncapped(series)
    aimed = scenario.market or scenario.target or scenario.surplus
    target = scenario.target_on(series) if aimed else None
    return assess("evaluate", scenario, series, target)


def price_as_bid(
    scenario: Scenario, day: date, tariff: Tariff, method: str, previous: Path | None, bid: Series
) -> Run:
    """As `price` with `rolling`, with the prices that the day's bid rested on."""
    days: DayChain[Chain | None] = DayChain(scenario, day, found=[bid.values])
    return _price_chain("price", days, tariff, method, load_chain(previous) if previous else None)


def _price_chain(
    command: str, days: DayChain[Chain | None], tariff: Tariff, method: str, before: Chain | None
) -> Run:
    priced, chain = price_days(days, tariff, _method(method), before, method)
    midnight_c = temperatures_at(days.scenario, before, priced[0], 0) if before else None
    run = assess(command, days.scenario, join(priced), join(days.targets), midnight_c)
    return _priced(replace(run, chain=chain), method, tariff, midnight_c)


def _method(name: str) -> Method:
    if name not in _METHODS:
        raise InputError(f"--method must be {' or '.join(_METHODS)}, not {name!r}")
    return _METHODS[name]


def _priced(run: Run, method: str, tariff: Tariff, start_c: FloatArray | None) -> Run:
    warnings = run.warnings
    above = run.prices.start_s[run.prices.values > tariff.max_price]
    if len(above):
        warnings += (
            f"prices leave the band at {iso_time(above[0], run.scenario.timezone)} and reach "
            f"{run.prices.values.max():g}, above --max-price {tariff.max_price:g}",
        )
    on_edge = knife_edge_percent(run, start_c)
    if on_edge and len(run.scenario.fleet) <= CLEARABLE_ROWS:
        warnings += (
            f"{on_edge:.2g}% of the heaters' plans are as cheap as another to within rounding, so "
            "the load may differ a little from the expected; more --decimals would help",
        )
    details = {"knife_edge_percent": on_edge}
    return replace(run, method=method, tariff=tariff, warnings=warnings, details=details)


def _check_follows(
    scenario: Scenario, chain: Chain | None, day: date, folder: AnyPath | None
) -> None:
    if chain:
        check_follows(scenario, chain.day, chain.afternoon, day, folder)
