"""One call of the daily job: price, check, publish, and keep up the season's page."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from tauheat.daily.folder import RECORD_FILE, DayState, JobRecord
from tauheat.daily.holds import enforce, run_holds
from tauheat.daily.job_day import JobDay
from tauheat.daily.meters.silence import report_silent, silent_meters
from tauheat.daily.notices import note, warn
from tauheat.daily.outlet import Outlet
from tauheat.daily.past_days import run_columns
from tauheat.daily.positions import INTRADAY_FILE, Position, write_intraday
from tauheat.daily.season import SEASON_FILE, write_season
from tauheat.daily.settings import JobSettings, Limits
from tauheat.model.series import Series
from tauheat.publishing.runs import read_summary
from tauheat.support.errors import HeldError, InputError, TauheatError


@dataclass(frozen=True)
class DailyResult:
    """What a call of the daily job did.

    Attributes
    ----------
    day : datetime.date
    run : pathlib.Path
        The day's run folder.
    summary : dict
        Its summary.json.
    status : str
        What was published, in words.
    season : pathlib.Path
        The season's page.
    trade : str
        What was bought in advance and what is left for the intraday market, in words.
    """

    day: date
    run: Path
    summary: dict[str, Any]
    status: str
    season: Path
    trade: str


class DailyJob(JobDay):
    def __init__(self, root: Path, settings: JobSettings, day: date) -> None:
        super().__init__(root, settings, day)
        self.outlet = Outlet(settings)

    def run(self) -> DailyResult:
        with self.working():
            self.outlet.recover(self.folder, self.day)
            try:
                status = self._publish(self._priced())
            except TauheatError as error:
                self._update_season(str(error) if isinstance(error, HeldError) else None)
                raise
            run, season = self.folder.run(self.day), self.folder.root / SEASON_FILE
            trade = self._left_to_trade(run)
            self._update_season(None)
            return DailyResult(self.day, run, read_summary(run), status, season, trade)

    def _priced(self) -> Path:
        """The day's run. It is priced only if there is none, or none from these very inputs."""
        day, folder = self.day, self.folder
        if day in folder.run_days():
            if folder.bid(day).exists() or folder.position(day).exists():
                self._late_market()  # for the season's page
            return folder.run(day)
        position = self.position(day)
        scenario, limits = self.scenario if position else self.scheduled(), self._limits()
        overruled = enforce(self.band_holds(), limits, day)
        if position:
            market = self._late_market()
        else:
            market, holds = self.market.day(day)
            overruled += enforce(holds, limits, day)
        inputs = self.inputs(replace(scenario, market=market), position)
        overruled += enforce(self.coverage_holds(inputs), limits, day)
        if not self.is_priced(folder.pending(day), inputs):
            run = inputs.priced()
            details = run.details | {"position": position and position.origin}
            self.save(folder.pending(day), replace(run, details=details), inputs, overruled)
        return folder.pending(day)

    def _late_market(self) -> Series | None:
        """A position is followed without the exchange's prices, so nothing waits for them."""
        try:
            market, holds = self.market.day(self.day, attempts=1)
        except TauheatError as error:
            note(f"{error}. Following the position does not need the exchange's prices")
            return None
        for hold in holds:
            warn(f"{hold.cause}. To put it right: {hold.remedy}")
        return None if holds else market

    def _limits(self) -> Limits:
        """What was overruled for the bid is not held against its day again."""
        limits = self.settings.limits
        with suppress(InputError):
            overruled = {*JobRecord.read(self.folder.bid(self.day)).overruled}
            overruled &= {"band", "coverage", "peak"}
            return replace(limits, accepted=limits.accepted | overruled)
        return limits

    def _publish(self, run: Path) -> str:
        day, limits, record = self.day, self._limits(), JobRecord.read(run)
        too_late = self.is_replay and self.outlet.published().end_s > self.end_s
        if not ((run / RECORD_FILE).exists() or too_late or self.outlet.holds(run)):
            record = replace(record, state=DayState.UNPUBLISHED)  # priced by hand
            record.write(run)
        if record.state == DayState.UNPUBLISHED:
            record.overrule(run, enforce(run_holds(run, limits), limits, day))
        if too_late:
            if run == self.folder.pending(day):
                self.folder.commit(day)
            return f"Nothing published: {day} is over, and later prices are out"
        try:
            return self.outlet.publish(run)
        finally:
            self.outlet.record_states(self.folder)  # also if the broker failed after the file

    def _left_to_trade(self, run: Path) -> str:
        """The position may have changed since the day was priced."""
        timezone = self.settings.timezone
        try:
            position = self.position(self.day)
            expected = run_columns(run, self.day, timezone)["expected_kw"]
        except InputError as error:
            warn(f"{error}; {run / INTRADAY_FILE} is not up to date")
            return "What is left to trade is not known"
        buy_kwh, sell_kwh = write_intraday(run, expected, position, timezone)
        left = f"buy {buy_kwh:,.1f} kWh and sell {sell_kwh:,.1f} kWh, as in {run / INTRADAY_FILE}"
        left = left if buy_kwh + sell_kwh >= 0.05 else "nothing"
        return f"{_bought(position)}. Left to trade intraday: {left}"

    def _update_season(self, held: str | None) -> None:
        try:
            timezone, days, silent = self.settings.timezone, self.past_days(), None
            if self.any_readings:
                meters = silent_meters(self.any_readings.sums, self.end_s, timezone)
                silent = report_silent(self.folder.root, meters, timezone)
            if days or held:
                write_season(self, days, held, silent)
        except TauheatError as error:
            warn(f"{SEASON_FILE} is not up to date: {error}")


def _bought(position: Position | None) -> str:
    if not position:
        return "This day's load was not bought in advance: it has no bid and no position"
    bought_kwh = position.power.values @ position.power.length_h
    return f"The position is {bought_kwh:,.1f} kWh, from {position.power.source}"
