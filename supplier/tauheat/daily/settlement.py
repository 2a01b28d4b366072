"""What a folder's days earned and cost, by the meters and at real imbalance prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from tauheat.daily.archive import ArchivedDay, read_archive
from tauheat.daily.exports import exports_in
from tauheat.daily.folder import DayState
from tauheat.daily.job_day import JobDay
from tauheat.daily.notices import note, warn, without_repeats
from tauheat.daily.positions import read_position
from tauheat.model import trading
from tauheat.model.days import day_span_s
from tauheat.model.series import Series
from tauheat.model.trading import ImbalancePrices, Purchase, check_currencies
from tauheat.readers.markets.imbalance import read_imbalance
from tauheat.support.errors import InputError, NotPublishedError, TauheatError

FORMAT = 1
MAX_DAYS = 3660


@dataclass(frozen=True)
class SettledDay:
    day: date
    purchase: Purchase
    revenue: float | None  # None without prices in force: the tariff for such a day is not known
    position: str | None  # where it came from


@dataclass(frozen=True)
class Settlement:
    """What `settle` found.

    Attributes
    ----------
    open_days : dict
        For each day that could not be settled, what it lacks. No total includes such a day.
    """

    days: Sequence[SettledDay]
    open_days: dict[date, str]
    currency: str

    def summary(self) -> dict[str, Any]:
        """What ``tauheat settle --json`` prints.

        Returns
        -------
        dict
            The totals ``revenue``, ``day_ahead_cost``, ``imbalance_cost`` and ``net_result``, and
            the same for each of the ``days``. docs/settlement.md has the other keys.
        """
        earned = sum(day.revenue or 0.0 for day in self.days)
        return {
            "format": FORMAT,
            "currency": self.currency,
            "complete": not self.open_days,
            **_figures(trading.total([day.purchase for day in self.days]), earned),
            "days": [
                {
                    "day": str(day.day),
                    "position": day.position,
                    **_figures(day.purchase, day.revenue),
                }
                for day in self.days
            ],
            "open_days": [{"day": str(day), "lacks": why} for day, why in self.open_days.items()],
        }


def _figures(bought: Purchase, revenue: float | None) -> dict[str, float | None]:
    figures = {
        "revenue": revenue,
        "day_ahead_cost": bought.day_ahead_cost,
        "imbalance_cost": bought.imbalance_cost,
        "net_result": (revenue or 0.0) - bought.total_cost,
        "forecast_error_cost": bought.forecast_error_cost,
        "position_kwh": bought.position_kwh,
        "metered_kwh": bought.load_kwh,
        "short_kwh": bought.short_kwh,
        "long_kwh": bought.long_kwh,
    }
    return {name: value and round(value, 6) for name, value in figures.items()}


def folder_imbalance(job: JobDay) -> ImbalancePrices | None:
    """The prices in imbalance/, if it has any."""
    if not (paths := exports_in(job.folder.root / "imbalance")):
        return None
    return read_imbalance(paths, job.settings.timezone)


class SettlementJob(JobDay):
    """Its `day` is the first."""

    def run(self, days: int) -> Settlement:
        if not 1 <= days <= MAX_DAYS:
            raise InputError(f"--days must be 1 to {MAX_DAYS:,}, not {days:,}")
        with self.folder.alone(), without_repeats():
            if not (imbalance := folder_imbalance(self)):
                raise NotPublishedError(
                    f"{self.folder.root / 'imbalance'} has no imbalance prices yet; put your grid "
                    "operator's exports there"
                )
            for text in imbalance.short.notes:
                note(text)
            archive = read_archive(self.folder, self.settings.timezone)
            runs, metered = {past.day: past for past in archive}, self._metered(archive)
            period = [self.day + timedelta(days=ahead) for ahead in range(days)]
            found = {day: self._settled(day, runs.get(day), metered, imbalance) for day in period}
            settled = [one for one in found.values() if isinstance(one, SettledDay)]
            open_days = {day: why for day, why in found.items() if isinstance(why, str)}
            if not settled:
                raise NotPublishedError(
                    f"no day can be settled yet: {self.day} lacks {open_days[self.day]}"
                )
            _warn_of_gaps(settled, open_days)
            return Settlement(settled, open_days, trading.currency(imbalance.short))

    def _metered(self, archive: Sequence[ArchivedDay]) -> Series | None:
        """A reading counts as money even where it is too odd to learn from."""
        if self.readings and self.settings.metering.whole_homes:
            note("the meters measure whole homes, so the heaters' share is an estimate")
            sent = [past for past in archive if past.record.state != DayState.UNPUBLISHED]
            return self.readings.heaters(sent)
        return self.readings.metered if self.readings else None

    def _settled(
        self, day: date, run: ArchivedDay | None, metered: Series | None, prices: ImbalancePrices
    ) -> SettledDay | str:
        """The day, or what it lacks."""
        span_s = day_span_s(day, self.settings.timezone)
        if not (load := metered and metered.within(*span_s)):
            return "readings in metered/ for all or part of the day"
        if not (imbalance := prices.within(*span_s)):
            return "prices in imbalance/ for all or part of the day"
        try:
            market, holds = self.market.day(day)
        except TauheatError as error:
            if isinstance(error, InputError) and not isinstance(error, NotPublishedError):
                raise  # a faulty file, which waiting would not mend
            return f"the exchange's prices ({error})"
        if holds and not (run and "market" in run.record.overruled):
            return f"sound prices of the exchange ({holds[0].cause})"
        check_currencies(market, imbalance)
        position = read_position(self.folder, day, self.settings.timezone)
        bought = position.power if position else load.with_values(0 * load.values, load.unit)
        in_force = run and run.record.state in (DayState.PUBLISHED, DayState.REPLAYED)
        return SettledDay(
            day,
            trading.purchase(load, bought, market, imbalance),
            trading.revenue(load, run.columns["price_ct_kwh"]) if run and in_force else None,
            position.origin if position else None,
        )


def _warn_of_gaps(settled: Sequence[SettledDay], open_days: dict[date, str]) -> None:
    def listed(days: list[date]) -> str:
        return ", ".join(map(str, days[:3])) + f" and {len(days) - 3} more" * (len(days) > 3)

    for why in dict.fromkeys(open_days.values()):
        days = [day for day in open_days if open_days[day] == why]
        warn(f"not settled, and in no total: {listed(days)}, for lack of {why}")
    if days := [one.day for one in settled if one.revenue is None]:
        warn(f"no prices were in force on {listed(days)}, so the costs count and no revenue does")
    if days := [one.day for one in settled if not one.position]:
        note(f"the load of {listed(days)} was not bought in advance, so all of it is imbalance")
