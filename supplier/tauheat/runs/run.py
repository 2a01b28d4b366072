"""The result of `price`, `backtest` and `evaluate`."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from tauheat.model.days import iso_time
from tauheat.model.plausibility import (
    PLAUSIBLE_CURRENCIES,
    implausible_market,
    implausible_prices,
    implausible_target,
)
from tauheat.model.scenario import AnyPath
from tauheat.readers.tables import csv_text
from tauheat.report.figures import energy_kwh, market_currency, summary_entries
from tauheat.report.page import report_html
from tauheat.report.results import Results
from tauheat.runs import checkpoint
from tauheat.runs.ideal_state import STATE_FILE, state_bytes
from tauheat.support.backups import replace_files
from tauheat.twin import history

SUMMARY_FORMAT = 1
_MOST_MARKET_WARNINGS = 3


@dataclass(frozen=True, eq=False)
class Run(Results):
    """Prices, what the fleet does under them, and what it would do otherwise.

    The pricing functions and `evaluate` return one. Its public parts are `summary`, `table`,
    `save` and the attribute below.

    Attributes
    ----------
    warnings : tuple of str
        Choices made in reading the files, and anything that looks wrong.
    """

    def __post_init__(self) -> None:
        warnings = dict.fromkeys([*self.warnings, *filter(None, _input_warnings(self))])
        object.__setattr__(self, "warnings", tuple(warnings))

    def table(self) -> dict[str, list[Any]]:
        """The columns of prices.csv, ready for ``pandas.DataFrame``.

        Returns
        -------
        dict of list
            An entry for each slot in ``start`` (ISO 8601), ``price_ct_kwh``, ``target_kw`` and
            ``expected_kw``. Runs for real fleets add ``expected_low_kw``, ``expected_high_kw`` and
            ``thermostat_kw``, and runs under a cap ``cap_kw``.
        """
        slots, timezone = self.prices, self.scenario.timezone
        return {
            "start": [iso_time(start_s, timezone) for start_s in slots.start_s],
            "price_ct_kwh": slots.values.tolist(),
            "target_kw": [None] * len(slots) if self.target_kw is None else self.target_kw.tolist(),
            "expected_kw": self.outcome.load_kw.tolist(),
            **{name: column.tolist() for name, column in self.columns.items()},
            **(
                {"cap_kw": self.scenario.caps_kw(slots).tolist()} if self.scenario.is_capped else {}
            ),
        }

    def summary(self) -> dict[str, Any]:
        """The content of summary.json.

        Returns
        -------
        dict
            Among others ``error_percent`` (Eq. 18 in [1]_), ``energy_kwh`` and ``peak_kw``;
            docs/report.md has more.

        References
        ----------
        .. [1] Lübkert, Venzke and Turau (2018), doi:10.1186/s42162-018-0020-8
        """
        fleet, timezone, slots = self.scenario.fleet, self.scenario.timezone, self.prices
        load_kw, tariff = self.outcome.load_kw, self.tariff
        entries = {
            "format": SUMMARY_FORMAT,
            "command": self.command,
            "method": self.method,
            "timezone": timezone.key,
            "start": iso_time(slots.start_s[0], timezone),
            "end": iso_time(slots.end_s[-1], timezone),
            "slots": len(slots),
            "heaters": float(fleet.count.sum()),
            "rolling": self.chain is not None,
            "min_price_ct_kwh": tariff and tariff.min_price,
            "max_price_ct_kwh": tariff and tariff.max_price,
            "decimals": tariff and tariff.decimals,
            "error_percent": self.error_of(load_kw),
            "floor_percent": self.floor and self.error_of(self.floor.load_kw),
            "floor_is_exact": self.floor and self.floor.exact,
            "flat_error_percent": self.error_of(self.flat.load_kw),
            "exchange_error_percent": self.exchange and self.error_of(self.exchange.load_kw),
            "energy_kwh": float((load_kw * slots.length_h).sum()),
            "peak_kw": float(load_kw.max()),
            "hot_water_price_ct_kwh": self.hot_water_price_ct_kwh(self.outcome),
            "flat_hot_water_price_ct_kwh": self.hot_water_price_ct_kwh(self.flat),
            "heaters_too_weak": float(fleet.count[self.outcome.shortfall_kwh > 0].sum()),
            **summary_entries(self),
            **self.details,
            "warnings": list(self.warnings),
        }
        return {key: round(v, 6) if isinstance(v, float) else v for key, v in entries.items()}

    def save(self, folder: AnyPath) -> Path | None:
        """Write the run's folder.

        Parameters
        ----------
        folder : path
            Gets prices.csv, summary.json, report.html and, for a chain of days, its state.

        Returns
        -------
        pathlib.Path or None
            If the folder held another run, the subfolder ``replaced/N`` that now keeps it.

        Raises
        ------
        TauheatError
            If the folder cannot be written. What was there stays.
        """
        folder = Path(folder)
        files: dict[str, str | bytes] = {"prices.csv": _prices_csv(self), **self.files}
        if self.chain:
            files[STATE_FILE] = state_bytes(self.chain)
        files["report.html"] = report_html(self)
        files["summary.json"] = json.dumps(self.summary(), indent=2) + "\n"
        replaced = replace_files(folder, files, family=(STATE_FILE, history.FILE))
        if self.command == "backtest":
            (folder / checkpoint.FILE).unlink(missing_ok=True)
        return replaced


def _input_warnings(run: Run) -> Iterator[str | None]:
    scenario, timezone = run.scenario, run.scenario.timezone
    if run.tariff and market_currency(run) in (None, *PLAUSIBLE_CURRENCIES):
        yield implausible_prices(run.tariff.min_price, run.tariff.max_price)
    if scenario.target and run.target_kw is not None and not scenario.base_load:
        energies_kwh = (energy_kwh(run, kw) for kw in (run.target_kw, run.flat.load_kw))
        yield implausible_target(scenario.target, *energies_kwh)
    if run.tariff and scenario.market and run.market:
        days = run.prices.days(timezone)
        causes = (implausible_market(scenario.market.day(day, timezone), day) for day in days)
        yield from islice(filter(None, causes), _MOST_MARKET_WARNINGS)


def _prices_csv(run: Run) -> str:
    def cell(name: str, value: Any) -> Any:
        if name == "price_ct_kwh":
            return f"{value:.{run.tariff.decimals}f}" if run.tariff else repr(value)
        return f"{value:.6f}" if isinstance(value, float) else value or ""

    table = run.table()
    columns = [[cell(name, value) for value in column] for name, column in table.items()]
    return csv_text(list(table), zip(*columns, strict=True))
