"""The operator's three jobs: price a day, price many, and judge given prices."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from tauheat.ideal.chain import Chain, alone_problem, extend, rolling_problem, temperatures_at
from tauheat.ideal.pricing.best import best_method
from tauheat.ideal.pricing.edges import CLEARABLE_ROWS
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.pricing.tau import tau_method
from tauheat.model.days import iso_time
from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.readers.inputs import read_prices
from tauheat.runs.assess import assess, knife_edge_percent
from tauheat.runs.chain import DayChain, check_follows
from tauheat.runs.ideal_state import load_chain
from tauheat.runs.run import Run
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

MAX_DAYS = 3660
_METHODS: dict[str, Callable[[Problem], FloatArray]] = {"best": best_method, "tau": tau_method}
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
    """Price one day: alone, as the first of a chain, or after the run in the folder `previous`.

    Without `day`, it is the one after `previous`, or else the only day in the file.
    """
    chain = load_chain(Path(previous)) if previous else None
    day = day or (chain.day + timedelta(days=1) if chain else scenario.only_day())
    if chain or rolling:
        _check_follows(scenario, chain, day, previous)
        return _price_chain("price", DayChain(scenario, day), tariff, method, chain)
    target = scenario.target_for(day)
    prices = _day_prices(alone_problem(scenario, target, tariff), target, method)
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
    """Price a chain of days as daily runs would have, calling `on_day` after each.

    Finished days are kept in the folder `resume_in`, and a later call takes them from there.
    """
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be 1 to {MAX_DAYS}, not {days}")
    chain = load_chain(Path(previous)) if previous else None
    _check_follows(scenario, chain, first_day, previous)
    period: DayChain[Chain | None] = DayChain(scenario, first_day, days, resume_in, on_day)
    return _price_chain("backtest", period, tariff, method, chain)


def evaluate(scenario: Scenario, prices: AnyPath | Series) -> Run:
    """Play the prices in a file, over its whole period, as `backtest` plays its own."""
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
    aimed = scenario.market or scenario.target or scenario.surplus
    target = scenario.target_on(series) if aimed else None
    return assess("evaluate", scenario, series, target)


def _price_chain(
    command: str, days: DayChain[Chain | None], tariff: Tariff, method: str, before: Chain | None
) -> Run:
    scenario, priced = days.scenario, []

    def price_day(
        chain: Chain | None, target: Series, found: FloatArray | None
    ) -> tuple[Chain, FloatArray]:
        if found is None:
            problem = rolling_problem(scenario, target, tariff, chain)
            found = _day_prices(problem, target, method).values
        priced.append(target.with_values(found, "price_ct_kwh"))
        return extend(scenario, chain, target, priced[-1]), found

    inputs = []
    if before:
        start_c = before.temperatures_for(scenario.fleet)
        inputs = [start_c, before.afternoon.values, before.usual_shape]
    (chain,) = deque(days.states(before, price_day, f"{method} {tariff}", inputs), maxlen=1)
    midnight_c = temperatures_at(scenario, before, priced[0], 0) if before else None
    run = assess(command, scenario, join(priced), join(days.targets), midnight_c)
    return _priced(replace(run, chain=chain), method, tariff, midnight_c)


def _day_prices(problem: Problem, target: Series, method: str) -> Series:
    if method not in _METHODS:
        raise InputError(f"--method must be {' or '.join(_METHODS)}, not {method!r}")
    return target.with_values(_METHODS[method](problem)[problem.day], "price_ct_kwh")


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
