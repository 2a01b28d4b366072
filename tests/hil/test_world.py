import csv
import json
import random
import re
import runpy
import socket
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from click.testing import CliRunner

from support.rigging import BERLIN
from support.servers import HOST
from support.worlds import (
    FIRST_DAY,
    invoke,
    killing_a_busy_worker,
    loopback_cluster,
    wavy_market,
    write_series,
)
from tauheat.readers.inputs import read_draw_days
from tauheat.support import cluster as clusters
from tauheat.support.errors import TauheatError
from tauheat.twin import load_model
from tauheat_core.control.state import ControlState
from tauheat_core.spread import device_phase
from tauheat_hil.fleet import homes
from tauheat_hil.fleet.day import broadcast_on, run_day
from tauheat_hil.fleet.population import GENERATED, MEASURED, Occupants, Population
from tauheat_hil.fleet.world import make_world
from tauheat_hil.plant import households, opendhw
from tauheat_hil.plant.tank import Tank
from tauheat_hil.rig.play import play, settings_for
from tauheat_hil.rig.scenario import HomeScenario
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import VirtualBoard


@pytest.mark.parametrize(
    ("volume_l", "heights", "occupants"),
    [(80, (0.2, 0.75), 1), (150, (0.2, 0.75), 3), (120, (0.4,), 2)],
)
def test_a_home_of_the_world_does_what_the_firmware_does_on_the_rig(volume_l, heights, occupants):
    days, tank, market = 3, Tank(float(volume_l)), wavy_market()
    tap_l = households.tap_litres(households.generated(occupants, 5), FIRST_DAY, days, BERLIN)
    scenario = HomeScenario(
        RetailTariff(market, BERLIN, 0, 20, 12), FIRST_DAY, tap_l, tank, heights
    )
    with VirtualBoard(settings_for(scenario), b"rig") as board:
        rig = play(scenario, board).trace

    home = ControlState(*tank[:3], heights, 45, 65, phase=device_phase(b"rig"))
    home.held_s -= 120  # the board does not heat in its first minute
    block = homes.new_block([None], np.array([homes.FOLLOWS]), [tank], [home])
    prices, used_kwh = market.with_values(market.values / 10 + 20, ""), []
    for number, day_l in enumerate(tap_l.reshape(days, 1, -1)):
        day = broadcast_on(
            FIRST_DAY + timedelta(number), prices.slots(24 * number, 24 * number + 48), BERLIN
        )
        block, totals = run_day(block, day, day_l, {})
        used_kwh.append(totals.used_kwh)
    assert np.ravel(used_kwh) == pytest.approx(rig.used_kwh)


def test_some_homes_are_offline_on_thermostats_or_away():
    blocks = make_world(400, 0, survey=False).blocks
    shares = np.bincount(np.concatenate([block.role for block in blocks])) / 400
    assert shares == pytest.approx([0.9, 0.05, 0.05], abs=0.035)
    away = [Occupants(seed, 2, GENERATED, 0, 1).back_on(FIRST_DAY) for seed in range(2000)]
    assert np.mean([back is not None for back in away]) == pytest.approx(0.03, abs=0.01)


def test_strange_homes_differ_from_what_the_supplier_and_their_controllers_are_told():
    world = make_world(500, 0, strange=True, survey=False)
    told = list(csv.DictReader(world.fleet_csv.splitlines()))
    assert {row["t_env_c"] for row in told} == {"20"}
    assert {row["t_max_c"] for row in told} == {"60", "65"}
    winter, summer = (
        Tank(*np.array([tank for block in world.blocks for tank in block.tanks_on(day)]).T)
        for day in (date(2026, 2, 15), date(2026, 8, 15))
    )
    spans = [
        (one.min(), one.max()) for one in (winter.volume_l, winter.element_height, winter.room_c)
    ]
    assert np.array(spans) == pytest.approx(np.array([(50, 300), (0.03, 0.2), (16, 22)]), rel=0.05)
    assert summer.inlet_c - winter.inlet_c == pytest.approx(8, abs=0.1)
    sheet_kwh = sum(float(row["standby_kwh_per_day"]) for row in told)
    assert winter.standby_kwh_per_day.sum() == pytest.approx(1.15 * sheet_kwh, rel=0.03)
    for block in world.blocks:
        assert (block.controllers["belief"]["room_c"] == 20).all()
        assert (block.heights[:, 0] > [tank.element_height for tank in block.tanks]).all()


