"""A picture of a run: up to a week in detail, and the bills."""

import io

import matplotlib.dates as mdates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from tauheat_core.tank import TAP_C
from tauheat_hil.rig.trial import RigRun

LABELS = {
    "firmware": "Firmware",
    "surplus_switch": "Surplus switch",
    "surplus_top_up": "Switch with top-up",
    "thermostat": "60 °C thermostat",
    "cheapest_hours": "Cheapest hours",
    "perfect_foresight": "Perfect foresight",
}
_SHOWN_DAYS = 7
_ORANGE, _BLUE, _GREY, _RED = "#e69f00", "#0072b2", "#8a8a8a", "#c0392b"
_Times = NDArray[np.datetime64]


def plot_png(trial: RigRun) -> bytes:
    figure = Figure(figsize=(12, 9), layout="constrained")
    prices, temperatures, taps, bills = figure.subplots(4, height_ratios=(2, 3.5, 1.5, 1.5))
    shown, timezone = _shown_steps(trial), trial.scenario.tariff.timezone
    times = trial.scenario.times_s[shown].astype("datetime64[s]")
    _draw_prices(prices, trial, shown, times)
    _draw_temperatures(temperatures, trial, shown, times)
    _draw_taps(taps, trial, shown, times)
    for axes in (prices, temperatures, taps):
        axes.set_xlim(times[0], times[-1])
        locator = mdates.AutoDateLocator(tz=timezone)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, tz=timezone))  # type: ignore[no-untyped-call]
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=6, frameon=False)
    _draw_bills(bills, trial)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    title = f"{trial.scenario.tank.volume_l:g} l tank; {trial.people}"
    figure.suptitle(title, x=0.01, ha="left", parse_math=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()


def _shown_steps(trial: RigRun) -> slice:
    """The week that holds the first fault, or else the last one."""
    scenario = trial.scenario
    starts = scenario.day_starts
    first = len(starts) - 1 - _SHOWN_DAYS
    if trial.faults:
        struck = np.searchsorted(scenario.times_s, min(fault.from_s for fault in trial.faults))
        first = min(first, int(np.searchsorted(starts, struck)) - 2)
    first = max(0, first)
    return slice(starts[first], starts[min(first + _SHOWN_DAYS, len(starts) - 1)])


def _shade(axes: Axes, times: _Times, where: NDArray[np.bool_], colour: str, label: str) -> None:
    across = axes.get_xaxis_transform()
    axes.fill_between(
        times, 0, where, transform=across, step="post", color=colour, alpha=0.3, lw=0, label=label
    )


def _draw_prices(axes: Axes, trial: RigRun, shown: slice, times: _Times) -> None:
    axes.plot(times, trial.scenario.prices_ct_kwh[shown], color="black", lw=1, label="price")
    _shade(axes, times, trial.played.trace.relay[shown], _ORANGE, "relay on")
    axes.set_ylabel("ct/kWh")
    scenario = trial.scenario
    if scenario.surplus_kw.any():
        covered = np.minimum(1.0, scenario.surplus_kw[shown] / scenario.tank.power_kw)
        prices = scenario.prices_ct_kwh[shown]
        mixed = prices + covered * (scenario.feed_in_ct_kwh - prices)
        axes.plot(times, mixed, color=_BLUE, lw=0.5, zorder=1, label="with surplus")


def _draw_temperatures(axes: Axes, trial: RigRun, shown: slice, times: _Times) -> None:
    trace = trial.played.trace
    sensors = axes.plot(times, trial.played.sensors_c[shown], color=_GREY, lw=0.6)
    sensors[0].set_label("sensors")
    axes.plot(times, trace.top_c[shown], color=_RED, lw=1.2, label="top")
    axes.plot(times, trace.mean_c[shown], color="black", lw=1.2, label="mean")
    axes.plot(times, trace.estimate_c[shown], color=_BLUE, lw=1.2, label="firmware's estimate")
    axes.axhline(TAP_C, color=_GREY, lw=0.8, ls=":", label="tap")
    faulty = np.array([bool(codes) for codes in trial.played.faults[shown]])
    if faulty.any():
        _shade(axes, times, faulty, _GREY, "fault shown")
    axes.set_ylabel("°C")


def _draw_taps(axes: Axes, trial: RigRun, shown: slice, times: _Times) -> None:
    tap_l = trial.scenario.tap_l[shown]
    firsts = np.arange(0, len(tap_l), 15)
    quarter_l = np.add.reduceat(tap_l, firsts)
    cool = np.add.reduceat(trial.played.trace.unmet_kwh[shown], firsts) > 0
    axes.vlines(times[firsts], 0, quarter_l, color=_BLUE, label="drawn")
    axes.vlines(times[firsts][cool], 0, quarter_l[cool], color=_RED, label="partly below 40 °C")
    axes.set_ylabel("l in 15 min")


def _draw_bills(axes: Axes, trial: RigRun) -> None:
    scores = trial.scores
    colours = [_ORANGE if name == "firmware" else _GREY for name in scores]
    names = [LABELS[name] for name in scores]
    bars = axes.barh(names, [score.bill for score in scores.values()], color=colours)
    notes = [f"{one.bill:.2f} ({one.unmet_percent:.2f}% unmet)" for one in scores.values()]
    axes.bar_label(bars, notes, padding=4)
    axes.invert_yaxis()
    axes.margins(x=0.2)
    currency = trial.scenario.tariff.currency
    axes.set_xlabel(f"bill in {currency}, from day {trial.skipped_days + 1} to the end")
