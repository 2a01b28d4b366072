"""What calibration found, and its files."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from tauheat.model.scenario import AnyPath, Scenario
from tauheat.readers.inputs import draws_csv, fleet_csv
from tauheat.support.arrays import FloatArray
from tauheat.support.backups import replace_file
from tauheat.twin.calibration.adjustment import BASICS, DRAW, LOSS, RESPONSIVE

SUMMARY_FORMAT = 1
_ROUNDED = {"standby_kwh_per_day": 6, "daily_draw_l": 3, "responsive_share": 4}


@dataclass(frozen=True, eq=False)
class Calibration:
    """Errors are Eq. 18 against the metered load, in percent."""

    scenario: Scenario  # with the fitted fleet and profile
    vector: FloatArray
    days: list[date]
    given_error: float
    fitted_error: float
    held_out_error: float | None  # None with a single day
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()  # choices made in reading the files

    def draws_path(self, fleet_path: Path) -> Path | None:
        """Where the profile goes, if it was moved."""
        moved = self.vector[BASICS:].any()
        return fleet_path.with_name(f"{fleet_path.stem}-draws.csv") if moved else None

    def summary(self, fleet_path: Path) -> dict[str, Any]:
        entries = {
            "format": SUMMARY_FORMAT,
            "days": len(self.days),
            "loss_factor": float(np.exp(self.vector[LOSS])),
            "draw_factor": float(np.exp(self.vector[DRAW])),
            "responsive_share": float(self.vector[RESPONSIVE]),
            "given_error_percent": self.given_error,
            "fitted_error_percent": self.fitted_error,
            "held_out_error_percent": self.held_out_error,
            "fleet": str(fleet_path),
            "draws": (path := self.draws_path(fleet_path)) and str(path),
            "warnings": list(self.warnings),
        }
        return {key: round(v, 6) if isinstance(v, float) else v for key, v in entries.items()}

    def save(self, path: AnyPath) -> list[Path]:
        """Write the fleet file, and beside it a profile that was moved. Returns the copies that
        keep what they replace."""
        fleet, fleet_path = self.scenario.fleet, Path(path)
        rounded = {name: getattr(fleet, name).round(digits) for name, digits in _ROUNDED.items()}
        files = {fleet_path: fleet_csv(replace(fleet, **rounded))}
        if draws_path := self.draws_path(fleet_path):
            files[draws_path] = draws_csv(self.scenario.draws)
        return [copy for file, text in files.items() if (copy := replace_file(file, text))]