def test_opendhws_households_draw_as_a_year_that_it_writes_itself():
    generator = pytest.importorskip("OpenDHW")
    random.seed(1)
    year = generator.generate_dhw_profile(60, 4, 200, 2, [], "SFH", 1.2)
    household = opendhw.opendhw(opendhw.load_draw_offs(), 400.0, 1)
    ours_l = households.tap_litres(household, date(2018, 1, 1), 365, ZoneInfo("UTC"))
    theirs_l = year["Water_L"].to_numpy()
    assert ours_l.sum() == pytest.approx(theirs_l.sum(), rel=0.05)  # three deviations
    ours, theirs = (
        one.reshape(365, 12, 120).sum(axis=(0, 2)) / one.sum() for one in (ours_l, theirs_l)
    )
    assert ours == pytest.approx(theirs, abs=0.02)
    assert ours_l[ours_l > 13].sum() == pytest.approx(
        theirs_l[theirs_l > 13].sum(), rel=0.25
    )  # baths


def test_the_example_needs_only_one_days_prices_even_before_the_clocks_change(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(load_model, "TWIN_HOMES", 200)
    market = write_series(tmp_path / "one.csv", wavy_market(date(2025, 3, 29), 1, 900))
    example = runpy.run_path(Path(__file__).parents[2] / "examples" / "follow.py")["follow"]
    options = ["--market", market, "--homes", 250, "--out", tmp_path]
    shown = CliRunner().invoke(example, list(map(str, options)), catch_exceptions=False)
    assert "lacks 2025-03-27, 2025-03-28, 2025-03-30; the prices of 2025-03-29" in shown.stderr
    assert len(re.findall(r"^\d\d:00", shown.stdout, re.MULTILINE)) == 24
    cases = json.loads((tmp_path / "summary.json").read_text())["cases"]
    ours, thermostats, exchange = (cases[name] for name in ("realistic", "thermostats", "exchange"))
    assert ours["net_cost"] < 0.9 * thermostats["net_cost"]
    assert ours["peak_kw"] < 1.1 * 0.55 * 250 < 0.65 * exchange["peak_kw"]
    assert f"<td>{100 * ours['net_cost'] / 250:.1f}</td>" in (tmp_path / "report.html").read_text()


def test_households_from_measured_days_draw_what_the_statistics_say(data):
    population = Population(read_draw_days(data / "hot-water" / "california-days.csv"))
    people = population.sample(np.full(200, 110.0), 0)
    assert 70 < sum(one.source == MEASURED for one in people) < 130
    weeks = (households.tap_litres(population.household(p), FIRST_DAY, 7, BERLIN) for p in people)
    assert np.mean([week.sum() / 7 for week in weeks]) == pytest.approx(110, rel=0.08)


def test_fleets_and_sweeps_are_sound_and_the_same_on_a_cluster_that_loses_workers(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(load_model, "TWIN_HOMES", 400)
    market = ["--market", write_series(tmp_path / "market.csv", wavy_market())]
    fleet = ["hil", "fleet", *market, "--homes", 250, "--learning-days", 2, "--days", 1]
    periods = ["--from", "2025-03-03", "--from", "2025-03-06", "--days", 1]
    sweep = ["sweep", *market, "--heaters", 8, "--seeds", 2, *periods]
    here, there = tmp_path / "here", tmp_path / "there"
    assert "direct control" in invoke(*fleet, "--out", here)
    invoke(*sweep, "--out", here / "sweep.csv")
    with loopback_cluster() as cluster:
        for command, out in ((fleet, there), (sweep, there / "sweep.csv")):
            with killing_a_busy_worker(cluster):
                invoke(*command, "--scheduler", cluster.scheduler_address, "--out", out)
    for name in ("summary.json", "prices.csv", "metered.csv", "sweep.csv"):
        assert (here / name).read_text() == (there / name).read_text()

    summary = json.loads((here / "summary.json").read_text())
    errors = {name: case["error_percent"] for name, case in summary["cases"].items()}
    assert errors.pop("direct control") < errors.pop("realistic") < 0.33 * min(errors.values())
    assert list(errors) == ["thermostats", "flat", "exchange"]
    assert summary["unmet_percent"] < 0.05
    assert summary["in_band_percent"] >= 75  # of only 24 slots; 79 as measured
    rows = list(csv.DictReader((here / "sweep.csv").read_text().splitlines()))
    assert [(row["seed"], row["from"][-1]) for row in rows] == [*zip("0011", "3636", strict=True)]
    assert len({row["error_percent"] for row in rows}) == 4


def test_a_scheduler_that_does_not_answer_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(clusters, "_PATIENCE_S", 1)
    with socket.socket() as held:  # bound, so that nothing else can listen there
        held.bind((HOST, 0))
        address = f"tcp://{HOST}:{held.getsockname()[1]}"
        with (
            pytest.raises(TauheatError, match="no Dask scheduler answers"),
            clusters.runner(address),
        ):
            pass
