"""The daily job is safe to repeat, to run twice at once, and to kill."""

import os
import shlex
import shutil
import subprocess
import sysconfig
import tomllib
from datetime import date, timedelta
from pathlib import Path

import pytest

import tauheat as api
from support.exports import slots
from support.jobs import TOMORROW, add_market, configure, contents, killed_at_each_write, record
from support.price_services import PriceServices
from support.reports import BERLIN
from support.servers import HOST, free_port
from tauheat.cli.job import daily_job, read_settings
from tauheat.daily.past_days import followed_before
from tauheat.daily.pricing import DayInputs
from tauheat.publishing.monitor import check
from tauheat.publishing.publisher import withdraw

ROOT = Path(__file__).parents[3]
PAST = [date(2025, 1, 13) + timedelta(days=ahead) for ahead in range(4)]


def message(folder):
    return folder / "public" / "prices.jws"


def is_out(folder, day):
    return "are out" in check(str(message(folder)), folder / "keys", BERLIN, day)


def followed(folder, day, replay):
    runs = daily_job(folder, str(day), {}).past_days()
    return [past.day for past in followed_before(runs, day, replay)]


def test_the_job_waits_for_prices_and_is_safe_to_run_twice(folder, monkeypatch):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = ["sh", ROOT / "examples" / "daily.sh", folder, str(TOMORROW)]
    with PriceServices([]) as server:
        monkeypatch.setenv("TAUHEAT_MARKET_URL", server.url)
        with pytest.raises(api.NotPublishedError):
            api.run_daily(folder)
        assert not message(folder).exists()

        server.published, server.requests = slots(TOMORROW), []
        jobs = [subprocess.Popen(command, env=os.environ | {"PATH": path}) for _ in range(2)]
        assert [job.wait(600) for job in jobs] == [0, 0]
        published = contents(folder)
        assert "Published already" in api.run_daily(folder, TOMORROW).status
        assert contents(folder) == published
        assert len(server.requests) == 1
    assert is_out(folder, TOMORROW) and record(folder, TOMORROW)["state"] == "published"


def test_a_job_that_is_killed_at_any_write_ends_with_the_same_folder(folder, monkeypatch):
    add_market(folder, *PAST[:3])
    api.run_daily(folder, PAST[0])
    killed = killed_at_each_write(folder, monkeypatch, lambda: api.run_daily(folder, PAST[1]))

    def kept(folder):
        runs = contents(folder / "runs")
        return {name: runs[name] for name in runs if name.endswith(("prices.csv", "job.json"))}

    assert len(killed) > 15
    published = next(copy for copy in killed if message(copy).read_bytes() != first(killed))
    never_repeated = shutil.copytree(published, folder.with_name("never repeated"))
    for copy in killed:
        api.run_daily(copy, PAST[1])
        assert kept(copy) == kept(folder) and is_out(copy, PAST[1])
        assert not contents(copy / "pending") and not list(copy.glob(".*.tmp"))
    for going_on in (folder, never_repeated):
        api.run_daily(going_on, PAST[2])
    assert kept(never_repeated) == kept(folder)


def first(copies):
    return message(copies[0]).read_bytes()


def test_the_solver_works_elsewhere_while_the_temporary_one_is_full(folder, tmp_path, monkeypatch):
    (full := tmp_path / "full").mkdir()
    os.utime(full, (0, 0))
    monkeypatch.setenv("TMPDIR", str(full))
    add_market(folder, *PAST[:2])
    with monkeypatch.context() as patch:
        usage = shutil.disk_usage(full)
        patch.setattr(
            shutil, "disk_usage", lambda at: usage._replace(free=10**9 * (at != str(full)))
        )
        api.run_daily(folder, PAST[0])
    assert is_out(folder, PAST[0]) and full.stat().st_mtime == 0
    api.run_daily(folder, PAST[1])
    assert full.stat().st_mtime > 0


def test_published_prices_outlast_a_change_of_the_settings(folder):
    add_market(folder, TOMORROW)
    api.run_daily(folder, TOMORROW)
    before = message(folder).read_bytes()
    configure(folder, price="max-price = 50", daily="max-peak = 1")
    assert api.run_daily(folder, TOMORROW).summary["max_price_ct_kwh"] == 35
    assert message(folder).read_bytes() == before


def test_replays_leave_later_prices_alone_and_never_count_for_a_live_day(folder):
    add_market(folder, *PAST, TOMORROW)
    for day in (PAST[0], PAST[2], TOMORROW):
        api.run_daily(folder, day)
    before = message(folder).read_bytes()
    for day in PAST[:2]:
        assert "Nothing published" in api.run_daily(folder, day).status
    assert message(folder).read_bytes() == before
    states = [record(folder, day)["state"] for day in PAST[:3]]
    assert states == ["replayed", "unpublished", "replayed"]
    assert followed(folder, PAST[3], replay=True) == [PAST[0], PAST[2]]
    assert followed(folder, TOMORROW + timedelta(days=1), replay=False) == [TOMORROW]


