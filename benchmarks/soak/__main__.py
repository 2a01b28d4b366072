"""Days of trouble for the flashed firmware. It prints each run that breaks a promise."""

import argparse
import sys

from benchmarks.soak.many import failure_text, outcomes
from benchmarks.soak.run import run
from benchmarks.soak.scenario import scenario
from tauheat import TauheatError


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="how many (default: 200)")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="(default: 0)")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once (default: 1)")
    parser.add_argument(
        "--replay", type=int, metavar="SEED", help="run one seed, and show all that happens"
    )
    options = parser.parse_args()
    if min(options.runs, options.jobs) < 1 or min(options.first, options.replay or 0) < 0:
        parser.error("runs and jobs must be at least 1, and a seed at least 0")
    if options.replay is not None:
        print(plan := scenario(options.replay))
        outcome = run(plan, print)
        print(outcome.summary(), *outcome.violations, sep="\n")
        return int(bool(outcome.violations))
    failed = 0
    for seed, outcome in outcomes(range(options.first, options.first + options.runs), options.jobs):
        failed += bool(outcome.violations)
        passed = f"seed {seed} passed: {outcome.summary()}"
        print(failure_text(seed, outcome) if outcome.violations else passed, flush=True)
    print(f"{failed} of {options.runs} runs failed")
    return int(bool(failed))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except TauheatError as error:
        sys.exit(str(error))
