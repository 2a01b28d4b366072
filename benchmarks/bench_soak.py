"""The soak test's first 200 seeds. docs/rig.md says what each run must keep to."""

import os
from collections.abc import Iterator

from benchmarks.figure import Figure
from benchmarks.soak.many import failure_text, outcomes

_RUNS = 200


def run() -> Iterator[Figure]:
    failed, worst_l = 0, 0.0
    for seed, outcome in outcomes(range(_RUNS), os.cpu_count() or 1):
        worst_l = max(worst_l, outcome.unmet_l - outcome.thermostat_unmet_l)
        if outcome.violations:
            failed += 1
            print(failure_text(seed, outcome), flush=True)
    yield Figure(f"runs of {_RUNS} that broke a promise", failed, "runs", at_most=0)
    yield Figure("hot water lacking beyond a thermostat's, in the worst run", worst_l, "l")
