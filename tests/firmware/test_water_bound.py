"""The argument of docs/safety.md for the 72 °C bound, on the rig's layered tank.

The only sensor hangs in the room, nobody draws, and the heater has no thermostat of its own.
"""

from itertools import cycle
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tauheat_core.tank import capacity_kwh_per_k
from tauheat_fw.control.budget import HeatBudget
from tauheat_fw.control.rise import RiseDetector
from tauheat_fw.settings_file import parse
from tauheat_hil.plant import tank as model
from tauheat_hil.plant.tank import Tank
from tauheat_hil.virtual_board.stepped import rig_settings

tanks = st.builds(
    lambda volume_l, power_kw, loss, element_height: Tank(
        volume_l, power_kw, loss * volume_l ** (2 / 3), element_height=element_height
    ),
    st.sampled_from([30.0, 80.0, 150.0, 300.0]),
    st.floats(1.0, 3.0),
    st.floats(0.03, 0.08),
    st.floats(0.0, 0.12),  # at 0.12 the water above the element warms 14% faster than rated
)
# Some hours each: whether heat is wanted, and what happens at their start.
spells = st.lists(
    st.tuples(st.integers(1, 12), st.booleans(), st.sampled_from(["", "retry", "restart"])),
    min_size=1,
    max_size=8,
)
GREEDY = [(24, True, "")]


def hottest_c(tank, loss_share, plan, step_s=60, days=3):
    """Also checks at each step that the water is no hotter than the budget reckons."""
    sizes = dict(zip(("volume_l", "power_kw", "standby_kwh_per_day"), tank, strict=False))
    entered = parse(rig_settings(heights=(0.3,), t_max_c=65, mixing_valve=True, **sizes))
    k_per_s = tank.power_kw / 3600 / capacity_kwh_per_k(tank.volume_l)
    true = tank._replace(standby_kwh_per_day=loss_share * tank.standby_kwh_per_day)
    budget, sensor = HeatBudget(entered, k_per_s), RiseDetector(k_per_s)
    temps_c, most_c, on, left_s = np.full(10, 65.0), 0.0, False, days * 86400
    for hours, wanted, event in cycle(plan):
        if event == "restart":
            budget, on = HeatBudget(entered, k_per_s), False
            budget.use_up()
        elif event == "retry":
            budget.retry()
        for _ in range(hours * 3600 // step_s):
            sensor.update(tank.room_c, step_s, on)
            budget.update([sensor], step_s, on, no_rise=False)
            on = wanted and budget.allows
            model.step(temps_c, true, step_s, on, 0.0)
            most_c = max(most_c, temps_c[-1])
            bound_c = 71.0 - budget.spare_k  # after this step
            if loss_share >= 1.0:
                bound_c -= budget._bound.extension_k - 0.7
            assert temps_c[-1] <= bound_c + 0.01
        left_s -= hours * 3600
        if left_s <= 0:
            return most_c


def a_test_at_every_step():
    return patch.object(HeatBudget, "_may_test", lambda *_: True)


@settings(max_examples=25)
@given(tanks, spells, st.sampled_from([30, 60]))
def test_no_choice_of_tests_takes_a_tank_with_its_rated_loss_to_72(tank, plan, step_s):
    with a_test_at_every_step():
        assert hottest_c(tank, 1.0, plan, step_s) < 71.7


@settings(max_examples=25)
@given(tanks, spells)
def test_while_the_reading_stands_still_70_percent_of_that_loss_is_enough(tank, plan):
    assert hottest_c(tank, 0.7, plan) < 71.0


def test_the_bounds_are_nearly_reached():
    tank = Tank(300.0, 2.0, 1.6)
    assert hottest_c(tank, 0.7, GREEDY) > 70.0
    with a_test_at_every_step():
        assert hottest_c(tank, 1.0, GREEDY) > 71.0
        assert 73.0 < hottest_c(tank, 0.7, GREEDY) < 75.0
