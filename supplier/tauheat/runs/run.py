"""The result of `price`, `backtest` and `evaluate`."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tauheat.model.days import iso_time
from tauheat.model.scenario import AnyPath
from tauheat.readers.tables import csv_text
from tauheat.report.figures import summary_entries
from tauheat.report.page import report_html
from tauheat.report.results import Results
from tauheat.runs import checkpoint
from tauheat.runs.ideal_state import STATE_FILE, state_bytes
from tauheat.support.atomic import write_files
from tauheat.twin import history

SUMMARY_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Run(Results):
    """Prices, what the fleet does under them, and what it would do otherwise.

    Public: `summary()`, `table()`, `save()` and `warnings`.
    """

    def table(self) -> dict[str, list[Any]]:
        """The columns of prices.csv."""
        slots, timezone = self.prices, self.scenario.timezone
        return {
            "start": [iso_time(start_s, timezone) for start_s in slots.start_s],
            "price_ct_kwh": slots.values.tolist(),
            "target_kw": [None] * len(slots) if self.target_kw is None else self.target_kw.tolist(),
            "expected_kw": self.outcome.load_kw.tolist(),
            **{name: column.tolist() for name, column in self.columns.items()},
        }

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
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

    def save(self, folder: AnyPath) -> None:
        """Write the run's folder. If that fails, what was there before stays."""
        folder = Path(folder)
        files: dict[str, str | bytes] = {"prices.csv": _prices_csv(self), **self.files}
        if self.chain:
            files[STATE_FILE] = state_bytes(self.chain)
        files["report.html"] = report_html(self)
        files["summary.json"] = json.dumps(self.summary(), indent=2) + "\n"
        write_files(folder, files)
        if self.command == "backtest":
            (folder / checkpoint.FILE).unlink(missing_ok=True)
        if not self.chain:  # one left by an earlier run would not belong to these prices
            (folder / STATE_FILE).unlink(missing_ok=True)
        if history.FILE not in self.files:
            (folder / history.FILE).unlink(missing_ok=True)


def _prices_csv(run: Run) -> str:
    def cell(name: str, value: Any) -> Any:
        if name == "price_ct_kwh":
            return f"{value:.{run.tariff.decimals}f}" if run.tariff else repr(value)
        return f"{value:.6f}" if isinstance(value, float) else value or ""

    table = run.table()
    columns = [[cell(name, value) for value in column] for name, column in table.items()]
    return csv_text(list(table), zip(*columns, strict=True))
