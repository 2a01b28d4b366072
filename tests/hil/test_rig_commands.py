import csv
import json
import os
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest

from support.rigging import BERLIN, MIDNIGHT_S, synthetic_market
from tauheat.model.days import iso_time

SUMMARY_1 = {
    *("format", "market", "currency", "from", "days", "scored_from_day", "household"),
    *("tap_l_per_day", "tank", "sensor_heights", "t_min_c", "t_max_c", "controllers"),
    *("vat_percent", "fee_ct_kwh", "faults_shown"),
}


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    path = tmp_path_factory.mktemp("rig") / "synthetic.csv"
    series = synthetic_market(days=2)
    rows = zip(series.start_s, series.values, strict=True)
    lines = [f"{iso_time(start_s, BERLIN)},{price}\n" for start_s, price in rows]
    path.write_text("start,price_eur_mwh\n" + "".join(lines))
    return path


def line(after_s, *sensors_c):
    return json.dumps({"time": MIDNIGHT_S + after_s, "sensors_c": sensors_c})


@pytest.fixture
def bridge(tauheat, market):
    def run(lines, *options, code=0):
        text = "\n".join(lines)
        done = tauheat("hil", "bridge", "--market", market, *options, input=text, code=code)
        return [json.loads(reply) for reply in done.stdout.splitlines()], done.stderr

    return run


def test_the_bridge_answers_each_line_before_it_gets_the_next(market):
    options = "--volume 120 --power 2 --standby 1.1 --sensor-heights 0.2,0.75 --t-min 45"
    options += " --t-max 65 --mixing-valve --vat 19 --fee 20"
    command = [Path(sysconfig.get_path("scripts")) / "tauheat", "hil", "bridge", *options.split()]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--market", market], **pipes) as process:
        for minute in range(6):
            print(line(60 * minute, 25, 32), file=process.stdin, flush=True)
            reply = json.loads(process.stdout.readline())
            assert list(reply) == ["relay", "estimate_c", "mode"]
            assert reply["mode"] == "prices"
            assert 20 < reply["estimate_c"] < 35
        assert reply["relay"] is True
    assert process.returncode == 0


def test_heights_in_any_order_uneven_steps_and_lost_sensors(bridge):
    times_s = [0, 1, 2.5, 30, 90, 150, 210, 270, 330, 390, 450]
    readings = [(32, 25)] * 8 + [(32, None), (float("nan"), 1e300), (32, 25)]
    lines = [line(at_s, *pair) for at_s, pair in zip(times_s, readings, strict=True)]
    replies, said = bridge(lines, "--sensor-heights", "0.75,0.2")
    assert [reply["relay"] for reply in replies[7:10]] == [True, True, False]
    assert [at for at, reply in enumerate(replies) if reply["estimate_c"] is None] == [9]
    assert replies[8]["faults"] == ["sensor_1"], "sensors are numbered from the lowest"
    assert said == ""


def test_a_stray_time_is_ignored_and_a_lasting_jump_followed(bridge):
    year_s = 365 * 86400
    times_s = [0, 60, 120 + year_s, 180, 240, year_s, year_s + 60, 600, 660]
    replies, said = bridge([line(at_s, 50, 55) for at_s in times_s])
    followed = [reply["mode"] == "prices" for reply in replies]
    assert followed == [True] * 6 + [False, False, True]
    assert "line 3: time moved by" in said


def test_bad_lines_are_answered_and_named_and_the_firmware_goes_on(bridge):
    bad = [
        *("{", "[]", "null", '{"time": 1736150400}', '{"sensors_c": [1, 2]}', "[" * 4000),
        *(line(60, 50), line(60, "50", 55), line(60, True, 55), line(10**12, 50, 55)),
        *('{"time": NaN, "sensors_c": [1, 2]}', "x" * 100_000),
    ]
    replies, said = bridge(["\ufeff" + line(0, 50, 55) + "\r", *bad, "", line(60, 50, 55)], code=2)
    assert ["error" in reply for reply in replies] == [False, *[True] * len(bad), False]
    assert not any(reply["relay"] for reply in replies[1:-1])
    assert 'line 8: "sensors_c" must be a list of 2' in said
    assert replies[-1]["mode"] == "prices"


def test_each_bridge_is_a_new_device_unless_it_is_named(bridge):
    def start_s(*options):
        replies, _ = bridge([line(at_s, 25, 30) for at_s in range(300)], *options)
        return [reply["relay"] for reply in replies].index(True)

    assert start_s("--device-id", "a") == start_s("--device-id", "a") != start_s("--device-id", "b")
    first_s = start_s()
    assert any(start_s() != first_s for _ in range(8))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--t-max 65", "--t-max: water above 60 °C scalds"),
        ("--volume nan", "--volume: must be a number"),
        ("--sensor-heights 0.1,0.5,0.9", "--sensor-heights: must list one or two"),
        ("--vat nan", "--vat"),
    ],
)
def test_bad_options_are_named(bridge, options, message):
    assert message in bridge([], *options.split(), code=2)[1]


