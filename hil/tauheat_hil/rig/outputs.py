"""What a run of the rig leaves behind: a trace, a summary, a plot and the device's log."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any

from tauheat.model.days import iso_time
from tauheat.readers.tables import csv_text
from tauheat.support.atomic import write_files
from tauheat_hil.rig.plot import LABELS, plot_png
from tauheat_hil.rig.scenario import STEP_S, HomeScenario
from tauheat_hil.rig.trial import RigRun

FORMAT = 1
_COLD_PERCENT = 5  # going without hot water is no saving


def write_trial(trial: RigRun, out: Path) -> None:
    text = json.dumps(summary(trial), indent=2, allow_nan=False) + "\n"
    contents: dict[str, str | bytes] = {
        "trace.csv": _trace_csv(trial),
        "plot.png": plot_png(trial),
        "device.log": trial.device_log,
    }
    write_files(out, contents | {"summary.json": text})


def summary(trial: RigRun) -> dict[str, Any]:
    scenario = trial.scenario
    days = len(scenario.day_starts) - 1
    return {
        "format": FORMAT,
        "market": scenario.tariff.market.source,
        "currency": scenario.tariff.currency,
        "vat_percent": scenario.tariff.vat_percent,
        "fee_ct_kwh": scenario.tariff.fee_ct_kwh,
        "feed_in_ct_kwh": None if scenario.other_kw is None else scenario.feed_in_ct_kwh,
        "from": scenario.first_day.isoformat(),
        "days": days,
        "scored_from_day": trial.skipped_days + 1,
        "household": str(trial.people),
        "tap_l_per_day": round(float(scenario.tap_l.sum()) / days, 1),
        "tank": scenario.tank._asdict(),
        "sensor_heights": scenario.heights,
        "t_min_c": scenario.t_min_c,
        "t_max_c": scenario.t_max_c,
        "controllers": {
            name: {key: value and round(value, 3) for key, value in asdict(score).items()}
            for name, score in trial.scores.items()
        },
        "faults_shown": _faults_shown(trial),
    }


def verdict(trial: RigRun) -> Iterator[str]:
    """The summary as lines for a terminal."""
    facts = summary(trial)
    yield f"Days: {facts['days']} from {facts['from']}, scored from day {facts['scored_from_day']}"
    yield "Prices: " + _prices_in_words(trial.scenario)
    metered = trial.scenario.other_kw is not None
    yield f"Household: {facts['household']}; {facts['tap_l_per_day']:.0f} l a day at 40 °C\n"
    bill = f"bill {facts['currency']}"
    more = f"{'solar':>8}{'peak kW':>9}" * metered
    yield f"{'':<20}{bill:>10}{'saving':>9}{'kWh':>8}{'unmet':>9}{'starts/day':>12}{more}"
    usual = trial.scores["thermostat"].bill
    for name, score in trial.scores.items():
        comparable = usual > 0 and score.unmet_percent < _COLD_PERCENT
        saving = f"{1 - score.bill / usual:.1%}" if comparable else "-"
        yield (
            f"{LABELS[name]:<20}{score.bill:>10.2f}{saving:>9}{score.energy_kwh:>8.1f}"
            f"{score.unmet_percent:>8.2f}%{score.starts_per_day:>12.1f}"
            + f"{score.solar_percent:>7.0f}%{score.peak_kw:>9.2f}"
            * metered
        )
    if (error_k := trial.scores["firmware"].estimate_rms_k) is not None:
        yield f"\nThe firmware's estimate of the mean temperature was off by {error_k:.1f} K RMS."
    if trial.faults:
        yield "The faults struck the firmware alone; its rivals ran undisturbed."
    for fault in facts["faults_shown"][:10]:
        yield f"Fault shown: {fault['code']}, for {fault['minutes']} min from {fault['from']}"


def _prices_in_words(scenario: HomeScenario) -> str:
    tariff = scenario.tariff
    words = f"{tariff.fee_ct_kwh:g} ct/kWh"
    if tariff.has_service:
        words = f"the market's, plus {tariff.vat_percent:g}% and {words}"
    if tariff.timed_fees:
        words += ", and the timed fees"
    if scenario.surplus_kw.any():
        words += f"; {scenario.feed_in_ct_kwh:g} ct/kWh for export from synthetic panels"
    return words


def _faults_shown(trial: RigRun) -> list[dict[str, Any]]:
    scenario, shown = trial.scenario, trial.played.faults
    spells = []
    for code in sorted({code for codes in set(shown) for code in codes}):
        at = 0
        for present, steps in groupby(code in codes for codes in shown):
            minutes = len(list(steps))
            if present:
                spells.append((at, code, minutes))
            at += minutes
    timezone = scenario.tariff.timezone
    return [
        {"code": code, "from": iso_time(scenario.times_s[at], timezone), "minutes": minutes}
        for at, code, minutes in sorted(spells)
    ]


def _trace_csv(trial: RigRun) -> str:
    scenario, played, trace = trial.scenario, trial.played, trial.played.trace
    numbers = {
        "price_ct_kwh": scenario.prices_ct_kwh,
        "tap_l": scenario.tap_l,
        "relay": trace.relay,
        "used_kwh": trace.used_kwh,
        "unmet_kwh": trace.unmet_kwh,
        "top_c": trace.top_c,
        "mean_c": trace.mean_c,
        "estimate_c": trace.estimate_c,
    } | {f"sensor_{at + 1}_c": column for at, column in enumerate(played.sensors_c.T)}
    if scenario.other_kw is not None:
        numbers["grid_kw"] = scenario.other_kw + trace.used_kwh * 3600 / STEP_S
    columns = [
        [iso_time(time_s, scenario.tariff.timezone) for time_s in scenario.times_s.tolist()],
        *([_cell(value) for value in column.tolist()] for column in numbers.values()),
        played.modes,
        [" ".join(codes) for codes in played.faults],
    ]
    return csv_text(["start", *numbers, "mode", "faults"], zip(*columns, strict=True))


def _cell(value: float) -> str:
    return "" if math.isnan(value) else f"{round(value, 5):g}"
