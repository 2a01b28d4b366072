"""`tauheat_hil.Controllers`, driven as an outside fleet model would drive it."""

import numpy as np
import pytest

from support.rigging import MIDNIGHT_S
from tauheat import InputError
from tauheat_core.pricelist import PriceList
from tauheat_core.spread import device_phase
from tauheat_fw.controller import Controller
from tauheat_hil import Controllers
from tauheat_hil.plant import tank as model
from tauheat_hil.rig.compiled import device_id

HOME = {"volume_l": 120, "power_kw": 2, "standby_kwh_per_day": 1.1, "t_min_c": 45, "t_max_c": 65}
NIGHT_CHEAP = [20.0 if 8 <= slot < 20 else 40.0 for slot in range(96)]
NAN = np.nan


def minutes_of(fleet, sensors_c, minutes, start_s=MIDNIGHT_S):
    return np.array([fleet.step(start_s + 60 * at, sensors_c) for at in range(minutes)])


@pytest.mark.parametrize("heights", [(0.2, 0.75), (0.75, 0.2), (0.4,)])
def test_it_decides_as_the_firmwares_controller_does(heights):
    fleet = Controllers([HOME | {"sensor_heights": heights}], timezone="Asia/Tokyo")
    device = Controller(
        *list(HOME.values())[:3], heights, 45, 65, phase=device_phase(device_id(0, 0))
    )
    fleet.set_prices(MIDNIGHT_S, 900, NIGHT_CHEAP)
    device.set_prices(PriceList(MIDNIGHT_S, 900, NIGHT_CHEAP))
    temps_c, on, relays = np.full(model.LAYERS, 55.0), False, []
    for minute in range(900):
        now_s, sensors_c = MIDNIGHT_S + 60 * minute, [model.sensor_c(temps_c, h) for h in heights]
        on = device.step(60, now_s, 9 * 3600, sensors_c, on)
        relays.append((on, fleet.step(now_s, [[*sensors_c, NAN][:2]])[0]))
        model.step(temps_c, model.Tank(), 60, on, 8.0 if minute % 200 < 6 else 0.0)
    firmware, compiled = np.array(relays).T
    assert 60 < firmware.sum() < 400
    assert np.sum(firmware != compiled) <= 2


def test_a_home_heats_with_either_sensor_and_never_with_none():
    two, one = HOME, HOME | {"sensor_heights": [0.4]}
    cases = [
        (two, [30, NAN], True),
        (two, [NAN, 30], True),
        (two, [NAN, NAN], False),
        (two, [-127, np.inf], False),
        (one, [30, NAN], True),
        (one, [NAN, 30], True),
        (one, [30, 99], True),
        (one, [NAN, NAN], False),
    ]
    homes, sensors_c, heats = zip(*cases, strict=True)
    fleet = Controllers(homes)
    fleet.set_prices(MIDNIGHT_S, 900, NIGHT_CHEAP)
    assert minutes_of(fleet, sensors_c, 10).any(axis=0).tolist() == list(heats)
    assert minutes_of(fleet, np.full((8, 2), 30), 10, MIDNIGHT_S + 600)[-1].all()


def test_like_homes_do_not_switch_as_one():
    fleet = Controllers([HOME] * 200)
    fleet.set_prices(MIDNIGHT_S, 900, NIGHT_CHEAP)
    relay = minutes_of(fleet, np.full((200, 2), 58.0), 300)
    assert relay.any(axis=0).mean() > 0.9
    assert len(set(relay.argmax(axis=0))) > 12


def test_an_empty_list_withdraws_the_prices_and_a_thermostat_stands_in():
    fleet = Controllers([HOME | {"volume_l": np.float32(200)}])
    fleet.set_prices(MIDNIGHT_S, 900, NIGHT_CHEAP)
    assert not minutes_of(fleet, [[55, 55]], 10).any()
    fleet.set_prices(MIDNIGHT_S, 900, [])
    assert minutes_of(fleet, [[55, 55]], 10, MIDNIGHT_S + 600).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"volume_l": -1}, "home 1: volume_l: must be a number from 5"),
        ({"volume_l": NAN}, "home 1: volume_l: must be a number from 5"),
        ({"volume": 80}, "home 1: volume: unknown key"),
        ({"power_kw": "two"}, "home 1: power_kw: must be numeric"),
        ({"t_min_c": 70}, "home 1: t_m"),
        ({"sensor_heights": []}, "home 1: sensors: must list one or two"),
    ],
)
def test_settings_that_the_firmware_refuses_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        Controllers([HOME, HOME | change])


def test_wrong_calls_are_refused():
    fleet = Controllers([HOME] * 3)
    fleet.step(MIDNIGHT_S, np.full((3, 2), 50))
    with pytest.raises(InputError, match=r"shape \(3, 2\), not \(2, 3\)"):
        fleet.step(MIDNIGHT_S, np.zeros((2, 3)))
    with pytest.raises(InputError, match="60 s before"):
        fleet.step(MIDNIGHT_S - 60, np.zeros((3, 2)))
    with pytest.raises(InputError, match="Unix time in seconds"):
        fleet.set_prices(1000 * MIDNIGHT_S, 900, NIGHT_CHEAP)
    with pytest.raises(InputError, match="slot_s must be"):
        fleet.set_prices(MIDNIGHT_S, 15, NIGHT_CHEAP)
    with pytest.warns(UserWarning, match="only the first 200"):
        fleet.set_prices(MIDNIGHT_S, 900, NIGHT_CHEAP * 3)
