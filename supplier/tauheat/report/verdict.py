"""The page's first words: how well the fleet follows, why, and what to do about it."""

from typing import NamedTuple

import numpy as np

from tauheat.model.scenario import CAP_TOLERANCE
from tauheat.report import figures
from tauheat.report.results import Results
from tauheat.report.track_record import missed_badly
from tauheat.report.wording import amount, fixed, span_text
from tauheat.support.arrays import FloatArray

CLOSE_PERCENT = 10.0
_LEAST_GAIN = 0.95  # of the error under a flat price
_ENOUGH_KINDS = 20
_ENOUGH_TICKS = 5000  # in the highest price: two decimals are too few for 35 ct
_ENOUGH_DITHERED_TICKS = 1000  # real controllers part themselves, so two decimals do
_ENERGY_MISMATCH = 0.1
_NOTABLE_PEAK = 1.5  # times that of the target, or of a flat price if that is higher


class Verdict(NamedTuple):
    grade: str  # good, fair, poor or none: a class in the style sheet
    headline: str
    text: str
    advice: list[str]  # text between backticks is shown as code


def verdict(run: Results) -> Verdict:
    """However good the forecast looks, it is poor where the latest ones were."""
    found, fleet = _by_the_forecast(run), run.scenario.fleet
    missed = run.details.get("recent_forecast_error_percent")
    missed = missed or run.details.get("past_forecast_error_percent")
    element_kw = float(np.average(fleet.power_kw, weights=fleet.count))
    if not (missed and missed_badly(missed, run.outcome.load_kw.mean(), element_kw)):
        return found
    advice = (
        "Check that the readings cover the whole fleet, that they are the heaters’ load alone, and "
        "that the fleet file counts every heater."
    )
    headline = f"Recent forecasts missed the meters by {fixed(missed, 0)}%"
    text = f"This one may be as far off. {found.text}"
    return Verdict("poor", headline, text, [advice, *found.advice])


def _by_the_forecast(run: Results) -> Verdict:
    error, flat = run.error_of(run.outcome.load_kw), run.error_of(run.flat.load_kw)
    if error is None or flat is None:
        return _without_target(run)
    if figures.seeks_least_cost(run):
        return _under_a_cap(run)
    floor = (run.error_of(run.floor.load_kw) if run.floor else None) or 0.0
    aim = figures.aim(run)
    text = f"The expected load misses the {aim} by {fixed(error, 1)}% of the {aim}’s energy."
    if run.floor and run.details.get("position") != "bid":
        text += f" Switching every heater directly would miss it by {fixed(floor, 1)}%."
    text += _largest_miss(run) + (_costs(run) if aim == "position" else "")
    subject = "forecast" if figures.has_band(run) else "fleet"  # real homes stray further
    last = [*_about_the_peak(run), *_about_the_cap(run), _what_to_buy(run), *_about_real_homes(run)]
    if error <= CLOSE_PERCENT:
        ready = run.command == "price" and set(run.warnings) <= set(run.scenario.notes)
        ready &= "position" not in run.details  # a job publishes by itself
        advice = ["The prices are ready for `tauheat publish`."] * ready + last
        return Verdict("good", f"The {subject} follows the {aim} closely", text, advice)
    no_gain = error > _LEAST_GAIN * flat
    if floor >= error / 2:
        advice = [_about_the_target(run), *_about_the_prices(run), *last]
        headline = f"The {aim} asks for more than this fleet can do"
        return Verdict("poor" if no_gain else "fair", headline, text, advice)
    about_target = [_about_the_target(run)] * (floor > CLOSE_PERCENT / 2)
    advice = [*_about_the_prices(run), *about_target, *last]
    if no_gain:
        return Verdict("poor", "These prices do no better than a flat price", text, advice)
    return Verdict("fair", f"The {subject} follows the {aim} only roughly", text, advice)


def _without_target(run: Results) -> Verdict:
    load_kw = run.outcome.load_kw
    text = (
        f"Under these prices the fleet draws {amount(figures.energy_kwh(run, load_kw), 'Wh')} and "
        f"peaks at {amount(load_kw.max(), 'W')}, against {amount(run.flat.load_kw.max(), 'W')} "
        "under a flat price."
    )
    advice = ["Give `--target` or `--market` to see how well the load follows a schedule."]
    return Verdict("none", "There is no target to judge these prices by", text, advice)


def _under_a_cap(run: Results) -> Verdict:
    caps_kw = run.scenario.caps_kw(run.prices)
    cap = " to ".join(amount(kw, "W") for kw in sorted({caps_kw.min(), caps_kw.max()}))
    load_kw, high_kw = run.outcome.load_kw, run.columns["expected_high_kw"]
    text = (
        f"The forecast peaks at {amount(load_kw.max(), 'W')}, and its likely range at "
        f"{amount(high_kw.max(), 'W')}. The cap is {cap}."
    )
    text += _costs(run)
    advice = [_what_to_buy(run), *_about_real_homes(run)]
    if np.all(high_kw <= CAP_TOLERANCE * caps_kw):
        return Verdict("good", "The forecast stays under the cap", text, advice)
    advice.insert(0, "Homes must reheat after draws, whatever the price: raise `--peak-cap`.")
    if np.all(load_kw <= caps_kw):
        return Verdict("fair", "The load may pass the cap", text, advice)
    return Verdict("poor", "The forecast passes the cap", text, advice)


