"""One call of `tauheat bill`. Memory holds one day's readings, and a few sums for each meter."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path

import numpy as np

from tauheat.daily.billing.account import DayTariff, MeterAccount, exact_text, rounded
from tauheat.daily.billing.statement import StatementLine, day_lines, statement_csv, statement_html
from tauheat.daily.day_prices import DayPrices
from tauheat.daily.job_day import JobDay
from tauheat.daily.meters.records import RECORD, UWH_PER_KWH
from tauheat.daily.meters.store import MeterStore
from tauheat.daily.notices import listed, note, warn
from tauheat.daily.readings import metered_group
from tauheat.daily.settlement import period
from tauheat.model.days import local_day
from tauheat.publishing.signed_prices import Standing
from tauheat.readers.tables import csv_text
from tauheat.report.wording import counted, shortened
from tauheat.support.atomic import write_file
from tauheat.support.errors import InputError, NotPublishedError

_COLUMNS = (
    *("meter", "energy_kwh", "amount", "energy_charge", "fees", "vat"),
    *("estimated_percent", "missing_percent", "estimated_kwh", "fallback_kwh", "unsigned_kwh"),
)


@dataclass(frozen=True)
class BillTotals:
    """What `bill` wrote, summed over its meters.

    Attributes
    ----------
    meters : int
    energy_kwh : decimal.Decimal
    energy_charge : decimal.Decimal
        The energy times its prices, before fees and VAT. It is the revenue of `settle`.
    amount : decimal.Decimal
        The sum of the bills, each rounded to two decimals.
    """

    meters: int
    energy_kwh: Decimal
    energy_charge: Decimal
    amount: Decimal


class BillingJob(JobDay):
    """Its `day` is the first."""

    def run(
        self,
        days: int,
        out: Path,
        meter: str | None = None,
        progress: Callable[[float], None] = lambda _: None,
    ) -> BillTotals:
        wanted, terms, timezone = (
            period(self.day, days),
            self.settings.terms,
            self.settings.timezone,
        )
        group = metered_group(self.folder, self.settings)
        if out.resolve().is_relative_to(group.folder.resolve()):
            raise InputError(f"{out}: a bill in {group.folder} would be read as a meter's export")
        if out.suffix.lower() == ".html" and meter is None:
            raise InputError(f"{out}: only a statement can be a page; add --meter, or write CSV")
        with self.working():
            read = group.updated(lambda share: progress(share / 2)).days
            if read.keys().isdisjoint(wanted):
                raise NotPublishedError(
                    f"{group.folder} has no readings from {wanted[0]} to {wanted[-1]} yet"
                )
            prices = self.day_prices(wanted)[0]
            self._check([one for one in prices if one.day in read])
            with group.store() as store:
                accounts = self._accounts(store, prices, meter)
                lines = self._charge(
                    store,
                    prices,
                    accounts,
                    meter is not None,
                    lambda share: progress((1 + share) / 2),
                )
            period_s = prices[-1].slots[-1].end_s - prices[0].slots[0].start_s
            _note_gaps(accounts, period_s)
            if meter is None:
                write_file(out, self._bills_csv(accounts, period_s))
            elif out.suffix.lower() == ".html":
                ((name, account),) = accounts.items()
                write_file(out, statement_html(name, lines, account, terms, timezone))
            else:
                write_file(out, statement_csv(lines, timezone))
        return BillTotals(
            len(accounts),
            Decimal(exact_text(sum((one.energy_kwh for one in accounts.values()), Fraction(0)))),
            Decimal(exact_text(sum((one.energy_charge for one in accounts.values()), Fraction(0)))),
            sum((one.amount(terms) for one in accounts.values()), Decimal(0)),
        )

    def _check(self, prices: Sequence[DayPrices]) -> None:
        """Of the days that have readings."""

        def days_with(*standings: Standing) -> str:
            return listed([one.day for one in prices if one.standings & {*standings}])

        if days := days_with(Standing.UNPROVEN):
            raise InputError(
                f"the archive is damaged, and cannot prove the prices of {days}. Restore it, or "
                "give --accept-archive to bill those days as unsigned"
            )
        if days := days_with(Standing.MISSED, Standing.WITHDRAWN):
            if (fallback := self.settings.terms.fallback_ct_kwh) is None:
                raise InputError(
                    f"no published price was in force for all or part of {days}. State what a kWh "
                    "costs then: give --fallback-price, or set it in [bill] of tauheat.toml"
                )
            note(f"all or part of {days} had no price in force, and costs {fallback} ct/kWh")
        if days := days_with(Standing.UNSIGNED):
            note(f"the prices of {days} are unsigned, and were taken from runs/")

    def _accounts(
        self, store: MeterStore, prices: Sequence[DayPrices], meter: str | None
    ) -> dict[str, MeterAccount]:
        """A named meter that has fallen silent keeps its row, so that it is not overlooked."""
        named = {one.name for one in store.meters() if one.is_named}
        accounts, timezone = {}, self.settings.timezone
        for name, (start_s, end_s) in sorted(store.spans_s().items()):
            first = max(prices[0].day, local_day(start_s, timezone))
            last = min(prices[-1].day, local_day(end_s - 1, timezone))
            if first <= last or (name in named and first <= prices[-1].day):
                accounts[name] = MeterAccount(supplied_days=max(0, (last - first).days + 1))
        if named and (unnamed := [name for name in accounts if name not in named]):
            more = f" and {len(unnamed) - 1:,} more" * (len(unnamed) > 1)
            warn(
                f"{unnamed[0]}{more}: no meter is named there, so each is billed as one of its own"
            )
        if meter is None:
            return accounts
        for name in (meter, "".join(meter.split()).upper()):
            if name in accounts:
                return {name: accounts[name]}
        close = get_close_matches(meter, accounts, 1) or [*accounts][:1]
        raise InputError(
            f"no meter {shortened(meter)!r} has readings for these days; there is {close[0]!r}"
        )

    def _charge(
        self,
        store: MeterStore,
        prices: Sequence[DayPrices],
        accounts: Mapping[str, MeterAccount],
        with_lines: bool,
        progress: Callable[[float], None],
    ) -> list[StatementLine]:
        lines: list[StatementLine] = []
        for done, one in enumerate(prices, 1):
            tariff, records = DayTariff(one, self.settings.terms), np.zeros(0, RECORD)
            for name, records in store.day(one.day, accounts):
                tariff.add(accounts[name], records)
            lines += day_lines(tariff, records) if with_lines else ()
            progress(done / len(prices))
        return lines

    def _bills_csv(self, accounts: Mapping[str, MeterAccount], period_s: int) -> str:
        terms = self.settings.terms
        rows = (
            [
                name,
                exact_text(one.energy_kwh, 3),
                str(one.amount(terms)),
                *(
                    exact_text(part, 2)
                    for part in (one.energy_charge, one.fees(terms), one.vat(terms))
                ),
                str(rounded(Fraction(100 * one.estimated_s, period_s), 2)),
                str(rounded(100 - Fraction(100 * one.read_s, period_s), 2)),
                exact_text(Fraction(one.estimated_uwh, UWH_PER_KWH), 3),
                *(exact_text(kwh, 3) for kwh in (one.fallback_kwh, one.unsigned_kwh)),
            ]
            for name, one in accounts.items()
        )
        return csv_text(_COLUMNS, rows)


def _note_gaps(accounts: Mapping[str, MeterAccount], period_s: int) -> None:
    if lacking := sum(one.read_s < period_s for one in accounts.values()):
        warn(f"readings are missing for {counted(lacking, 'meter')}; that energy is not billed")
    if estimated := sum(one.estimated_s > 0 for one in accounts.values()):
        note(f"some readings are estimates, for {counted(estimated, 'meter')}")
