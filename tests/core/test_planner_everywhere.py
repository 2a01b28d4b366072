"""The same source gives the same plans on CPython, under numba and on real MicroPython."""

import json
import os
import subprocess
from pathlib import Path

import numba
import pytest
from hypothesis import given

from support.plans import cases
from tauheat_core import planner
from tauheat_hil.virtual_board.interpreter import find_micropython

SERVER = """
import json, sys
from tauheat_core import planner
for line in sys.stdin:
    case = json.loads(line)
    n = len(case[0])
    duty = [0.0] * n
    shortfall = planner.plan(n, *(case + [duty, [0.0] * (planner.WORK_PER_SLOT * n), [0] * n]))
    print(json.dumps([duty, shortfall]))
"""


@pytest.fixture(scope="module")
def micropython():
    environment = {**os.environ, "MICROPYPATH": str(Path(planner.__file__).parents[1])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([find_micropython(), "-c", SERVER], env=environment, **pipes) as process:

        def plan(case):
            print(json.dumps(case, default=list), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield plan


@pytest.fixture(scope="module")
def compiled():
    return numba.njit(planner.plan)


@given(case=cases())
def test_three_interpreters_agree(case, micropython, compiled):
    duty, shortfall_kwh = case.plan()
    for other_duty, other_kwh in (micropython(case), case.plan(compiled)):
        assert other_duty == pytest.approx(duty, abs=1e-9)
        assert other_kwh == pytest.approx(shortfall_kwh, abs=1e-9)
