import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.plans import Case
from tauheat.ideal.lp import follower_lp
from tauheat_core import dither, layers
from tauheat_core.control import decide
from tauheat_core.control.state import ControlState, set_prices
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


@settings(max_examples=25)
@given(
    st.integers(0, 2**32), st.floats(0, 0.999), st.sampled_from([-3.0, 0.0, 30.0]), st.booleans()
)
def test_a_controllers_plan_is_the_lp_optimum_for_the_prices_that_it_sees(seed, phase, level, on):
    random = np.random.default_rng(seed)
    prices = (level + random.choice([0, 0.1, 3]) * random.normal(size=100)).tolist()
    home = ControlState(120, 2, 1.1, [0.2, 0.75], 45, 65, phase=phase, dither=on)
    set_prices(home, START_S, 900, prices)
    decide.step(home, 60.0, START_S, 3600, random.uniform(15, 55), 56.0, False)

    ahead, tank = home.outlook, home.belief
    names = ("price", "slot_h", "draw_kwh", "low_kwh", "high_kwh", "duty")
    *columns, duty = (np.array(getattr(ahead, name)[: ahead.slots], float) for name in names)
    stored_kwh = tank.capacity_kwh_per_k * (layers.mean_c(tank.temps_c) - tank.room_c)
    case = Case(*columns, stored_kwh, tank.power_kw, tank.tau_h)
    assert case.price == pytest.approx(seen(prices, phase) if on else prices, abs=1e-4)
    assert case.cost(duty) == pytest.approx(case.cost(follower_lp(*case)), abs=1e-4 * case.stake)


def test_micropython_agrees():
    code = (
        f"from tauheat_core import dither; p = {DAY}; "
        f"dither.apply(p, 96, {START_S}, 900, {float(np.float32(PHASES[5]))}); print(p)"
    )
    environment = {**os.environ, "MICROPYPATH": str(Path(dither.__file__).parents[1])}
    printed = subprocess.check_output([find_micropython(), "-c", code], env=environment)
    assert json.loads(printed) == pytest.approx(seen(DAY, PHASES[5]), abs=1e-4)
