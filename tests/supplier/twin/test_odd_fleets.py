from dataclasses import replace

import numpy as np
import pytest

import tauheat
from support.rigging import BERLIN
from support.worlds import FIRST_DAY, wavy_market
from tauheat.model.fleet import make_fleet
from tauheat.model.scenario import Scenario

USUAL = make_fleet(np.array([80.0, 150.0]), np.array([0.9, 1.2]), count=500)


@pytest.mark.parametrize(
    ("columns", "tariff"),
    [
        ({"responsive_share": [0, 0]}, tauheat.Tariff(30, 30, 0)),
        ({"daily_draw_l": [0, 0], "t_max_c": [45, 50]}, tauheat.Tariff(-5, 10, 2)),
        ({"volume_l": [5, 5000], "power_kw": [3.5, 0.1]}, tauheat.Tariff()),
    ],
)
def test_odd_fleets_and_bands_still_get_sound_prices_and_a_page(tmp_path, columns, tariff):
    fleet = replace(USUAL, **{name: np.array(pair, float) for name, pair in columns.items()})
    scenario = Scenario(fleet, BERLIN, wavy_market())
    run = tauheat.price_realistic(scenario, FIRST_DAY, tariff=tariff, rolling=True)
    run.save(tmp_path)
    assert tariff.low <= run.prices.values.min() <= run.prices.values.max() <= tariff.high
    assert (
        0 <= run.outcome.load_kw.min() <= run.outcome.load_kw.max() <= 500.001 * sum(fleet.power_kw)
    )
    assert "NaN" not in (tmp_path / "summary.json").read_text()
