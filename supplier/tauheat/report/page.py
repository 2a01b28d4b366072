"""Putting a run's page together."""

from datetime import datetime

import numpy as np

from tauheat.model.days import local_day
from tauheat.report import figures, tables
from tauheat.report.customers import customers
from tauheat.report.day_charts import day_charts
from tauheat.report.period import Period
from tauheat.report.rendering import rendered
from tauheat.report.results import Results
from tauheat.report.slot_charts import slot_charts
from tauheat.report.verdict import verdict
from tauheat.report.wording import counted, day_text, days_text

_KINDS = {"price": "Prices", "bid": "Bid", "backtest": "Backtest", "evaluate": "Evaluation"}


def report_html(run: Results) -> bytes:
    period = Period(run)
    several_days, is_capped = len(period.days) > 1, figures.seeks_least_cost(run)
    is_scheduled = not is_capped and run.details.get("position") != "bid"
    return rendered(
        "page.html",
        title=f"{_KINDS.get(run.command, 'Report')} for {days_text(period.days)}",
        facts=_facts(period),
        verdict=verdict(run),
        bars=tables.error_bars(run) if is_scheduled else [],
        warnings=[text for text in run.warnings if text not in run.scenario.notes],
        reach=tables.reach(run, several_days) if run.floor and is_scheduled else None,
        day_charts=day_charts(period),
        detail=_detail(period),
        slot_charts=slot_charts(period),
        customers=customers(run),
        effects=tables.effects(run),
        slots=[] if several_days else tables.slots(run),
        sources=tables.sources(run),
        ideal=not figures.has_band(run),
        aim=figures.aim(run),
        notes=run.scenario.notes,
    )


def _facts(period: Period) -> list[str]:
    run, timezone = period.run, period.run.scenario.timezone
    minutes = " and ".join(f"{length_s / 60:g}" for length_s in np.unique(run.prices.length_s)[:3])
    facts = [
        counted(run.scenario.fleet.count.sum(), "heater"),
        f"{counted(len(run.prices), 'slot')} of {minutes} min",
        f"times in {timezone.key}",
    ]
    before, after = (
        datetime.fromtimestamp(at_s, timezone).utcoffset() for at_s in period.edges_s[[0, -1]]
    )
    if before is not None and after is not None and before != after and not period.is_long:
        facts.append(f"the clocks go {'forward' if after > before else 'back'}")
    if run.method and not figures.has_band(run):
        facts.append(
            f"method {run.method}" + ", rolling" * run.details.get("rolling", bool(run.chain))
        )
    return facts


def _detail(period: Period) -> str:
    """Which days of a long run the charts show."""
    if not period.is_long:
        return ""
    run = period.run
    worst = local_day(run.prices.start_s[period.worst_slot], run.scenario.timezone)
    why = "highest peak" if period.target_kw is None else "largest error"
    return f"Around {day_text(worst)}, the day with the {why}"
