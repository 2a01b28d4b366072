"""From simulated weeks to a year's gains against thermostats. Money is for one home."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from math import inf, sqrt
from typing import Any

import numpy as np
from scipy.special import stdtrit

from tauheat import InputError
from tauheat_hil.fleet.business.weeks import Summary
from tauheat_hil.fleet.simulation import OURS, THERMOSTATS

FORMAT = 1
TARIFFS = {"tauheat": OURS, "exchange": "exchange"}
_YEAR_DAYS = 365
_CONFIDENCE = 0.9


@dataclass(frozen=True)
class Assumptions:
    """What the simulation does not know. Money is in the market's currency."""

    device_cost: float
    peak_value_per_kw_year: float
    flat_price_ct_kwh: float
    pass_through_ct_kwh: float

    def __post_init__(self) -> None:
        options = ("device-cost", "peak-value", "flat-price", "pass-through")
        for option, value in zip(options, asdict(self).values(), strict=True):
            if not 0 <= value < inf:
                raise InputError(f"--{option} must be 0 or more, not {value:g}")


def summary(
    weeks: Sequence[Summary], terms: Assumptions, heaters: float, middle_ct_kwh: float
) -> dict[str, Any]:
    """The content of summary.json. The weeks' thermostats were billed at `middle_ct_kwh`."""
    homes = weeks[0]["homes"]
    gains = {
        name: [_gains(week, case, terms, middle_ct_kwh) for week in weeks]
        for name, case in TARIFFS.items()
    }

    def of_case(case: str) -> dict[str, float]:
        own = [week["cases"][case] for week in weeks]
        return {
            "peak_kw": max(one["quarter_hour_peak_kw"] for one in own) / homes,
            "imbalance_percent": float(np.mean([one["position_error_percent"] for one in own])),
            "unmet_percent": float(np.mean([one["unmet_percent"] for one in own])),
        }

    thermostats = of_case(THERMOSTATS)
    tariffs = {
        name: of_case(case)
        | _yearly(gains[name], thermostats["peak_kw"] - of_case(case)["peak_kw"], terms)
        for name, case in TARIFFS.items()
    }
    ours, exchange = tariffs["tauheat"], tariffs["exchange"]
    behind, lower_kw = (
        exchange["energy_gain"] - ours["energy_gain"],
        exchange["peak_kw"] - ours["peak_kw"],
    )
    return {
        "format": FORMAT,
        "currency": weeks[0]["currency"],
        "heaters": heaters,
        "simulated_homes": homes,
        "peak_cap_kw": weeks[0]["peak_cap_kw"] / homes * heaters,
        "assumed_imbalance_per_mwh": weeks[0]["assumed_imbalance_per_mwh"],
        **asdict(terms),
        "thermostats": thermostats,
        **tariffs,
        "break_even_peak_value": behind / lower_kw if behind > 0 and lower_kw > 0 else None,
        "weeks": [
            {"from": week["from"], **{name: gains[name][at] for name in TARIFFS}}
            for at, week in enumerate(weeks)
        ],
    }


def _gains(week: Summary, case: str, terms: Assumptions, middle_ct_kwh: float) -> dict[str, float]:
    """What a year of such weeks would bring."""
    ours, theirs = week["cases"][case], week["cases"][THERMOSTATS]
    per_home_year = _YEAR_DAYS / week["days"] / week["homes"]
    flat_bill_ct = theirs["bill_ct_per_home_day"] * terms.flat_price_ct_kwh / middle_ct_kwh
    household = (flat_bill_ct - ours["bill_ct_per_home_day"]) * _YEAR_DAYS / 100
    # Fees on energy that is no longer used are lost to the grid and the state, not to the supplier.
    fees = (theirs["energy_kwh"] - ours["energy_kwh"]) * terms.pass_through_ct_kwh / 100
    saved = (theirs["net_cost"] - ours["net_cost"] + fees) * per_home_year
    return {"supplier_gain": saved - household, "household_gain": household, "energy_gain": saved}


def _yearly(
    gains: Sequence[dict[str, float]], lower_kw: float, terms: Assumptions
) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    reach = stdtrit(len(gains) - 1, (1 + _CONFIDENCE) / 2) / sqrt(len(gains))
    for key in gains[0]:
        values = np.array([week[key] for week in gains])
        figures[key] = float(values.mean())
        figures[f"{key}_margin"] = float(reach * values.std(ddof=1))
    figures["peak_gain"] = lower_kw * terms.peak_value_per_kw_year
    figures["total_gain"] = figures["energy_gain"] + figures["peak_gain"]
    payers = {
        "payback_years": figures["total_gain"],
        "supplier_payback_years": figures["supplier_gain"] + figures["peak_gain"],
        "household_payback_years": figures["household_gain"],
    }
    return figures | {
        key: terms.device_cost / gain if gain > 0 else None for key, gain in payers.items()
    }
