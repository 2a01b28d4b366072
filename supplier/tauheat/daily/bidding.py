"""One call of `tauheat bid`: forecast the market, price the day, check it, and write the bid."""

import time
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from tauheat.daily.folder import JobRecord, move_into_place
from tauheat.daily.holds import enforce, run_holds
from tauheat.daily.job_day import JobDay
from tauheat.daily.market_forecast import expected_prices
from tauheat.daily.notices import note, warn
from tauheat.daily.outlet import Outlet
from tauheat.daily.positions import BID_FILE, bid_files
from tauheat.model.days import AUCTION_ZONE, GATE_CLOSURE_HOUR, instant_s
from tauheat.publishing.runs import read_summary
from tauheat.readers.markets import market_csv
from tauheat.support.errors import InputError

FORECAST_FILE = "market-forecast.csv"


@dataclass(frozen=True)
class BidResult:
    """What a call of `tauheat bid` did.

    Attributes
    ----------
    day : datetime.date
    bid : pathlib.Path
        The file with the schedule to buy, in kW. Its folder also has it in MW, and a report.
    summary : dict
        That folder's summary.json; empty for a bid that was written by hand.
    is_new : bool
        False if the bid was there already.
    """

    day: date
    bid: Path
    summary: dict[str, Any]
    is_new: bool


class BidJob(JobDay):
    def run(self) -> BidResult:
        place, outlet = self.folder.bid(self.day), Outlet(self.settings)
        with self.working():
            outlet.recover(self.folder, self.day)
            if is_new := not (place / BID_FILE).exists():
                move_into_place(self._checked(self._priced()), place)
                self._warn_if_late()
            elif _is_newer(forecast := self.folder.forecast(self.day), place / BID_FILE):
                note(f"{forecast} is newer than the bid; to bid again, delete {place} first")
            summary = read_summary(place) if (place / "summary.json").exists() else {}
            return BidResult(self.day, place / BID_FILE, summary, is_new)

    def _priced(self) -> Path:
        day, limits, pending = self.day, self.settings.limits, self.folder.pending_bid(self.day)
        if day in self.folder.run_days():
            raise InputError(
                f"{self.folder.run(day)} has the prices of {day} already, so it is too late to "
                f"bid. If you bought something for that day, save it as {self.folder.position(day)}"
            )
        scenario = self.scheduled()
        overruled = enforce(self.band_holds(), limits, day, is_bid=True)
        scenario, holds = expected_prices(scenario, self.market, day)
        overruled += enforce(holds, limits, day, is_bid=True)
        inputs = self.inputs(scenario)
        overruled += enforce(self.coverage_holds(inputs), limits, day, is_bid=True)
        eve = day - timedelta(days=1)
        if inputs.earlier and inputs.earlier[-1].day != eve:
            note(f"{eve} has no prices, so the bid takes it for a day on thermostats")
        if not self.is_priced(pending, inputs):
            run = inputs.priced()
            load = run.prices.with_values(run.outcome.load_kw, "power_kw")
            files = {**run.files, **bid_files(load, scenario.timezone)}
            if scenario.market:
                files[FORECAST_FILE] = market_csv(scenario.market, scenario.timezone)
            self.save(pending, replace(run, command="bid", files=files), inputs, overruled)
        return pending

    def _checked(self, pending: Path) -> Path:
        limits, record = self.settings.limits, JobRecord.read(pending)
        record.overrule(pending, enforce(run_holds(pending, limits), limits, self.day, is_bid=True))
        return pending

    def _warn_if_late(self) -> None:
        closed_s = instant_s(self.day - timedelta(days=1), GATE_CLOSURE_HOUR, AUCTION_ZONE)
        if time.time() > closed_s and not self.is_replay:
            warn(
                f"the auction for {self.day} closed at {GATE_CLOSURE_HOUR}:00 Central European "
                f"time. This bid counts as bought; if it is not, delete {self.folder.bid(self.day)}"
            )


def _is_newer(path: Path, other: Path) -> bool:
    return path.exists() and path.stat().st_mtime > other.stat().st_mtime
