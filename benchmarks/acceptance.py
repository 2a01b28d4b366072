"""How well a strange fleet follows quarter-hour prices, beside the goals for it.

Each case is a week of `tauheat hil fleet --strange` after a week of learning, on Austrian prices.
It takes minutes and needs the real data: `python -m benchmarks.acceptance --help`.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from benchmarks.data import data_file
from benchmarks.figure import Figure
from tauheat import Tariff, TauheatError
from tauheat_hil import simulate_fleet
from tauheat_hil.fleet.simulation import OURS, THERMOSTATS

_MARKET = "market/at-2025-10-to-2026-08-15min.csv"
_CASES = ("winter", "spring", "cap")
_MOST_ERROR_PERCENT = {"winter": 16, "spring": 20}
_DAY = click.DateTime(["%Y-%m-%d"])


@click.command(context_settings={"show_default": True})
@click.option("--case", "cases", type=click.Choice(_CASES), multiple=True, default=_CASES)
@click.option("--homes", default=2000)
@click.option("--seed", default=0, help="Another fleet.")
@click.option("--decimals", default=2)
@click.option("--winter", type=_DAY, default="2026-01-12", help="The first scored day; of cap too.")
@click.option("--spring", type=_DAY, default="2026-04-13", help="The first scored day.")
@click.option("--days", default=7, help="That are scored.")
@click.option("--learning-days", default=7)
@click.option("--cap", default=0.55, help="In kW a home.")
@click.option(
    "--households",
    type=click.Choice(["opendhw", "generated", "measured"]),
    default="opendhw",
    help="With measured, half are built from the Californian days and half generated.",
)
@click.option("--survey/--no-survey", default=True, help="Without, the default draw profile.")
@click.option("--rivals/--no-rivals", default=True, help="Without, it is faster.")
@click.option("--out", type=click.Path(path_type=Path), help="Keep each case's tables and plot.")
def main(cases: tuple[str, ...], out: Path | None, **given: Any) -> None:
    """Print each case's figures."""
    first_days = {name: given.pop(name).date() for name in ("winter", "spring")}
    households, cap, rivals = (given.pop(name) for name in ("households", "cap", "rivals"))
    given["tariff"] = Tariff(decimals=given.pop("decimals"))
    if households == "measured":
        given["events"] = data_file("hot-water/california-days.csv")
    for case in cases:
        cap_kw = cap * given["homes"] if case == "cap" else None
        try:
            run = simulate_fleet(
                data_file(_MARKET),
                first_days.get(case, first_days["winter"]),
                strange=True,
                opendhw=households == "opendhw",
                against=([THERMOSTATS, "exchange"] if cap_kw else [THERMOSTATS]) * rivals,
                peak_cap_kw=cap_kw,
                **given,
            )
        except TauheatError as error:
            raise click.ClickException(str(error)) from None
        if out:
            run.save(out / case)
        summary = run.summary(floor=False)
        print(
            f"\n{case}: {summary['homes']:,} homes, {summary['days']} days from {summary['from']}"
        )
        print(*_figures(case, summary, cap_kw), *_table(summary), sep="\n", flush=True)


def _figures(case: str, summary: dict[str, Any], cap_kw: float | None) -> Iterator[Figure]:
    cases = summary["cases"]
    ours, thermostats = cases[OURS], cases.get(THERMOSTATS)
    if cap_kw:
        over = 100 * (ours["peak_kw"] / cap_kw - 1)
        yield Figure("the peak over the cap", over, "%", at_most=5)
        if thermostats:
            cost, least = ours["market_cost"], cases["exchange"]["market_cost"]
            lost = 100 * (cost - least) / (thermostats["market_cost"] - least)
            yield Figure("lost of what the exchange's price saves", lost, "%", at_most=10)
    else:
        yield Figure("error", ours["error_percent"], "%", at_most=_MOST_ERROR_PERCENT[case])
        yield Figure("overshoot", ours["overshoot"], "mean loads", at_most=1.5)
    yield Figure("error of the forecast", summary["forecast_error_percent"], "%", at_most=10)
    yield Figure("the forecast's distance from the target", summary["promised_error_percent"], "%")
    yield Figure("slots within the forecast's band", summary["in_band_percent"], "%")
    if thermostats:
        more = ours["unmet_percent"] - thermostats["unmet_percent"]
        yield Figure("hot water unmet, over the thermostats'", more, "points", at_most=0.4)


def _table(summary: dict[str, Any]) -> Iterator[str]:
    homes = summary["homes"]
    home_days = homes * summary["days"]
    yield "| a home, a day | market cost, ct | peak, kW | kWh | bill, ct | hot water unmet, % |"
    for name, case in summary["cases"].items():
        yield (
            f"| {name} | {100 * case['market_cost'] / home_days:.1f} "
            f"| {case['peak_kw'] / homes:.2f} | {case['energy_kwh'] / home_days:.2f} "
            f"| {case['bill_ct_per_home_day']:.0f} | {case['unmet_percent']:.2f} |"
        )


if __name__ == "__main__":
    main()
