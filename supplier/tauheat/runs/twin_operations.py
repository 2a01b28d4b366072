"""`price` and `backtest` for real fleets."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.readers.inputs import read_metered
from tauheat.runs.assess_twin import assess
from tauheat.runs.chain import DayChain, check_follows
from tauheat.runs.run import Run
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError
from tauheat.twin.correction import track_record
from tauheat.twin.day import price_day
from tauheat.twin.history import FILE, History, read_history
from tauheat.twin.timeline import blank_days, slot_length_s, stretched

MAX_DAYS = 400
LEARNED_DAYS = 14
_LEAD_DAYS = 2
_DEFAULT_TARIFF = Tariff()


def price_realistic(
    scenario: Scenario,
    day: date | None = None,
    *,
    tariff: Tariff = _DEFAULT_TARIFF,
    rolling: bool = False,
    previous: AnyPath | None = None,
    metered: AnyPath | None = None,
    learned_days: int = LEARNED_DAYS,
) -> Run:
    """As `price`, but against the twin, corrected by the file `metered` on a chain's earlier days.

    A chain starts from thermostats, with controllers that have learned for `learned_days`. A day
    that stands alone is priced as if the days before it had had the same target.
    """
    history = read_history(Path(previous)) if previous else History(learned_days=learned_days)
    day = day or (history.days[-1].day + timedelta(days=1) if previous else scenario.only_day())
    if previous or rolling:
        _check_follows(scenario, history, day, previous)
        return _price_chain("price", DayChain(scenario, day), tariff, history, metered)
    if metered:
        raise InputError("--metered corrects a chain of days, so it needs --rolling or --previous")
    target = scenario.target_for(day)
    history = History(learned_days=learned_days - _LEAD_DAYS)
    for back in range(_LEAD_DAYS, 0, -1):
        slots = blank_days(day - timedelta(days=back), 1, slot_length_s(target), scenario.timezone)
        alike = slots.with_values(stretched(target.values, len(slots)), target.unit)
        history = price_day(scenario, history, alike, tariff, None)
    run = _price_chain("price", DayChain(scenario, day), tariff, history, None)
    return replace(run, files={}, details=run.details | {"rolling": False})


def backtest_realistic(
    scenario: Scenario,
    first_day: date,
    days: int,
    *,
    tariff: Tariff = _DEFAULT_TARIFF,
    previous: AnyPath | None = None,
    metered: AnyPath | None = None,
    learned_days: int = LEARNED_DAYS,
    resume_in: AnyPath | None = None,
    on_day: Callable[[date], None] | None = None,
) -> Run:
    """As `backtest`, with the days priced by `price_realistic`."""
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be 1 to {MAX_DAYS} with --realistic, not {days}")
    history = read_history(Path(previous)) if previous else History(learned_days=learned_days)
    _check_follows(scenario, history, first_day, previous)
    period: DayChain[History] = DayChain(scenario, first_day, days, resume_in, on_day)
    return _price_chain("backtest", period, tariff, history, metered)


def _price_chain(
    command: str,
    days: DayChain[History],
    tariff: Tariff,
    start: History,
    metered_path: AnyPath | None,
) -> Run:
    scenario = days.scenario
    for target in days.targets:
        slot_length_s(target)
    metered = read_metered(Path(metered_path), scenario.timezone) if metered_path else None
    given = [join(days.targets), *([metered] if metered else [])]

    def next_day(
        history: History, target: Series, found: FloatArray | None
    ) -> tuple[History, FloatArray]:
        history = price_day(scenario, history, target, tariff, metered, found)
        return history, np.append(history.days[-1].price_ct_kwh, history.guess_ct_kwh)

    inputs = [metered.start_s.astype(float), metered.values] if metered else []
    histories = list(days.states(start, next_day, f"{tariff} {start.text()}", inputs))
    history, priced = histories[-1], [one.days[-1] for one in histories]
    guess = np.array(history.guess_ct_kwh)
    run = assess(command, scenario, start.days, priced, guess, start.learned_days)
    details, warnings = track_record(history.days[:-2], metered)
    notes = dict.fromkeys([*scenario.notes, *(note for series in given for note in series.notes)])
    return replace(
        run,
        tariff=tariff,
        warnings=(*notes, *warnings),
        details=run.details | details | {"rolling": True},
        files={FILE: history.text()},
    )


def _check_follows(scenario: Scenario, history: History, day: date, folder: AnyPath | None) -> None:
    if history.days:
        check_follows(scenario, history.days[-1].day, history.days[-1].prices, day, folder)
