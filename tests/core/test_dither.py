import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tauheat_core import dither
from tauheat_core.spread import device_phase
from tauheat_hil.virtual_board.interpreter import find_micropython

START_S = 1_767_571_200
DAY = [28 + 7 * slot / 96 for slot in range(96)]
PHASES = [device_phase(b"\x24\x6f\x28" + serial.to_bytes(3, "big")) for serial in range(1000)]


def seen(prices, phase, start_s=START_S, slot_s=900):
    own = list(prices)
    dither.apply(own, len(own), start_s, slot_s, phase)
    return np.array(own)


@given(st.lists(st.floats(-500, 500), min_size=1, max_size=50), st.floats(0, 0.999))
def test_no_price_moves_past_the_limit(prices, phase):
    assert (np.abs(seen(prices, phase) - prices) <= 0.039 * np.maximum(10, np.abs(prices))).all()


def test_a_later_plan_sees_the_same_noise():
    for first in (1, 7, 40):
        later = seen(DAY[first:], 0.3, START_S + 900 * first)
        assert later == pytest.approx(seen(DAY, 0.3)[first:])


def test_serial_devices_get_independent_noise_that_averages_out():
    noise = np.array([seen(DAY, phase) / DAY - 1 for phase in PHASES])
    assert noise.std(axis=0) == pytest.approx(0.013, rel=0.1)
    assert np.abs(noise.mean(axis=0)).max() < 0.002
    assert abs(np.mean(noise[1:] * noise[:-1])) < 0.03 * noise.var()
    assert abs(np.mean(noise[:, 12:] * noise[:, :-12])) < 0.03 * noise.var()


@pytest.mark.parametrize("price", [30.0, 0.0, -5.0])
def test_equal_prices_do_not_send_a_fleet_into_one_slot(price):
    """Each heater takes its cheapest hour out of three; an even load has a third in each slot."""
    cheapest = [seen([price] * 12, phase).argsort()[:4] for phase in PHASES]
    assert np.bincount(np.ravel(cheapest)).max() < 0.44 * len(PHASES)


def test_micropython_agrees():
    code = (
        f"from tauheat_core import dither; p = {DAY}; "
        f"dither.apply(p, 96, {START_S}, 900, {float(np.float32(PHASES[5]))}); print(p)"
    )
    environment = {**os.environ, "MICROPYPATH": str(Path(dither.__file__).parents[1])}
    printed = subprocess.check_output([find_micropython(), "-c", code], env=environment)
    assert json.loads(printed) == pytest.approx(seen(DAY, PHASES[5]), abs=1e-4)
