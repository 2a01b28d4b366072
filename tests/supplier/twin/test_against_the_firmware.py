"""The twin against the firmware's whole decisions, minute by minute on the rig's tanks."""

from datetime import timedelta

import pytest

import tauheat
from support.rigging import BERLIN
from support.worlds import FIRST_DAY, wavy_market, write_series
from tauheat.model.measures import error_percent
from tauheat.model.series import join
from tauheat.support.cluster import run_threaded
from tauheat.twin.sampling import sample_twin
from tauheat.twin.timeline import blank_days
from tauheat_hil.fleet import scores
from tauheat_hil.fleet.day import BlockDay, broadcast_on, simulate_day
from tauheat_hil.fleet.simulation import simulate
from tauheat_hil.fleet.supplier import Supplier
from tauheat_hil.fleet.world import make_world


def supplier_of(world, folder, **options):
    market = write_series(folder / "market.csv", wavy_market(slot_s=900))
    return Supplier(world, folder, tauheat.Tariff(decimals=2), 1, market=market, **options)


def test_without_prices_the_twins_tanks_are_as_warm_as_the_rigs(tmp_path):
    world = make_world(125, 1)
    (block,) = world.blocks
    for ahead in range(2):
        unpriced = broadcast_on(FIRST_DAY + timedelta(ahead), None, BERLIN)
        ((block, _),) = simulate_day(BlockDay([block], [unpriced], BERLIN, world.population))
    slots = blank_days(FIRST_DAY, 2, 900, BERLIN)
    twin = sample_twin(supplier_of(world, tmp_path).scenario, slots, 400, 0).twin
    homes = twin.advanced(slots.values)[0].homes
    upper_c = homes["belief"]["temps_c"][:, 10:].mean(), block.temps_c[:, 20:].mean()
    assert upper_c[0] == pytest.approx(upper_c[1], abs=1.5)


def test_a_strange_fleet_follows_quarter_hours_once_the_twin_has_learned_it(tmp_path):
    """The supplier has no survey, and so starts from the default draw profile."""
    world = make_world(1000, 1, strange=True, survey=False)
    supplier = supplier_of(world, tmp_path)
    days = [FIRST_DAY + timedelta(ahead) for ahead in range(5)]
    done = simulate(world, supplier, days, [], run_threaded, lambda: None)
    summary = scores.summary(done, 3, floor=False)
    load = join(done.logs["realistic"].load_kw[1:2])
    unlearned = error_percent(
        supplier.column("expected_kw", slice(1, 2)), load.values, load.length_h
    )
    assert summary["error_percent"] < 28  # these households must reheat in the troughs
    assert summary["forecast_error_percent"] < min(19, 0.6 * unlearned)
    assert summary["cases"]["realistic"]["overshoot"] < 0.9
    assert 82 < summary["in_band_percent"] < 98


def test_a_peak_cap_holds_for_the_load_and_keeps_the_saving(tmp_path):
    world = make_world(1000, 2, strange=True)
    days = [FIRST_DAY + timedelta(ahead) for ahead in range(4)]
    supplier = supplier_of(world, tmp_path, peak_cap_kw=550)
    done = simulate(world, supplier, days, ["thermostats", "exchange"], run_threaded, lambda: None)
    cases = scores.summary(done, 2, floor=False)["cases"]
    ours, least, most = (
        cases[name]["market_cost"] for name in ("realistic", "exchange", "thermostats")
    )
    assert cases["realistic"]["peak_kw"] < 1.05 * 550 < 750 < cases["exchange"]["peak_kw"]
    assert ours - least < 0.05 * (most - least)
