"""Many runs, side by side."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

from benchmarks.soak.run import Outcome, run
from benchmarks.soak.scenario import scenario


def outcomes(seeds: Sequence[int], jobs: int) -> Iterator[tuple[int, Outcome]]:
    with ProcessPoolExecutor(jobs) as pool:
        yield from zip(seeds, pool.map(run, map(scenario, seeds)), strict=True)


def failure_text(seed: int, outcome: Outcome) -> str:
    violated = "".join(f"\n  VIOLATED {line}" for line in outcome.violations)
    return f"seed {seed} FAILED: {scenario(seed)}{violated}"
