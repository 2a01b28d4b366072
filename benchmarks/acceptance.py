"""How well a strange fleet follows what `tauheat bid` and `daily` buy, beside the goals for it.

Each case is a week after a week of learning, on Austrian quarter-hour prices and under a cap. It
takes minutes and needs the real data: `python -m benchmarks.acceptance --help`.
"""

import json
import logging
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from benchmarks.data import data_file
from benchmarks.figure import Figure
from benchmarks.support.job_supplier import JobSupplier
from tauheat import Tariff, TauheatError
from tauheat.support.atomic import write_file
from tauheat.support.cluster import run_threaded
from tauheat_hil.fleet import scores
from tauheat_hil.fleet.simulation import OURS, THERMOSTATS, simulate
from tauheat_hil.fleet.world import make_world

_MARKET, _TIMEZONE = "market/at-2025-10-to-2026-08-15min.csv", "Europe/Vienna"
_AIMS = ("cost", "target")
_WEEKS, _SEEDS = ("2026-01-12", "2026-04-13"), (1, 2, 3)
_DAYS = 7


@click.command(context_settings={"show_default": True})
@click.option("--aim", "aims", type=click.Choice(_AIMS), multiple=True, default=_AIMS)
@click.option(
    "--week",
    "weeks",
    type=click.DateTime(["%Y-%m-%d"]),
    multiple=True,
    default=_WEEKS,
    help="The first scored day.",
)
@click.option("--seed", "seeds", type=int, multiple=True, default=_SEEDS, help="Of the fleet.")
@click.option("--homes", default=2000)
@click.option("--decimals", default=2)
@click.option("--cap", default=0.55, help="In kW a home.")
@click.option(
    "--households",
    type=click.Choice(["opendhw", "generated", "measured"]),
    default="opendhw",
    help="With measured, half are built from the Californian days and half generated.",
)
@click.option("--survey/--no-survey", default=True, help="Without, the default draw profile.")
@click.option("--out", type=click.Path(path_type=Path), help="Keep each case's folder here.")
def main(
    aims: tuple[str], weeks: tuple[Any], seeds: tuple[int], out: Path | None, **given: Any
) -> None:
    """Print each case's figures."""
    logging.getLogger("tauheat").setLevel(logging.ERROR)
    for aim, week, seed in product(aims, weeks, seeds):
        with TemporaryDirectory() as scratch:
            folder = (out or Path(scratch)) / f"{aim}-{week.date()}-{seed}"
            if folder.exists():
                raise click.ClickException(f"{folder} exists already")
            try:
                summary = _simulated(folder, aim, week.date(), seed, **given)
            except TauheatError as error:
                raise click.ClickException(str(error)) from None
        print(f"\n{aim}: {summary['homes']:,} homes of seed {seed}, the week from {week.date()}")
        print(*_figures(aim, summary), *_table(summary), sep="\n", flush=True)


def _simulated(
    folder: Path,
    aim: str,
    first: date,
    seed: int,
    homes: int,
    decimals: int,
    cap: float,
    households: str,
    survey: bool,
) -> dict[str, Any]:
    events = data_file("hot-water/california-days.csv") if households == "measured" else None
    world = make_world(
        homes, seed, strange=True, opendhw=households == "opendhw", survey=survey, events=events
    )
    tariff, has_target = Tariff(decimals=decimals), aim == "target"
    supplier = JobSupplier(
        world, folder, tariff, data_file(_MARKET), _TIMEZONE, cap * homes, has_target
    )
    days = [first + timedelta(days=ahead) for ahead in range(-_DAYS, _DAYS)]
    rivals = [] if has_target else [THERMOSTATS, "exchange"]
    done = simulate(world, supplier, days, rivals, run_threaded, lambda: None)
    supplier.deliver(done.logs[OURS].load_kw[-1])
    summary = scores.summary(done, _DAYS)
    write_file(folder / "simulation.json", json.dumps(summary, indent=2) + "\n")
    return summary


def _figures(aim: str, summary: dict[str, Any]) -> Iterator[Figure]:
    cases, ours = summary["cases"], summary["cases"][OURS]
    if aim == "target":
        yield Figure("the load against the target", ours["error_percent"], "%", at_most=14)
        yield Figure("error of the forecast", summary["forecast_error_percent"], "%", at_most=8)
        yield Figure("the forecast against the target", summary["promised_error_percent"], "%")
    else:
        yield Figure(
            "the load against the position", ours["position_error_percent"], "%", at_most=9
        )
        for figure, label, most_percent in (
            (lambda case: case["market_cost"], "at the exchange", 15),
            (_for_heat_used, "without heat left over", inf),
            (lambda case: case["net_cost"], "net of imbalance", inf),
        ):
            cost, least, most = (figure(cases[name]) for name in (OURS, "exchange", THERMOSTATS))
            lost = 100 * (cost - least) / (most - least)
            yield Figure(f"lost of the exchange's saving, {label}", lost, "%", at_most=most_percent)
        more = ours["unmet_percent"] - cases[THERMOSTATS]["unmet_percent"]
        yield Figure("hot water unmet, over the thermostats'", more, "points", at_most=0.4)
    over = 100 * (ours["peak_kw"] / summary["peak_cap_kw"] - 1)
    yield Figure("the peak over the cap", over, "%", at_most=5)
    yield Figure("the mean step between slots, of the mean load", ours["mean_ramp_percent"], "%")
    yield Figure("slots within the forecast's band", summary["in_band_percent"], "%")


def _for_heat_used(case: dict[str, float]) -> float:
    """Heat that a week leaves in the tanks has been paid for, but belongs to the next."""
    return case["market_cost"] * (1 - case["heat_gained_kwh"] / case["energy_kwh"])


def _table(summary: dict[str, Any]) -> Iterator[str]:
    homes = summary["homes"]
    home_days = homes * summary["days"]
    yield "| a home, a day | market ct | net ct | imbalance % | peak kW | kWh | bill ct | unmet % |"
    for name, case in summary["cases"].items():
        yield (
            f"| {name} | {100 * case['market_cost'] / home_days:.1f} "
            f"| {100 * case['net_cost'] / home_days:.1f} | {case['position_error_percent']:.1f} "
            f"| {case['peak_kw'] / homes:.2f} | {case['energy_kwh'] / home_days:.2f} "
            f"| {case['bill_ct_per_home_day']:.0f} | {case['unmet_percent']:.2f} |"
        )


if __name__ == "__main__":
    main()
