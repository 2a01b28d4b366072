"""What an operator should hear of a run for a real fleet."""

import numpy as np

from tauheat.model.days import iso_time
from tauheat.model.fleet import INSTALLED_C
from tauheat.model.scenario import CAP_TOLERANCE, Scenario
from tauheat.model.series import Series
from tauheat.runs.run import Run


def open_limits(scenario: Scenario) -> list[str]:
    fleet = scenario.fleet
    rows = {name: rows for name, rows in fleet.left_open.items() if rows.any()}
    if not rows:
        return []
    heaters = fleet.count[np.any([*rows.values()], axis=0)].sum()
    values = " and ".join(f"{INSTALLED_C[name]:g}" for name in rows)
    return [
        f"{scenario.fleet_source or 'the fleet'} gives no {' and '.join(rows)} for {heaters:,.0f} "
        f"heaters; they are priced with a controller's default of {values} °C"
    ]


def chain_warnings(run: Run, unpriced: Series | None) -> list[str]:
    """`unpriced` are readings that begin before any known prices."""
    warnings, scenario = [], run.scenario
    if unpriced:
        warnings.append(
            f"{unpriced.source or 'the meters'}: the prices before this chain are not known, so "
            "only the daily energy of those days is learned from. To go on after missed days, give "
            "--previous with the last run as well as --rolling"
        )
    high_kw, caps_kw = run.columns["expected_high_kw"], scenario.caps_kw(run.prices)
    at = (high_kw - CAP_TOLERANCE * caps_kw).argmax()
    if high_kw[at] > CAP_TOLERANCE * caps_kw[at]:
        warnings.append(
            f"the load may pass the cap of {caps_kw[at]:g} kW: up to {high_kw[at]:,.0f} kW at "
            f"{iso_time(run.prices.start_s[at], scenario.timezone)}, where prices cannot hold the "
            "heaters back"
        )
    steps_kw = np.abs(np.diff(run.outcome.load_kw))
    if scenario.max_ramp_kw and steps_kw.max() > CAP_TOLERANCE * scenario.max_ramp_kw:
        warnings.append(
            f"the forecast passes --max-ramp {scenario.max_ramp_kw:g}: it moves by "
            f"{steps_kw.max():,.0f} kW at "
            f"{iso_time(run.prices.start_s[steps_kw.argmax() + 1], scenario.timezone)}"
        )
    return warnings
