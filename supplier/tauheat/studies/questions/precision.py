"""How many decimals do prices need?"""

import numpy as np

from tauheat.ideal.pricing.tau import tau_method
from tauheat.studies.cases import Case
from tauheat.studies.finding import Finding, mean

_DECIMALS = (1, 2, 3, 4)


def study(cases: list[Case]) -> list[Finding]:
    by_decimals = {places: [case.with_decimals(places) for case in cases] for places in _DECIMALS}
    finest = by_decimals[_DECIMALS[-1]]
    rows = [["Decimals", "Algorithm 1", "best", f"best with {_DECIMALS[-1]}, rounded afterwards"]]
    for places, variants in by_decimals.items():
        rows.append(
            [
                str(places),
                mean(case.error_by(tau_method) for case in variants),
                mean(case.error_percent for case in variants),
                mean(case.error_under(np.round(case.price, places)) for case in finest),
            ]
        )
    text = "The error when prices are made for so many decimals of a cent, or only rounded to them."
    return [Finding("Price precision", text, rows)]
