"""Pricing one day after another, over either model: ideal heaters or the twin."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Generic, TypeVar

from tauheat.model.days import day_span_s
from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.series import Series, join
from tauheat.runs.checkpoint import Checkpoint
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError

State = TypeVar("State")
# (state, the day's target, the result of an earlier search or None) -> (next state, that result)
PriceDay = Callable[[State, Series, FloatArray | None], tuple[State, FloatArray]]


class DayChain(Generic[State]):
    """Consecutive days to be priced. A day without a valid target is refused before any work."""

    def __init__(
        self,
        scenario: Scenario,
        first_day: date,
        count: int = 1,
        resume_in: AnyPath | None = None,
        on_day: Callable[[date], None] | None = None,
        found: Sequence[FloatArray] = (),
    ) -> None:
        """`found` are the results of searches that have been made for the first days."""
        self.scenario = scenario
        self.days = [first_day + timedelta(days=ahead) for ahead in range(count)]
        self.targets = [scenario.target_for(day) for day in self.days]
        self._resume_in = Path(resume_in) if resume_in else None
        self._on_day, self._found = on_day, found

    def states(
        self, state: State, price_day: PriceDay[State], options: str, inputs: Iterable[FloatArray]
    ) -> Iterator[State]:
        """The model's state after each day.

        `options` and `inputs` are whatever decides the prices beside the scenario: an interrupted
        chain resumes only if they are the same.
        """
        scenario, whole = self.scenario, join(self.targets)
        arrays = [whole.start_s.astype(float), whole.values]
        arrays += [*map(scenario.draws.shares_on, self.days), *scenario.fleet.columns().values()]
        checkpoint = Checkpoint(
            self._resume_in, f"{options} {scenario.timezone.key}", [*arrays, *inputs]
        )
        known = [*(self._found or checkpoint.days)]
        for number, (day, target) in enumerate(zip(self.days, self.targets, strict=True)):
            kept = known[number] if number < len(known) else None
            state, found = price_day(state, target, kept)
            if kept is None:
                checkpoint.add(found)
            if self._on_day:
                self._on_day(day)
            yield state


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
