"""`price` and `backtest` for real fleets."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from tauheat.model.days import instant_s
from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.series import Series, join
from tauheat.model.tariff import Tariff
from tauheat.readers.inputs import read_metered
from tauheat.runs.assess_twin import assess
from tauheat.runs.chain import DayChain, check_follows
from tauheat.runs.run import Run
from tauheat.runs.twin_warnings import chain_warnings, open_limits
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError
from tauheat.twin.band import track_record
from tauheat.twin.day import DayRecords, DayResult, price_day
from tauheat.twin.history import FILE, History, read_history
from tauheat.twin.search import FIRST_STEPS
from tauheat.twin.timeline import blank_days, slot_length_s, stretched

MAX_DAYS = 400
LEARNED_DAYS = 14
_DEFAULT_TARIFF = Tariff()


def price_realistic(
    scenario: Scenario,
    day: date | None = None,
    *,
    tariff: Tariff = _DEFAULT_TARIFF,
    rolling: bool = False,
    previous: AnyPath | None = None,
    metered: AnyPath | Series | None = None,
    learned_days: int = LEARNED_DAYS,
    earlier_prices: Series | None = None,
) -> Run:
    """Price one day for a real fleet, against a simulated twin of it.

    Parameters
    ----------
    scenario : Scenario
        From `load`. A target that is made from the market gets the energy that the fleet needs.
    day : datetime.date, optional
        By default the one after `previous`, or else the only day in the file.
    tariff : Tariff
        The band in ct/kWh, and the decimals.
    rolling : bool
        Start a chain of days, from tanks on their thermostats. With `previous`, allow missed days
        since that run, and keep what it has learned. With neither, the day is priced as if the one
        before had had the same target.
    previous : path, optional
        The folder of the chain's last run.
    metered : path or Series, optional
        The fleet's summed load in kW, with any gaps. The twin adapts to the days that were over at
        noon of the day before.
    learned_days : int
        How long the controllers have watched their homes when a chain starts.
    earlier_prices : Series, optional
        All prices that were in force before the day, in ct/kWh, if they are not just the chain's.
        Where they have a gap, heaters were on their thermostats.

    Returns
    -------
    Run
        Its `expected_kw` is the forecast of the load.

    Raises
    ------
    InputError
        If a file is unusable, the day does not follow `previous`, or the peak cap is too low.
    """
    history = _history(previous, learned_days)
    day = day or (history.days[-1].day + timedelta(days=1) if previous else scenario.only_day())
    if previous or rolling:
        _check_follows(scenario, history, day, previous, allow_gap=rolling)
        records = DayRecords(_readings(scenario, metered), earlier_prices)
        return _price_chain("price", scenario, day, tariff, history, records)
    if metered:
        raise InputError("--metered corrects a chain of days, so it needs --rolling or --previous")
    history = _day_before(_as_installed(scenario), day, tariff, learned_days)
    run = _price_chain("price", scenario, day, tariff, history, DayRecords())
    return replace(run, files={}, details=run.details | {"rolling": False})


def backtest_realistic(
    scenario: Scenario,
    first_day: date,
    days: int,
    *,
    tariff: Tariff = _DEFAULT_TARIFF,
    previous: AnyPath | None = None,
    metered: AnyPath | Series | None = None,
    learned_days: int = LEARNED_DAYS,
    resume_in: AnyPath | None = None,
    on_day: Callable[[date], None] | None = None,
) -> Run:
    """Price a chain of days for a real fleet, as daily runs of `price_realistic` would have.

    Parameters
    ----------
    scenario, tariff, previous, metered, learned_days
        As for `price_realistic`.
    first_day : datetime.date
    days : int
        1 to 400.
    resume_in : path, optional
        Finished days are kept in this folder, and a later call takes them from there.
    on_day : callable, optional
        Called with each day when it is priced.

    Returns
    -------
    Run

    Raises
    ------
    InputError
        As `price_realistic`, and if `days` is out of range.
    """
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be 1 to {MAX_DAYS} with --realistic, not {days}")
    history = _history(previous, learned_days)
    _check_follows(scenario, history, first_day, previous, allow_gap=False)
    records, chain = DayRecords(_readings(scenario, metered)), (days, resume_in, on_day)
    return _price_chain("backtest", scenario, first_day, tariff, history, records, *chain)


def price_from_records(
    scenario: Scenario,
    day: date,
    tariff: Tariff,
    previous: Path | None,
    records: DayRecords,
    learned_days: int = LEARNED_DAYS,
) -> Run:
    """A job's day: as `price_realistic` with `rolling`, and it may go on from the day's bid."""
    history = _history(previous, learned_days)
    _check_follows(scenario, history, day, previous, allow_gap=True)
    return _price_chain("price", scenario, day, tariff, history, records)


def _history(previous: AnyPath | None, learned_days: int) -> History:
    return read_history(Path(previous)) if previous else History(learned_days=learned_days)


def _readings(scenario: Scenario, metered: AnyPath | Series | None) -> Series | None:
    if isinstance(metered, Series):
        return metered
    return read_metered(Path(metered), scenario.timezone) if metered else None


def _price_chain(
    command: str,
    given: Scenario,
    first_day: date,
    tariff: Tariff,
    start: History,
    records: DayRecords,
    count: int = 1,
    resume_in: AnyPath | None = None,
    on_day: Callable[[date], None] | None = None,
) -> Run:
    scenario, results = _as_installed(given), list[DayResult]()
    days: DayChain[History] = DayChain(scenario, first_day, count, resume_in, on_day)
    for target in days.targets:
        slot_length_s(target)
    metered = records.metered

    def next_day(
        history: History, target: Series, found: FloatArray | None
    ) -> tuple[History, FloatArray]:
        results.append(price_day(scenario, history, target, tariff, records, found))
        return results[-1].history, results[-1].found

    inputs = [metered.start_s.astype(float), metered.values] if metered else []
    inputs += [scenario.market.values] if scenario.market else []
    inputs += map(scenario.caps_kw, days.targets)
    options = f"{tariff} {scenario.max_ramp_kw} {scenario.imbalance_price_per_mwh} {start.text()}"
    *_, history = days.states(start, next_day, options, inputs)
    run = assess(command, scenario, start.days, results)

    over = [past for past in history.days if (days.days[-1] - past.day).days > 1]
    error, warnings = track_record(over, metered)
    details = {
        "metered_days": history.knowledge.metered_days if history.knowledge else 0,
        "past_forecast_error_percent": error,
        "rolling": True,
    }
    files = [join(days.targets), *([metered] if metered else [])]
    notes = [*scenario.notes, *(note for series in files for note in series.notes)]
    before_s = instant_s(first_day - timedelta(days=1), 0, scenario.timezone)
    is_new = not start.days and records.earlier_prices is None
    unpriced = metered and is_new and metered.start_s[0] < before_s
    warnings += chain_warnings(run, metered if unpriced else None)
    return replace(
        run,
        tariff=tariff,
        warnings=tuple(dict.fromkeys([*notes, *open_limits(given), *warnings])),
        details=run.details | details,
        files={FILE: history.text()},
    )


def _as_installed(scenario: Scenario) -> Scenario:
    """Under a peak cap the twin finds its own target, so the one for ideal heaters is not made."""
    if scenario.seeks_least_cost:
        scenario = replace(scenario, reachable_target=None)
    return replace(scenario, fleet=scenario.fleet.as_installed())


def _day_before(scenario: Scenario, day: date, tariff: Tariff, learned_days: int) -> History:
    """A chain of one day like this one, roughly priced."""
    target = scenario.target_for(day)
    slots = blank_days(day - timedelta(days=1), 1, slot_length_s(target), scenario.timezone)

    def moved(series: Series) -> Series:
        values = series.on_slots_of(target, scenario.timezone).values
        return slots.with_values(stretched(values, len(slots)), series.unit)

    caps_kw = stretched(scenario.caps_kw(target), len(slots))
    alike = replace(
        scenario,
        market=scenario.market and moved(scenario.market),
        slot_caps=scenario.slot_caps and slots.with_values(caps_kw, "cap_kw"),
    )
    history = History(learned_days=learned_days - 1)
    return price_day(alike, history, moved(target), tariff, DayRecords(), steps=FIRST_STEPS).history


def _check_follows(
    scenario: Scenario, history: History, day: date, folder: AnyPath | None, allow_gap: bool
) -> None:
    if not history.days:
        return
    last, next_day = history.days[-1], history.days[-1].day + timedelta(days=1)
    if day > next_day and not allow_gap:
        raise InputError(
            f"{folder} ends with {last.day}, so {next_day} was missed. Heaters without prices fall "
            f"back on their thermostat: price {day} with both --rolling and --previous, which "
            "keeps what the meters have taught"
        )
    check_follows(scenario, last.day, last.prices, min(day, next_day), folder)
