"""How short can slots be?"""

from dataclasses import replace

from tauheat.ideal.pricing.tau import tau_method
from tauheat.studies.cases import Case
from tauheat.studies.finding import Finding, mean

_MINUTES = (60, 15, 5)
_FINE_DECIMALS = 5


def study(cases: list[Case]) -> list[Finding]:
    cases = cases[::2]  # short slots take many times as long to price
    rows = [["Minutes", "Algorithm 1", "best", f"best, {_FINE_DECIMALS} decimals", "Floor"]]
    for minutes in _MINUTES:
        variants = [
            c if c.slot_minutes == minutes else replace(c, slot_minutes=minutes) for c in cases
        ]
        rows.append(
            [
                str(minutes),
                mean(case.error_by(tau_method) for case in variants),
                mean(case.error_percent for case in variants),
                mean(case.with_decimals(_FINE_DECIMALS).error_percent for case in variants),
                mean(case.floor_percent for case in variants),
            ]
        )
    text = (
        "The error when the same hourly target is priced, and judged, in shorter slots, "
        "on every other day of the list."
    )
    return [Finding("The shortest slot", text, rows)]
