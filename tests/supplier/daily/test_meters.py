"""The job knows each meter: late files, corrections, coverage and silence. All are synthetic."""

import os
import shutil
import sqlite3
import tempfile
from datetime import timedelta

import numpy as np
import pytest

import tauheat as api
from support.jobs import add_market, configure, record, set_fleet, write_load, write_meters
from support.reports import BERLIN, DAY, wavy_market
from tauheat.cli.job import daily_job
from tauheat.daily.meters import importing
from tauheat.daily.meters.store import MeterStore
from tauheat.model.days import iso_time
from tauheat.readers.series import spool

DAYS = [DAY + timedelta(days=ahead) for ahead in range(9)]
RANDOM = np.random.default_rng(0)


def load_kw(folder):
    readings = daily_job(folder, str(DAY), {}).readings
    load = readings and readings.heaters([])
    return load.values.tolist() if load else []


def homes(count, kwh=0.25, hours=24):
    return {f"M{number:03}": [kwh] * hours for number in range(1, count + 1)}


@pytest.fixture
def read_files(monkeypatch):
    names, stream = [], importing.stream_meters

    def noting(paths, *args, **options):
        names.extend(path.name for path in paths)
        return stream(paths, *args, **options)

    monkeypatch.setattr(importing, "stream_meters", noting)
    return names