def test_a_missing_or_broken_interpreter_is_named(tauheat, market):
    for name, message in (("no-such-program", "TAUHEAT_MICROPYTHON"), ("false", "board stopped")):
        env = os.environ | {"TAUHEAT_MICROPYTHON": name}
        done = tauheat("hil", "bridge", "--market", market, input=line(0, 1, 2), env=env, code=1)
        assert message in done.stderr


def test_a_run_needs_only_a_market_file(tauheat, market, tmp_path):
    fault = "sensors-lost@2025-01-07T10:00+30"
    done = tauheat("hil", "run", "--market", market, "--fault", fault, "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    with (tmp_path / "trace.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert set(summary) >= SUMMARY_1
    assert (summary["format"], summary["days"], len(rows)) == (1, 2, 2880)
    own, usual = (summary["controllers"][name] for name in ("firmware", "thermostat"))
    assert own["energy_kwh"] == pytest.approx(sum(float(row["used_kwh"]) for row in rows), abs=0.01)
    assert own["bill"] < usual["bill"]
    shown = {"code": "no_sensor", "from": "2025-01-07T10:00:00+01:00", "minutes": 30}
    assert shown in summary["faults_shown"]
    assert "Perfect foresight" in done.stdout
    assert "fault no_sensor" in (tmp_path / "device.log").read_text()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_run_with_panels_and_a_fixed_tariff_needs_no_market(tauheat, tmp_path):
    options = ("--fixed", 30, "--timed-fee", "4 Mon-Fri 17-20", "--panels", 6, "--feed-in", 8)
    tauheat("hil", "run", *options, "--from", "2025-06-02", "--days", 2, "--out", tmp_path)
    scores = json.loads((tmp_path / "summary.json").read_text())["controllers"]
    with (tmp_path / "trace.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {(row["price_ct_kwh"], row["mode"]) for row in rows} == {
        ("30", "prices"),
        ("34", "prices"),
    }
    covered_kwh = sum(
        np.clip(float(row["used_kwh"]) - float(row["grid_kw"]) / 60, 0, float(row["used_kwh"]))
        for row in rows
    )
    own = scores["firmware"]
    assert own["solar_percent"] == pytest.approx(100 * covered_kwh / own["energy_kwh"], abs=0.1)
    assert own["bill"] < scores["thermostat"]["bill"]
    assert scores["surplus_switch"]["solar_percent"] > scores["thermostat"]["solar_percent"]


@pytest.mark.parametrize("options", [("--feed-in", 8), ()])
def test_the_bridge_heats_with_the_surplus_that_its_lines_carry(bridge, options):
    def relay(grid_w):
        steps = [json.loads(line(12 * 3600 + 20 * at, 56, 58)) for at in range(14)]
        lines = [json.dumps(step | {"grid_w": grid_w}) for step in steps]
        replies, _ = bridge(lines, "--t-max", 65, "--mixing-valve", "--device-id", "a", *options)
        return any(reply["relay"] for reply in replies)

    assert relay(-2500)
    assert not relay(1e300 if options else 300)


def test_a_run_takes_a_file_of_draws(tauheat, market, tmp_path):
    events = tmp_path / "draws $1$.csv"
    events.write_text("time;volume_l\n07:30;42,5\n19:00;10\n")
    options = ("--events", events, "--days", 1, "--json", "--out", tmp_path / "out")
    done = tauheat("hil", "run", "--market", market, *options)
    assert json.loads(done.stdout)["tap_l_per_day"] == 52.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--from 2024-01-01", "no values for 2024-01-01"),
        ("--fault flood@2025-01-06T10:00", "the kinds are"),
        ("--fault power-cut@noon", "no date and time"),
        ("--fault power-cut@2025-02-06T10:00", "outside the run"),
        ("--timed-fee Mon", "--timed-fee 'Mon': write it like"),
        ("--hot-by 25:00", "--hot-by: write it like"),
        ("--household M --occupants 3", "--household goes with neither"),
    ],
)
def test_a_bad_run_is_refused_and_writes_nothing(tauheat, market, tmp_path, options, message):
    out = tmp_path / "out"
    done = tauheat("hil", "run", "--market", market, *options.split(), "--out", out, code=2)
    assert message in done.stderr
    assert not out.exists()