def test_the_job_does_not_undo_a_withdrawal(folder):
    add_market(folder, TOMORROW)
    api.run_daily(folder, TOMORROW)
    withdraw(folder / "keys", message(folder))
    with pytest.raises(api.InputError, match="withdrawn"):
        api.run_daily(folder, TOMORROW)
    assert record(folder, TOMORROW)["state"] == "withdrawn"


def test_a_broker_that_fails_does_not_get_the_day_priced_again(folder, monkeypatch):
    add_market(folder, TOMORROW)
    configure(folder, more=f'[publish]\nmqtt = "mqtt://{HOST}:{free_port()}"')
    for _ in range(2):
        with pytest.raises(api.TauheatError, match="cannot reach the broker"):
            api.run_daily(folder, TOMORROW)
        monkeypatch.setattr(DayInputs, "priced", None)
    assert is_out(folder, TOMORROW) and record(folder, TOMORROW)["state"] == "published"


@pytest.mark.parametrize("name", ["prices.csv", "job.json", "state.npz", "summary.json"])
def test_a_damaged_run_does_not_stop_the_next_day(folder, name):
    add_market(folder, *PAST[:2])
    api.run_daily(folder, PAST[0])
    (folder / "runs" / str(PAST[0]) / name).write_text("start\n2025")
    api.run_daily(folder, PAST[1])
    assert is_out(folder, PAST[1])


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("[daily]\nmax-eror = 5", "did you mean max-error"),
        ("[daily]\nmax-error = 'high'", r"'max-error' in \[daily\]"),
        ("[daily]\nmax-peak = nan", "max-peak must be above 0"),
        ("[daily]\nplausible-prices = [5]", "plausible-prices"),
        ("fleet = 'other.csv'", "other.csv"),
        ("[publish]\nkey = 'lost.pem'", "lost.pem: cannot read"),
    ],
)
def test_a_wrong_setting_is_named_before_any_work(folder, settings, said):
    (folder / "tauheat.toml").write_text(settings)
    with pytest.raises(api.InputError, match=said):
        api.run_daily(folder)


def test_real_fleets_are_the_default_and_the_tables_of_other_commands_count(folder):
    shutil.copy(ROOT / "examples" / "tauheat.toml", folder)
    assert read_settings(folder, {}).realistic
    (folder / "tauheat.toml").write_text(
        'timezone = "Europe/Vienna"\n[price]\nrealistic = false\npeak-cap = 100\njson = true\n'
        '["market fetch"]\nsource = "awattar"\nzone = "AT"\n[daily]\nmax-error = 20'
    )
    settings = read_settings(folder, {"max_error": 30})
    assert not settings.realistic and settings.timezone.key == "Europe/Vienna"
    assert (settings.fetch["source"], settings.fetch["zone"]) == ("awattar", "AT")
    assert (settings.limits.max_error_percent, settings.limits.max_peak_kw) == (30, 105)


def test_a_target_for_other_commands_is_not_set_aside_in_silence(folder, caplog):
    configure(folder, price='target = "plan.csv"')
    assert read_settings(folder, {}).scenario["target"] is None
    assert "put that in [daily]" in caplog.text


def test_init_changes_nothing_that_is_there_and_its_schedule_runs(tauheat, tmp_path):
    folder = tmp_path / 'it\'s 100% "$HOME"'
    tauheat("init", folder, "--zone", "Austria", "--min-price", 20)
    settings = tomllib.loads((folder / "tauheat.toml").read_text())
    assert (settings["market fetch"]["zone"], settings["price"]["min-price"]) == ("AT", 20)
    before = contents(folder)
    assert api.init_folder(folder, zone="FR") == [] and contents(folder) == before

    lines = (folder / "schedule" / "crontab").read_text().splitlines()
    line = next(line for line in lines if not line.startswith("#")).split(maxsplit=5)[5]
    assert "%" not in line.replace("\\%", "")
    (folder / "tauheat.toml").write_text("format = 2")
    assert subprocess.run(["sh", "-c", line.replace("\\%", "%")]).returncode == 2
    assert "has format 2" in (folder / "daily.log").read_text()
    unit = (folder / "schedule" / "tauheat-daily.service").read_text()
    words = shlex.split(unit.partition("ExecStart=")[2].splitlines()[0])
    assert words[2].replace("%%", "%").replace("$$", "$") == str(folder)
