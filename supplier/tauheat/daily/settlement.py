"""What a folder's days earned and cost, by the meters and at real imbalance prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from tauheat.daily.day_prices import DayPrices
from tauheat.daily.folder import DayState
from tauheat.daily.imbalance import folder_imbalance
from tauheat.daily.job_day import JobDay
from tauheat.daily.notices import listed, note, warn
from tauheat.daily.past_days import PastDay, heaters_by_day
from tauheat.model import trading
from tauheat.model.days import day_span_s
from tauheat.model.series import Series
from tauheat.model.trading import ImbalancePrices, Purchase, check_currencies
from tauheat.publishing.signed_prices import Standing
from tauheat.support.errors import InputError, NotPublishedError, TauheatError

FORMAT = 1
MAX_DAYS = 3660
_WORST_FIRST = (Standing.WITHDRAWN, Standing.MISSED, Standing.UNSIGNED, Standing.SIGNED)


@dataclass(frozen=True)
class SettledDay:
    day: date
    purchase: Purchase
    revenue: float | None  # None where no price was in force, and no fallback is stated
    position: str | None  # where it came from
    unmetered_revenue: float = 0.0  # estimated, of the homes without readings
    prices: str = Standing.SIGNED  # the least favourable standing of any slot
    coverage_percent: float = 100.0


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
        unmetered = sum(day.unmetered_revenue for day in self.days)
        return {
            "format": FORMAT,
            "currency": self.currency,
            "complete": not self.open_days,
            **_figures(trading.total([day.purchase for day in self.days]), earned, unmetered),
            "days": [
                {
                    "day": str(day.day),
                    "position": day.position,
                    "prices": day.prices,
                    "coverage_percent": round(day.coverage_percent, 2),
                    **_figures(day.purchase, day.revenue, day.unmetered_revenue),
                }
                for day in self.days
            ],
            "open_days": [{"day": str(day), "lacks": why} for day, why in self.open_days.items()],
        }


def _figures(bought: Purchase, revenue: float | None, unmetered: float) -> dict[str, float | None]:
    figures = {
        "revenue": revenue,
        "unmetered_revenue": unmetered,
        "day_ahead_cost": bought.day_ahead_cost,
        "imbalance_cost": bought.imbalance_cost,
        "net_result": (revenue or 0.0) + unmetered - bought.total_cost,
        "forecast_error_cost": bought.forecast_error_cost,
        "position_kwh": bought.position_kwh,
        "metered_kwh": bought.load_kwh,
        "short_kwh": bought.short_kwh,
        "long_kwh": bought.long_kwh,
    }
    return {name: value and round(value, 6) for name, value in figures.items()}


def period(first: date, days: int) -> list[date]:
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be 1 to {MAX_DAYS:,}, not {days:,}")
    return [first + timedelta(days=ahead) for ahead in range(days)]


class SettlementJob(JobDay):
    """Its `day` is the first."""

    def run(self, days: int) -> Settlement:
        wanted = period(self.day, days)
        with self.working():
            if not (imbalance := folder_imbalance(self)):
                raise NotPublishedError(
                    f"{self.folder.root / 'imbalance'} has no imbalance prices yet; put your grid "
                    "operator's exports there"
                )
            for text in imbalance.short.notes:
                note(text)
            retail, past_days = self.day_prices(wanted)
            runs, metered = {past.day: past for past in past_days}, self._metered(past_days)
            found = {
                one.day: self._settled(one, runs.get(one.day), metered, imbalance) for one in retail
            }
            settled = [one for one in found.values() if isinstance(one, SettledDay)]
            open_days = {day: why for day, why in found.items() if isinstance(why, str)}
            if not settled:
                raise NotPublishedError(
                    f"no day can be settled yet: {self.day} lacks {open_days[self.day]}"
                )
            _warn_of_gaps(settled, open_days)
            return Settlement(settled, open_days, trading.currency(imbalance.short))

    def _metered(self, runs: Sequence[PastDay]) -> Series | None:
        """A reading counts as money even where it is too odd to learn from."""
        if self.readings and self.settings.metering.whole_homes:
            note("the meters measure whole homes, so the heaters' share is an estimate")
            sent = [past for past in runs if past.record.state != DayState.UNPUBLISHED]
            return self.readings.heaters(sent, heaters_on=heaters_by_day(runs))
        return self.readings.coverage.fleet_load(heaters_by_day(runs)) if self.readings else None

    def _settled(
        self,
        retail: DayPrices,
        run: PastDay | None,
        metered: Series | None,
        prices: ImbalancePrices,
    ) -> SettledDay | str:
        """The day, or what it lacks."""
        day, span_s = retail.day, day_span_s(retail.day, self.settings.timezone)
        if Standing.UNPROVEN in retail.standings:
            return "an archive that proves its prices (--accept-archive takes the run's)"
        if not (self.readings and metered and (load := metered.within(*span_s))):
            return "readings in metered/ for all or part of the day, or of enough of its meters"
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
        position = self.position(day)
        bought = position.power if position else load.with_values(0 * load.values, load.unit)
        coverage, fallback = self.readings.coverage, self.settings.terms.fallback_ct_kwh
        charged = retail.charged_ct_kwh(None if fallback is None else float(fallback))
        revenue, unmetered = None, 0.0
        if None not in charged:
            billable = load if self.settings.metering.whole_homes else coverage.billable_load(day)
            revenue = trading.revenue(billable, retail.series(charged))
            unmetered = round(trading.revenue(load, retail.series(charged)) - revenue, 6) + 0.0
        return SettledDay(
            day,
            trading.purchase(load, bought, market, imbalance),
            revenue,
            position.origin if position else None,
            unmetered,
            next(one for one in _WORST_FIRST if one in retail.standings).value,
            100 * coverage.share(day, run.figure("heaters") if run else None),
        )


def _warn_of_gaps(settled: Sequence[SettledDay], open_days: dict[date, str]) -> None:
    for why in dict.fromkeys(open_days.values()):
        days = [day for day in open_days if open_days[day] == why]
        warn(f"not settled, and in no total: {listed(days)}, for lack of {why}")
    if days := [one.day for one in settled if one.revenue is None]:
        warn(
            f"no prices were in force on {listed(days)}, so the costs count and no revenue does; "
            "set fallback-price in [bill] to what you charged"
        )
    if days := [one.day for one in settled if one.prices == Standing.UNSIGNED]:
        note(f"the prices of {listed(days)} are unsigned, and were taken from runs/")
    if days := [one.day for one in settled if one.coverage_percent < 100]:
        note(
            f"some meters lack readings on {listed(days)}. The load is scaled up from the others, "
            "and the revenue of that part is counted apart, as unmetered"
        )
    if days := [one.day for one in settled if not one.position]:
        note(f"the load of {listed(days)} was not bought in advance, so all of it is imbalance")
