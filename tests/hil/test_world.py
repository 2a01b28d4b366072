import ast
import csv
import json
import socket
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import tauheat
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
from tauheat.twin import stage
from tauheat_core.control.home import Home
from tauheat_core.spread import device_phase
from tauheat_hil.fleet import homes
from tauheat_hil.fleet.day import broadcast_on, run_day
from tauheat_hil.fleet.population import GENERATED, MEASURED, Occupants, Population
from tauheat_hil.fleet.world import make_world
from tauheat_hil.plant import households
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

    home = Home(*tank[:3], heights, 45, 65, phase=device_phase(b"rig"))
    block = homes.new_block([None], np.array([homes.FOLLOWS]), [tank], [home])
    prices, used_kwh = market.with_values(market.values / 10 + 20, ""), []
    for number, day_l in enumerate(tap_l.reshape(days, 1, -1)):
        day = broadcast_on(
            FIRST_DAY + timedelta(number), prices.slots(24 * number, 24 * number + 48), BERLIN
        )
        block, totals = run_day(block, day, day_l, {})
        used_kwh.append(totals.used_kwh)
    # The board adds a wait after power-on and a safety layer, so minutes differ; hours hardly do.
    rig_kwh, world_kwh = (np.reshape(kwh, (-1, 60)).sum(axis=1) for kwh in (rig.used_kwh, used_kwh))
    assert world_kwh.sum() == pytest.approx(rig_kwh.sum(), rel=0.02)
    assert np.abs(world_kwh - rig_kwh).sum() < 0.12 * rig_kwh.sum()


def test_the_supplier_imports_nothing_of_the_world_or_the_firmware():
    imported = set()
    for path in Path(tauheat.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or "", *(one.name for one in node.names)]
                imported |= {name.partition(".")[0] for name in names}
    assert imported & {"tauheat_core", "tauheat_fw", "tauheat_hil"} == {"tauheat_core"}


def test_some_homes_are_offline_on_thermostats_or_away():
    blocks = make_world(400, 0, survey=False).blocks
    shares = np.bincount(np.concatenate([block.role for block in blocks])) / 400
    assert shares == pytest.approx([0.9, 0.05, 0.05], abs=0.035)
    away = [Occupants(seed, 2, GENERATED, 0, 1).back_on(FIRST_DAY) for seed in range(2000)]
    assert np.mean([back is not None for back in away]) == pytest.approx(0.03, abs=0.01)


def test_households_from_measured_days_draw_what_the_statistics_say(data):
    population = Population(read_draw_days(data / "hot-water" / "california-days.csv"))
    people = population.sample(np.full(200, 110.0), 0)
    assert 70 < sum(one.source == MEASURED for one in people) < 130
    weeks = (households.tap_litres(population.household(p), FIRST_DAY, 7, BERLIN) for p in people)
    assert np.mean([week.sum() / 7 for week in weeks]) == pytest.approx(110, rel=0.08)


def test_trials_and_sweeps_are_sound_and_the_same_on_a_cluster_that_loses_workers(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(stage, "TWIN_HOMES", 400)
    market = ["--market", write_series(tmp_path / "market.csv", wavy_market())]
    trial = ["hil", "fleet", *market, "--homes", 250, "--learning-days", 2, "--days", 1]
    periods = ["--from", "2025-03-03", "--from", "2025-03-06", "--days", 1]
    sweep = ["sweep", *market, "--heaters", 8, "--seeds", 2, *periods]
    here, there = tmp_path / "here", tmp_path / "there"
    assert "direct control" in invoke(*trial, "--out", here)
    invoke(*sweep, "--out", here / "sweep.csv")
    with loopback_cluster() as cluster:
        for command, out in ((trial, there), (sweep, there / "sweep.csv")):
            with killing_a_busy_worker(cluster):
                invoke(*command, "--scheduler", cluster.scheduler_address, "--out", out)
    for name in ("summary.json", "prices.csv", "metered.csv", "sweep.csv"):
        assert (here / name).read_text() == (there / name).read_text()

    summary = json.loads((here / "summary.json").read_text())
    errors = {name: case["error_percent"] for name, case in summary["cases"].items()}
    assert errors.pop("direct control") < errors.pop("realistic") < 0.6 * min(errors.values())
    assert list(errors) == ["thermostats", "flat", "exchange"]
    assert summary["unmet_percent"] < 0.5
    assert summary["in_band_percent"] > 70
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
