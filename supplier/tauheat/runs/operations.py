"""The operator's three jobs: price a day, price many, and judge given prices."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from tauheat.ideal.chain import Chain, alone_problem, extend, rolling_problem, temperatures_at
from tauheat.ideal.pricing.best import best_method
from tauheat.ideal.pricing.edges import CLEARABLE_ROWS
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.pricing.tau import tau_method
from tauheat.model.days import day_span_s, iso_time
from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.readers.inputs import read_prices
from tauheat.runs.assess import assess, knife_edge_percent
from tauheat.runs.checkpoint import Checkpoint
from tauheat.runs.folder import load_chain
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
        return _price_chain("price", scenario, [day], tariff, method, chain)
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
    period = [first_day + timedelta(days=ahead) for ahead in range(days)]
    folder = Path(resume_in) if resume_in else None
    return _price_chain("backtest", scenario, period, tariff, method, chain, folder, on_day)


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
    command: str,
    scenario: Scenario,
    days: list[date],
    tariff: Tariff,
    method: str,
    chain: Chain | None,
    resume_in: Path | None = None,
    on_day: Callable[[date], None] | None = None,
) -> Run:
    targets = [scenario.target_for(day) for day in days]  # a bad day is refused before any work
    whole = join(targets)
    inputs = [whole.start_s.astype(np.float64), whole.values, *map(scenario.draws.shares_on, days)]
    inputs += scenario.fleet.columns().values()
    if chain:
        inputs += [
            chain.temperatures_for(scenario.fleet),
            chain.afternoon.values,
            chain.usual_shape,
        ]
    checkpoint = Checkpoint(resume_in, f"{method} {tariff} {scenario.timezone.key}", inputs)
    before, priced = chain, []
    for number, (day, target) in enumerate(zip(days, targets, strict=True)):
        if number == len(checkpoint.days):
            problem = rolling_problem(scenario, target, tariff, chain)
            checkpoint.add(_day_prices(problem, target, method).values)
        priced.append(target.with_values(checkpoint.days[number], "price_ct_kwh"))
        chain = extend(scenario, chain, target, priced[-1])
        if on_day:
            on_day(day)
    start_c = temperatures_at(scenario, before, priced[0], 0) if before else None
    run = assess(command, scenario, join(priced), whole, start_c)
    return _priced(replace(run, chain=chain), method, tariff, start_c)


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


def check_follows(
    scenario: Scenario, last_day: date, last_prices: Series, day: date, folder: AnyPath | None
) -> None:
    """Refuse a day that is not the one after the last of the chain in this folder."""
    next_day = last_day + timedelta(days=1)
    if day < next_day:
        raise InputError(
            f"{folder} ends with {last_day}, so it cannot come before {day}; "
            f"--previous takes the run for {day - timedelta(days=1)}"
        )
    if day > next_day:
        raise InputError(
            f"{folder} ends with {last_day}, so {next_day} was missed. Heaters without prices "
            f"fall back on their thermostat: start a new chain for {day} with --rolling in place "
            f"of --previous. To fill the gap instead, run backtest --previous {folder} "
            f"--from {next_day} --days {(day - next_day).days} and continue from its folder"
        )
    if last_prices.end_s[-1] != day_span_s(day, scenario.timezone)[0]:
        raise InputError(f"{folder} was priced in another time zone than {scenario.timezone.key}")
