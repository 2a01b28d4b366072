"""How does the paper's heuristic compare with mathematical optimisation?"""

import os

from tauheat.ideal.pricing.best import duals
from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.pricing.tau import tau_method
from tauheat.runs.ideal_days import Method
from tauheat.studies.cases import Case
from tauheat.studies.evolution import TRIALS, evolve
from tauheat.studies.finding import Finding, mean, mean_and_range
from tauheat.studies.trial import try_exchange, try_flat
from tauheat.support.arrays import FloatArray


def study(cases: list[Case]) -> list[Finding]:
    methods: dict[str, Method] = {
        "Algorithm 1": tau_method,
        f"Differential evolution, {TRIALS:,} trials": evolve,
        "Duals of the fleet's LP, rounded": plain_duals,
        "best": cases[0].method,
    }
    rows = [["Prices", "Error", "CPU seconds a day"]]
    for name, simple in {"Flat": try_flat, "The exchange's": try_exchange}.items():
        errors = [simple(case.scenario, case.target).error_percent for case in cases]
        rows.append([name, mean_and_range(errors), ""])
    cases[0].error_under(cases[0].price)  # loading the compiled kernels is not to be timed
    for name, method in methods.items():
        began_s = _cpu_s()
        errors = [case.error_by(method) for case in cases]
        rows.append([name, mean_and_range(errors), mean([(_cpu_s() - began_s) / len(cases)], 2)])
    rows.append(["None: direct control", mean_and_range(case.floor_percent for case in cases), ""])
    text = (
        "The exact optimum of the bilevel problem (Eqs. 8 to 11), taken for this error, lies "
        "between the best of these prices and direct control. Algorithm 1 need not keep the band."
    )
    return [Finding("The heuristic against optimisation", text, rows)]


def plain_duals(problem: Problem) -> FloatArray:
    """One LP and no search. Heating ahead loses heat, so it aims a little above the target."""
    return duals(problem, 1.02)


def _cpu_s() -> float:
    """Of this process, and of the solver's."""
    return sum(os.times()[:4])
