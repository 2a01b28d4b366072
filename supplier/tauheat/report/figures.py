"""What a run means in heat, money and peak load. The page and summary.json share these."""

from typing import Any, NamedTuple

import numpy as np

from tauheat.ideal.play import Outcome
from tauheat.model.days import iso_time
from tauheat.model.trading import currency
from tauheat.report.results import Results
from tauheat.support.arrays import FloatArray

NOTABLE_MISS = 0.05  # of the target's mean
MOST_STRETCHES = 5
BAND_COLUMNS = ("expected_low_kw", "expected_high_kw")
_NOTABLE_CHANGE = 1e-3  # of a bill


class Stretch(NamedTuple):
    """Adjacent slots in which a load stays on one side of the target. Powers are means."""

    start_s: int
    end_s: int
    target_kw: float
    load_kw: float

    @property
    def hours(self) -> float:
        return (self.end_s - self.start_s) / 3600

    @property
    def missed_kwh(self) -> float:
        return abs(self.load_kw - self.target_kw) * self.hours


def misses(run: Results, load_kw: FloatArray) -> list[Stretch]:
    """Where both a load and the run's own are notably off the target, the most energy first."""
    if run.target_kw is None:
        return []
    slots, off_kw = run.prices, load_kw - run.target_kw
    notable_kw = NOTABLE_MISS * np.average(run.target_kw, weights=slots.length_s)
    least_kw = np.minimum(np.abs(off_kw), np.abs(run.outcome.load_kw - run.target_kw))
    side = np.sign(off_kw) * (least_kw > notable_kw)
    firsts = np.flatnonzero(np.diff(side, prepend=np.inf))
    length_s = np.add.reduceat(slots.length_s, firsts)
    columns = [slots.start_s[firsts], slots.start_s[firsts] + length_s]
    means = [
        np.add.reduceat(kw * slots.length_s, firsts) / length_s for kw in (run.target_kw, load_kw)
    ]
    rows = zip(*(column[side[firsts] != 0].tolist() for column in columns + means), strict=True)
    return sorted((Stretch(*row) for row in rows), key=lambda stretch: -stretch.missed_kwh)


def out_of_reach(run: Results) -> list[Stretch]:
    """Where even direct control of every heater misses the target.

    Many plans share the floor's error, so a slot that the prices themselves reach does not count.
    """
    return misses(run, run.floor.load_kw) if run.floor else []


def has_band(run: Results) -> bool:
    """Whether the run says how uncertain its load is, as those for real homes do."""
    return all(name in run.columns for name in BAND_COLUMNS)


def seeks_least_cost(run: Results) -> bool:
    """Whether a real fleet aims at the least market cost. Its target is then its forecast."""
    return has_band(run) and run.scenario.seeks_least_cost


def aim(run: Results) -> str:
    """What the load is to follow, in a word."""
    return "position" if run.details.get("position") else "target"


def caps_kw(run: Results) -> FloatArray | None:
    return run.scenario.caps_kw(run.prices) if run.scenario.is_capped else None


def over_cap_percent(run: Results, load_kw: FloatArray) -> float | None:
    """In the slot that is furthest over its cap; negative if all are under theirs."""
    caps = caps_kw(run)
    return None if caps is None else float(100 * np.max(load_kw / np.maximum(caps, 1e-3) - 1))


def thermostat_kw(run: Results) -> FloatArray | None:
    """The same fleet's load without prices, which runs for real fleets give."""
    return run.columns.get("thermostat_kw")


def energy_kwh(run: Results, load_kw: FloatArray) -> float:
    return float((load_kw * run.prices.length_h).sum())


def responsive_heaters(run: Results) -> FloatArray:
    """How many heaters of each row answer prices."""
    return run.scenario.fleet.count * run.scenario.fleet.responsive_share


def extra_loss_kwh(run: Results, outcome: Outcome) -> float:
    """Heat lost through the tanks' walls, beyond what they lose under a flat price."""
    return float((responsive_heaters(run) * (outcome.lost_kwh - run.flat.lost_kwh)).sum())


def heaters_paying_more(run: Results) -> float:
    """Those whose bill is notably above the one under a flat price."""
    flat_ct = run.flat.cost_ct
    dearer = run.outcome.cost_ct - flat_ct > _NOTABLE_CHANGE * np.abs(flat_ct) + 1e-9
    return float(responsive_heaters(run)[dearer].sum())


def market_currency(run: Results) -> str | None:
    return currency(run.market) if run.market else None


def market_cost(run: Results, load_kw: FloatArray | None) -> float | None:
    """What buying the load on the market costs, in the market's currency."""
    if not run.market or load_kw is None:
        return None
    return energy_kwh(run, load_kw * run.market.values) / 1000


def mean_price_ct_kwh(run: Results) -> float | None:
    """What the fleet pays for a kWh of electricity."""
    used_kwh = energy_kwh(run, run.outcome.load_kw)
    return energy_kwh(run, run.outcome.load_kw * run.prices.values) / used_kwh if used_kwh else None


def summary_entries(run: Results) -> dict[str, Any]:
    timezone = run.scenario.timezone
    stretches, thermostats_kw = out_of_reach(run), thermostat_kw(run)
    return {
        "peak_cap_kw": run.scenario.peak_cap_kw,
        "over_cap_percent": over_cap_percent(run, run.outcome.load_kw),
        "largest_ramp_kw": float(np.abs(np.diff(run.outcome.load_kw)).max(initial=0.0)),
        "flat_peak_kw": float(run.flat.load_kw.max()),
        "extra_loss_kwh": extra_loss_kwh(run, run.outcome),
        "heaters_paying_more": heaters_paying_more(run),
        "market_currency": market_currency(run),
        "market_cost": market_cost(run, run.outcome.load_kw),
        "flat_market_cost": market_cost(run, run.flat.load_kw),
        "thermostat_market_cost": market_cost(run, thermostats_kw),
        "thermostat_peak_kw": None if thermostats_kw is None else float(thermostats_kw.max()),
        "mean_price_ct_kwh": mean_price_ct_kwh(run),
        "out_of_reach_hours": run.floor and float(sum(stretch.hours for stretch in stretches)),
        "out_of_reach": [
            {
                "start": iso_time(stretch.start_s, timezone),
                "end": iso_time(stretch.end_s, timezone),
                "target_kw": round(stretch.target_kw, 6),
                "reachable_kw": round(stretch.load_kw, 6),
            }
            for stretch in sorted(stretches[:MOST_STRETCHES])
        ],
    }
