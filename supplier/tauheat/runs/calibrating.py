"""`calibrate`: fitting a fleet's statistics to its metered load."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

from tauheat.model.scenario import AnyPath, Scenario
from tauheat.model.series import Series, join
from tauheat.readers.inputs import read_metered, read_prices
from tauheat.runs.twin_warnings import open_limits
from tauheat.support.errors import InputError
from tauheat.twin.calibration.operations import fit_fleet
from tauheat.twin.calibration.result import Calibration


def calibrate(
    scenario: Scenario,
    prices: AnyPath | Series,
    metered: AnyPath | Series,
    *,
    realistic: bool = False,
    learned_days: int = 14,
) -> Calibration:
    """Fit a fleet's losses, draws and responsive share to its metered load.

    Parameters
    ----------
    scenario : Scenario
        From `load`: the fleet and the draw profile, as believed.
    prices : path or Series
        The prices that the heaters got, in ct/kWh: a file, a run's folder, or a folder of runs.
    metered : path or Series
        Their summed load in kW, at any step and with any gaps.
    realistic : bool
        Fit the twin, not ideal heaters. A fit serves only the model that it was made for.
    learned_days : int
        For the twin: how long the controllers had watched their homes when the prices begin.

    Returns
    -------
    Calibration
        With the fitted `scenario`, `warnings`, and the errors in percent (Eq. 18) `given_error`,
        `fitted_error` and `held_out_error`. `save(path)` writes the fleet file.

    Raises
    ------
    InputError
        If a file is unusable, or the readings cannot be this fleet's under these prices.
    """
    timezone = scenario.timezone
    if not isinstance(prices, Series):
        prices = _read_runs(Path(prices), timezone)
    if not isinstance(metered, Series):
        metered = read_metered(Path(metered), timezone)
    fitted = replace(scenario, fleet=scenario.fleet.as_installed()) if realistic else scenario
    result = fit_fleet(fitted, prices, metered, learned_days if realistic else None)
    warnings = (*(open_limits(scenario) if realistic else ()), *result.warnings)
    return replace(result, warnings=warnings, notes=(*prices.notes, *metered.notes))


def _read_runs(path: Path, timezone: ZoneInfo) -> Series:
    """A price file, or those of the runs in a folder or in its runs/."""
    if not path.is_dir():
        return read_prices(path, timezone)
    patterns = ("prices.csv", "runs/*/prices.csv", "*/prices.csv")
    files = next(filter(None, (sorted(path.glob(pattern)) for pattern in patterns)), [])
    runs = [read_prices(file, timezone) for file in files if _was_in_force(file.parent)]
    if not runs:
        raise InputError(
            f"{path}: neither it nor a folder in it has a prices.csv that was in force"
        )
    runs.sort(key=lambda run: run.start_s[0])
    for earlier, later in pairwise(runs):
        if earlier.end_s[-1] > later.start_s[0]:
            raise InputError(
                f"{earlier.source} and {later.source} both have prices for "
                f"{later.days(timezone)[0]}; move away the run that the heaters did not get"
            )
    return replace(join(runs), source=str(path))


def _was_in_force(run: Path) -> bool:
    """The daily job notes the days that heaters never got."""
    try:
        return json.loads((run / "job.json").read_bytes())["in_force"] is not False
    except (OSError, ValueError, KeyError, TypeError):
        return True