def test_only_new_and_changed_files_are_read_even_in_a_copy(folder, read_files):
    set_fleet(folder, 4)
    for day in DAYS[:3]:
        write_meters(folder / "metered" / f"{day}.csv", day, homes(4))
        load_kw(folder)
    folder = shutil.copytree(folder, folder.with_name("copy"), copy_function=shutil.copy)
    changed = folder / "metered" / f"{DAYS[1]}.csv"
    assert load_kw(folder) == [1] * 72
    before = changed.stat()
    write_meters(changed, DAYS[1], homes(4, 0.35))
    os.utime(changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    (folder / "metered" / f"{DAYS[2]}.csv").unlink()
    assert load_kw(folder) == [1] * 24 + [1.4] * 24
    assert read_files == [f"{day}.csv" for day in (*DAYS[:3], DAYS[1])]


@pytest.mark.parametrize("order", ["abc", "cba", "bca"])
def test_measured_values_replace_estimates_in_whatever_order_they_come(folder, order):
    set_fleet(folder, 2)
    files = {
        "a": ({"M001": [0.2] * 24, "M002": [0.3] * 12}, ()),
        "b": ({"M001": [0.1] * 6}, ()),
        "c": (homes(2, 0.5), ("M001", "M002")),
    }
    for name in order:
        kwh, estimated = files[name]
        write_meters(folder / "metered" / f"{name}.csv", DAY, kwh, estimated=estimated)
        found = load_kw(folder)
    assert found == [0.4] * 6 + [0.5] * 6 + [0.7] * 12
    (folder / "metered" / "b.csv").unlink()
    assert load_kw(folder) == [0.5] * 12 + [0.7] * 12


def test_the_sum_is_that_of_meter_convert_for_files_without_names_and_running_totals(folder):
    set_fleet(folder, 5)
    metered, kw = folder / "metered", RANDOM.uniform(0, 0.5, (3, 72)).round(3)
    for number, values in enumerate(kw):
        write_load(metered / f"home-{number}.csv", DAY, values)
    write_load(metered / "home-0-again.csv", DAYS[1], [*kw[0, 24:40], 0.9, *kw[0, 41:60]])
    write_meters(metered / "quarters.csv", DAY, {"Q1": RANDOM.uniform(0, 0.1, 288).round(3)}, 15)
    register = 5000 + np.cumsum(RANDOM.uniform(0, 0.5, 73)).round(3)
    rows = [
        f"R1,{iso_time(wavy_market(DAY).start_s[0] + 3600 * at, BERLIN)},{kwh:.3f}\n"
        for at, kwh in enumerate(register)
    ]
    for name, part in (("r2", rows[24:48]), ("r1", rows[:24]), ("r3", rows[48:])):
        (metered / f"{name}.csv").write_text("meter_id,time,Zählerstand (kWh)\n" + "".join(part))
        found = load_kw(folder)
    whole = api.read_meters(metered)
    assert (whole.reporting == 5).all() and len(found) == 288
    assert found == pytest.approx(whole.power.values.tolist(), abs=1e-7)


@pytest.mark.parametrize("named", [True, False])
def test_meters_that_have_never_delivered_are_scaled_for(folder, named):
    set_fleet(folder, 50)
    kwh = RANDOM.uniform(0, 0.5, (30, 24)).round(4)
    for number, values in enumerate(kwh):
        path = folder / "metered" / f"{number}.csv"
        write_meters(path, DAY, {f"M{number}": values}) if named else write_load(path, DAY, values)
    assert load_kw(folder) == pytest.approx(kwh.sum(axis=0) * 50 / 30)


def test_each_slot_is_scaled_by_its_own_meters_or_left_out(folder):
    set_fleet(folder, 20)
    kwh = {
        name: values[: 24 if name < "M004" else 16 if name < "M013" else 8]
        for name, values in homes(20).items()
    }
    write_meters(folder / "metered" / "a.csv", DAY, kwh)
    assert load_kw(folder) == [5] * 16
    for gaps, expected in (("drop", [5] * 8), ("sum", [5] * 8 + [3] * 8 + [0.75] * 8)):
        configure(folder, more=f'["meter convert"]\ngaps = "{gaps}"')
        assert load_kw(folder) == expected
    configure(folder, daily="metered-homes = 3")
    write_meters(folder / "metered" / "a.csv", DAY, homes(3))
    assert load_kw(folder) == [5] * 24


def test_sums_of_feeders_are_not_taken_for_homes_nor_many_meters_scaled_down(folder):
    set_fleet(folder, 100)
    write_meters(folder / "metered" / "a.csv", DAY, {"NORTH": [12] * 24, "SOUTH": [8] * 24})
    write_meters(folder / "metered" / "b.csv", DAYS[1], homes(120))
    assert load_kw(folder) == [20] * 24 + [30] * 24


def test_the_forecast_is_the_same_whether_300_or_500_meters_have_delivered(folder, caplog):
    (folder / "tauheat.toml").write_text("format = 1")
    set_fleet(folder, 500)
    shape = 0.25 + 0.15 * np.sin(np.arange(72) * np.pi / 6)
    add_market(folder, DAYS[4])
    forecasts_kwh = []
    for count in (500, 300):
        own = shutil.copytree(folder, folder.with_name(str(count)))
        write_meters(own / "metered" / "a.csv", DAY, dict.fromkeys(homes(count), shape.round(3)))
        forecasts_kwh.append(api.run_daily(own, DAYS[4]).summary["energy_kwh"])
    assert forecasts_kwh[1] == pytest.approx(forecasts_kwh[0], rel=0.01)
    assert forecasts_kwh[1] == pytest.approx(500 * 24 * 0.25, rel=0.15)
    assert "as few as 300 of 500 meters; their sum is scaled up" in caplog.text


@pytest.mark.parametrize(
    ("kwh", "said", "setting"),
    [
        ({"SUM": [25] * 96 + [15] * 24}, "60% of the lowest in the week before", None),
        ({"SUM": [10] * 48}, "of what the fleet needs", "metered-homes = 45"),
        (homes(50, 0.5), "Meters may be late, or shared", "homes-per-meter = 2"),
    ],
)
def test_where_coverage_cannot_be_told_the_day_is_held_back(folder, kwh, said, setting):
    (folder / "tauheat.toml").write_text("format = 1")
    set_fleet(folder, 100)
    add_market(folder, *DAYS)
    write_meters(folder / "metered" / "a.csv", DAY, kwh)
    for job in (api.run_bid, api.run_daily):
        with pytest.raises(api.HeldError, match=f"(?s){said}.*--accept-coverage$"):
            job(folder, DAYS[6])
    assert not (folder / "public").exists()
    if setting:
        (folder / "tauheat.toml").write_text(f"[daily]\n{setting}")
        assert 22 < load_kw(folder)[0] <= 25
    else:
        api.run_daily(folder, DAYS[6], accept_coverage=True)
        assert record(folder, DAYS[6])["overruled"] == ["coverage"]
    job = daily_job(folder, str(DAYS[7]), {})
    assert job.coverage_holds(job.inputs(job.scenario)) == []


def test_silent_meters_are_listed_until_they_deliver_again(folder, caplog):
    set_fleet(folder, 5)
    add_market(folder, DAYS[5])
    kwh = homes(3, hours=96) | {"@<b>": [0.25] * 30, "LATE": [0.25] * 72}
    write_meters(folder / "metered" / "a.csv", DAY, kwh, estimated=["M003"])
    page = api.run_daily(folder, DAYS[5]).season.read_text(encoding="utf-8")
    assert (folder / "silent-meters.csv").read_text().splitlines() == [
        "meter,silent_since",
        "'@<B>,2024-01-11T06:00:00+01:00",
        "M003,2024-01-10T00:00:00+01:00",
    ]
    assert "2 meters have gone silent: @<B>, M003" in caplog.text and "@&lt;B&gt;, M003" in page
    write_meters(folder / "metered" / "b.csv", DAYS[3], {"@<b>": [0.25] * 24, "M003": [0.25] * 24})
    assert "silent" not in api.run_daily(folder, DAYS[5]).season.read_text(encoding="utf-8")
    assert (folder / "silent-meters.csv").read_text() == "meter,silent_since\n"


def test_daily_files_without_a_name_are_no_silent_meters(folder):
    add_market(folder, DAYS[6])
    for day in DAYS[:5]:
        write_load(folder / "metered" / f"{day}.csv", day, [40] * 24)
    api.run_daily(folder, DAYS[6])
    assert load_kw(folder) == [40] * 120 and not (folder / "silent-meters.csv").exists()


def test_a_kill_at_any_statement_or_a_damaged_database_loses_nothing(folder, monkeypatch):
    set_fleet(folder, 2)
    write_meters(folder / "metered" / "a.csv", DAY, homes(2, hours=48))
    killed, connect = [], sqlite3.connect

    def copy(statement):
        if not statement.startswith(("SELECT", "PRAGMA")):
            killed.append(shutil.copytree(folder, folder.with_name(f"killed-{len(killed)}")))

    def traced(path):
        database = connect(path)
        database.execute("PRAGMA cache_size = 1")  # so that unfinished work reaches the disk
        database.set_trace_callback(copy)
        return database

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", traced)
        patch.setattr(importing, "_COMMIT_S", 0)
        load_kw(folder)
        first = len(killed)
        write_meters(folder / "metered" / "a.csv", DAY, homes(2, 0.2, 48))
        load_kw(folder)
    assert 20 < first < len(killed) - 20
    for at, one in enumerate(killed):
        assert load_kw(one) == [0.5 if at < first else 0.4] * 48
    content = (folder / "metered.sqlite").read_bytes()
    for damaged in (b"", b"no database" * 99, content[: len(content) // 2]):
        (folder / "metered.sqlite").write_bytes(damaged)
        assert load_kw(folder) == [0.4] * 48


def test_a_new_day_sums_no_earlier_day_again(folder, monkeypatch):
    set_fleet(folder, 2)
    write_meters(folder / "metered" / "a.csv", DAY, homes(2, hours=96))
    load_kw(folder)
    days, day = [], MeterStore.day
    monkeypatch.setattr(MeterStore, "day", lambda store, one: days.append(one) or day(store, one))
    write_meters(folder / "metered" / "b.csv", DAYS[4], homes(2))
    assert load_kw(folder) == [0.5] * 120 and days == [DAYS[4]]


@pytest.mark.parametrize("full", ["temporary folder", "database"])
def test_prices_go_out_though_there_is_no_room_for_the_readings(folder, monkeypatch, caplog, full):
    set_fleet(folder, 40)
    add_market(folder, DAYS[3])
    write_meters(folder / "metered" / "a.csv", DAY, homes(40))
    connect = sqlite3.connect

    def small(path):
        database = connect(path)
        database.execute("PRAGMA max_page_count = 3")
        return database

    def no_room(*_, **__):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        if full == "database":
            patch.setattr(sqlite3, "connect", small)
        else:
            patch.setattr(spool, "_BUFFERED_RECORDS", 200)  # as if the export were large
            patch.setattr(tempfile, "TemporaryFile", no_room)
        assert api.run_daily(folder, DAYS[3]).status.startswith("Published:")
    assert "cannot keep the readings" in caplog.text
    assert load_kw(folder) == [10] * 24
