"""Figs. 1, 3, 4 and 5, and Eq. 19 against τ."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tauheat.ideal.pricing.tau import tau_clusters
from tauheat.studies.paper.canvas import BLUE, GREEN, GREY, INK, ORANGE, legend_above, panels, steps
from tauheat.studies.paper.replay import POWER_KW, Replay
from tauheat.studies.trial import PricedPeriod

_HOUR = "Hour of the day"


def simple_prices(done: Replay) -> Figure:
    figure, axes = panels("Fig. 1: simple prices miss the target", "a", 4.5)
    loads = {"Flat price": (done.flat_day, GREY), "Exchange's price": (done.exchange_day, ORANGE)}
    _loads(axes["a"], loads)
    axes["a"].set_xlabel(_HOUR)
    return figure


def fleet_spread(done: Replay) -> Figure:
    fleet = done.scenario.fleet
    figure, axes = panels("Fig. 3: a synthetic fleet like the paper's", "abc", 3.8)
    conductance_w_per_k = 1000 * fleet.capacity_kwh_per_k / fleet.tau_h
    axes["a"].scatter(fleet.volume_l, conductance_w_per_k, 14, BLUE)
    axes["a"].set(title="a) Conductance", xlabel="Volume, l", ylabel="G, W/K")
    axes["b"].scatter(fleet.volume_l, fleet.tau_h, 14, BLUE)
    axes["b"].set(title="a) Time constant", xlabel="Volume, l", ylabel="τ, h")
    volumes_l, counts = np.unique(np.round(fleet.volume_l, -1), return_counts=True)
    axes["c"].bar(volumes_l, counts, 12, color=BLUE)
    axes["c"].set(title="b) Volumes", xlabel="Volume, l", ylabel="Heaters")
    axes["c"].yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def single_day(done: Replay, best: PricedPeriod) -> Figure:
    figure, axes = panels("Fig. 4: Algorithm 1 on one day", "aa;pp;mm;bc", 11)
    _loads(axes["a"], {"Algorithm 1": (done.day, BLUE), "--method best": (best, GREEN)})
    axes["a"].set_title("a)", loc="left")
    steps(axes["p"], done.day.price, BLUE)
    axes["p"].set_ylabel("Price, first slot = 1", color=BLUE)
    twin = axes["p"].twinx()
    steps(twin, done.search.price_tau_h, ORANGE)
    twin.set_ylabel("$τ^p$, h", color=ORANGE)
    _heat_map(figure, axes["m"], done.day)
    axes["m"].set_xlabel(_HOUR)

    tau_h = np.sort(done.scenario.fleet.tau_h)[::-1]
    rank = np.arange(1, len(tau_h) + 1)
    kept = np.isin(tau_h, tau_clusters(tau_h))
    axes["b"].scatter(rank[kept], tau_h[kept], 14, BLUE, label=f"{kept.sum()} clusters")
    axes["b"].scatter(rank[~kept], tau_h[~kept], 14, ORANGE, marker="x", label="Merged")
    axes["b"].set(title="b) Algorithm 2", xlabel="Heater", ylabel="τ, h")
    axes["b"].legend(frameon=False)
    axes["c"].plot(np.array(done.search.rmsd_kw) / POWER_KW, "o-", color=BLUE)
    axes["c"].set(title="c) Convergence", xlabel="Iteration", ylabel="RMSD, heaters on", ylim=0)
    axes["c"].xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def six_days(done: Replay) -> Figure:
    figure, axes = panels("Fig. 5: receding horizon with price reset", "a;p;m", 8.5)
    _loads(axes["a"], {"Algorithms 1 and 3": (done.week, BLUE)})
    steps(axes["p"], done.week.price, BLUE)
    axes["p"].set_ylabel("Price, first slot = 1")
    for slot in done.resets:
        axes["a"].axvline(
            slot, color=GREY, linestyle=":", label="Reset" * int(slot == done.resets[0])
        )
    legend_above(axes["a"])
    _heat_map(figure, axes["m"], done.week)
    axes["m"].set_xlabel("Hours from the first midnight")
    return figure


def hot_water_price(done: Replay) -> Figure:
    figure, axes = panels("Eq. 19: what a kWh of hot water costs under Algorithm 1", "a", 4.5)
    tau_h, paid = done.scenario.fleet.tau_h, done.day.outcome.hot_water_price_ct_kwh
    axes["a"].scatter(tau_h, paid, 18, BLUE, label="One heater")
    axes["a"].set(xlabel="τ, h", ylabel="Price, first slot = 1")
    legend_above(axes["a"])
    return figure


def _loads(axes: Axes, trials: dict[str, tuple[PricedPeriod, str]]) -> None:
    """In the paper's unit: the sum of the heating rates."""
    for label, (trial, colour) in trials.items():
        steps(
            axes, trial.outcome.load_kw / POWER_KW, colour, f"{label}: {trial.error_percent:.1f}%"
        )
    steps(axes, trial.target.values / POWER_KW, INK, "Target", linestyle="--", linewidth=1.2)
    axes.set(ylabel="Heaters on", ylim=0)
    legend_above(axes)


def _heat_map(figure: Figure, axes: Axes, trial: PricedPeriod) -> None:
    duty = trial.outcome.band_duty
    mesh = axes.pcolormesh(duty, cmap="Oranges", vmin=0, vmax=1)
    figure.colorbar(mesh, cax=axes.inset_axes((1.01, 0, 0.015, 1)), label="Heating rate")
    axes.set_xticks(np.arange(0, duty.shape[1] + 1, 3 if duty.shape[1] < 48 else 12))
    axes.set_ylabel("Heater, by rising τ")
