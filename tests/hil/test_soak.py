"""A few seeds of the soak test. `make bench ONLY=soak` runs 200."""

import pytest
from benchmarks.soak.many import failure_text
from benchmarks.soak.run import run
from benchmarks.soak.scenario import scenario


@pytest.mark.parametrize("seed", [114, 119, 127])
def test_hours_of_trouble_break_no_promise(seed):
    outcome = run(scenario(seed))
    assert not outcome.violations, failure_text(seed, outcome)
    assert outcome.starts > 1
    assert outcome.closings > 1