def _costs(run: Results) -> str:
    if not run.market:
        return ""
    others_kw = {
        "on thermostats": figures.thermostat_kw(run),
        "under the exchange’s price": run.exchange.load_kw if run.exchange else None,
    }
    kind, unit = "forecast" if run.command == "bid" else "market", figures.market_currency(run)
    text = f" At {kind} prices the load costs {_cost_text(run, run.outcome.load_kw)} {unit}/MWh"
    for case, other_kw in others_kw.items():
        if other_kw is not None:
            text += f"; {case} {_cost_text(run, other_kw)}, with a peak of "
            text += amount(other_kw.max(), "W")
    return text + "."


def _what_to_buy(run: Results) -> str:
    if run.command == "bid":
        return "Buy `bid.csv` at the auction; `bid-mw.csv` has the same schedule in MW."
    if run.details.get("position"):
        return "What is left to buy or sell on the intraday market is in `intraday.csv`."
    if "position" in run.details:
        return "This load was not bought in advance. Buy `intraday.csv` on the intraday market."
    return "Buy for `expected_kw` in prices.csv, not for the target."


def _about_the_cap(run: Results) -> list[str]:
    over = figures.over_cap_percent(run, run.outcome.load_kw)
    return [f"The expected load passes the cap by {fixed(over, 1)}%."] if over and over > 0 else []


def _cost_text(run: Results, load_kw: FloatArray) -> str:
    cost = figures.market_cost(run, load_kw) or 0.0
    return fixed(1000 * cost / (figures.energy_kwh(run, load_kw) or 1), 1)


def _largest_miss(run: Results) -> str:
    stretches = figures.misses(run, run.outcome.load_kw)
    if not stretches:
        return ""
    worst, timezone = stretches[0], run.scenario.timezone
    when = span_text(worst.start_s, worst.end_s, timezone, len(run.prices.days(timezone)) > 1)
    return (
        f" The largest miss is {when}, with {amount(worst.load_kw, 'W')} for a "
        f"{figures.aim(run)} of {amount(worst.target_kw, 'W', worst.load_kw)}."
    )


def _about_the_peak(run: Results) -> list[str]:
    assert run.target_kw is not None
    slots, load_kw, timezone = run.prices, run.outcome.load_kw, run.scenario.timezone
    at = load_kw.argmax()
    if load_kw[at] <= _NOTABLE_PEAK * max(run.target_kw.max(), run.flat.load_kw.max()):
        return []
    when = span_text(int(slots.start_s[at]), int(slots.end_s[at]), timezone, with_day=True)
    return [f"Check that the grid can take the peak of {amount(load_kw[at], 'W')} on {when}."]


def _about_real_homes(run: Results) -> list[str]:
    if not figures.has_band(run):
        return []
    missed = run.details.get("past_forecast_error_percent")
    record = (
        "No readings have checked a forecast yet: they go in the job’s `metered/`, or `--metered`."
        if missed is None
        else f"Earlier forecasts missed the meter readings by {fixed(missed, 1)}%."
    )
    return ["Real homes vary: keep reserve for `expected_low_kw` to `expected_high_kw`.", record]


def _about_the_target(run: Results) -> str:
    assert run.target_kw is not None
    wanted, needed = (figures.energy_kwh(run, kw) for kw in (run.target_kw, run.flat.load_kw))
    if abs(wanted - needed) > _ENERGY_MISMATCH * needed:
        return (
            f"Scale the target: it adds up to {amount(wanted, 'Wh')}, and the fleet needs about "
            f"{amount(needed, 'Wh')}. Prices move heating in time; they hardly change its sum."
        )
    return "Ease the target where it is out of reach: no prices can help there."


def _about_the_prices(run: Results) -> list[str]:
    """Only the causes that this run shows signs of."""
    tariff, prices, fleet = run.tariff, run.prices.values, run.scenario.fleet
    advice = []
    if not tariff:
        advice.append("`tauheat price` computes prices that are made for this fleet and target.")
    elif run.method == "tau":
        advice.append("Try `--method best`, which usually comes much closer than the heuristic.")
    elif prices.max() - prices.min() >= 0.98 * (tariff.high - tariff.low):
        advice.append("The prices fill their band: a wider one (`--max-price`) may help.")
    enough_ticks = _ENOUGH_DITHERED_TICKS if figures.has_band(run) else _ENOUGH_TICKS
    if tariff and tariff.high_ticks < enough_ticks:
        advice.append("The prices are too coarse to tell tanks apart: raise `--decimals`.")
    if _ends_short(run):
        advice.append("A day alone ends with cold tanks. `--rolling` lets them heat for the next.")
    kinds = len(np.unique(np.round(100 * np.log(fleet.tau_h))))
    if kinds < _ENOUGH_KINDS and not figures.has_band(run):
        advice.append(
            "Tanks of like τ answer a price all at once, and this fleet has few different ones. "
            "A more varied fleet follows more finely."
        )
    return advice


def _ends_short(run: Results) -> bool:
    """Whether a day that was priced alone ends below its target, as no tank heats past midnight."""
    if run.command != "price" or run.chain or figures.has_band(run):
        return False
    stretches = figures.misses(run, run.outcome.load_kw)
    return any(s.end_s == run.prices.end_s[-1] and s.load_kw < s.target_kw for s in stretches)
