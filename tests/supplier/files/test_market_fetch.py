import logging
import os
import socket
import time
from datetime import date
from email.utils import formatdate
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from support import exports
from support.exports import BERLIN, as_slots, slots
from support.price_services import TOKEN, PriceServices
from support.servers import HOST, http_reply
from tauheat import InputError, NotPublishedError, TauheatError
from tauheat.readers.markets import download, fetching
from tauheat.readers.markets.fetching import fetch_days

DAY = date(2025, 10, 26)
PUBLISHED = slots("2025-10-25", 2, 15)
every_service = pytest.mark.parametrize("source", ["awattar", "energy-charts", "entsoe"])


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The pauses between attempts, which are noted and not taken."""
    monkeypatch.setenv("TAUHEAT_ENTSOE_TOKEN", TOKEN)
    noted = []
    clock = SimpleNamespace(sleep=noted.append, time=time.time, monotonic=time.monotonic)
    monkeypatch.setattr(download, "time", clock)
    monkeypatch.setattr(fetching, "_today", lambda _: date(2025, 10, 25))
    return noted


def fetch(source, published=PUBLISHED, faults=(), day=DAY, days=1, timezone=BERLIN, **options):
    with PriceServices(published, faults) as server:
        return as_slots(fetch_days(source, day, days, timezone, url=server.url, **options))


@every_service
def test_exactly_the_days_asked_for_are_fetched(source):
    assert fetch(source) == slots(DAY, 1, 15)
    months = slots("2025-01-01", 120)
    assert fetch(source, months, day=date(2025, 1, 1), days=120) == months


@every_service
def test_days_are_the_operator_s(source):
    assert fetch(source, timezone=ZoneInfo("Europe/Helsinki")) == PUBLISHED[92:-4]


@every_service
@pytest.mark.parametrize("slots_out", [96, 150])
def test_a_day_that_is_not_wholly_out_is_not_published(source, slots_out, waits):
    with pytest.raises(NotPublishedError, match="DE-LU for 2025-10-26 are not published yet"):
        fetch(source, PUBLISHED[:slots_out])
    assert waits == []


@every_service
def test_days_before_october_2018_come_from_the_joint_zone(source):
    around = slots("2018-09-29", 4)
    assert fetch(source, around, day=date(2018, 9, 29), days=4) == around


@every_service
def test_a_past_day_is_missing_and_not_still_to_come(source):
    with pytest.raises(InputError, match="DE-LU for 2025-10-24 are missing") as raised:
        fetch(source, day=date(2025, 10, 24))
    assert raised.value.exit_code == 2


def test_a_flat_day_is_written_with_a_warning(tauheat, tmp_path):
    flat, out = [(*slot[:2], 58.5) for slot in PUBLISHED], tmp_path / "market.csv"
    with PriceServices(flat) as server:
        source = "--source", "awattar", "--url", server.url
        done = tauheat("market", "fetch", *source, "--day", DAY, "--out", out)
    assert "Warning" in done.stderr and "2025-10-26 is flat" in done.stderr
    assert out.read_text() == exports.plain(flat[96:])


@pytest.mark.parametrize(
    ("status", "body"),
    [
        (400, exports.acknowledgement("No matching data found")),
        (200, exports.entsoe_document(exports.time_series(PUBLISHED, sequence=2))),
    ],
    ids=["acknowledgement", "only the earlier auction"],
)
def test_entsoe_s_other_ways_to_say_not_yet(status, body):
    with pytest.raises(NotPublishedError):
        fetch("entsoe", faults=[http_reply(body.encode(), status)])


def test_passing_faults_are_retried_with_growing_pauses(waits):
    whole = exports.awattar(PUBLISHED).encode()
    faults = [
        http_reply(status=503),
        http_reply(whole[:500], Content_Length=len(whole)),
        http_reply(whole[:500], Content_Length=None),
        http_reply(b"<html>Maintenance</html>"),
    ]
    assert fetch("awattar", faults=faults, attempts=5) == slots(DAY, 1, 15)
    assert [2**n <= wait <= 2 ** (n + 1) for n, wait in enumerate(waits)] == [True] * 4


def test_retry_after_is_honoured_as_seconds_and_as_a_date(waits):
    later = formatdate(time.time() + 110, usegmt=True)
    fetch("energy-charts", faults=[http_reply(status=429, Retry_After=at) for at in (45, later)])
    assert waits[0] == 45
    assert 50 < waits[1] <= 110
    with pytest.raises(TauheatError, match="429, and asks for a pause of 60 minutes"):
        fetch("energy-charts", faults=[http_reply(status=429, Retry_After=3600)])
    assert len(waits) == 2


def test_a_silent_or_absent_server_is_given_up_on():
    with pytest.raises(TauheatError, match=r"no whole answer within 0\.1 s \(2 attempts\)"):
        fetch("awattar", faults=[None, None], timeout_s=0.1, attempts=2)
    with socket.socket() as deaf:
        deaf.bind((HOST, 0))
        with pytest.raises(TauheatError, match=r"connection to 127\.0\.0\.1 failed") as failure:
            fetch_days("awattar", DAY, 1, BERLIN, url=f"http://{HOST}:{deaf.getsockname()[1]}")
    assert failure.value.exit_code == 1


def test_refusals_are_final(waits, monkeypatch):
    with pytest.raises(InputError, match=r"XX \(HTTP 400\): 'invalid bidding zone'"):
        fetch("energy-charts", zone="XX")
    with pytest.raises(InputError, match="zones DE-LU and AT"):
        fetch("awattar", zone="FR")
    with PriceServices(PUBLISHED) as other, pytest.raises(TauheatError, match="HTTP 302"):
        fetch("entsoe", faults=[http_reply(status=302, Location=other.url + "/api")])
    monkeypatch.delenv("TAUHEAT_ENTSOE_TOKEN")
    with pytest.raises(InputError, match="TAUHEAT_ENTSOE_TOKEN"):
        fetch("entsoe")
    assert waits == other.requests == []


@pytest.mark.parametrize("status", [200, 400, 401, 404])
def test_the_token_is_in_no_message_and_no_log(status, caplog):
    echo = http_reply(f"bad request: securityToken={TOKEN}".encode(), status)
    with caplog.at_level(logging.DEBUG), pytest.raises(TauheatError) as failure:
        fetch("entsoe", faults=[echo], attempts=1)
    assert "securityToken=***" in caplog.text
    assert TOKEN not in caplog.text + str(failure.value)


def test_only_tls_and_loopback_count_as_private():
    urls = ("https://mirror.invalid", "http://127.0.0.1:1", "http://mirror.invalid")
    assert [download.Downloader("", url, 1, 1).is_private for url in urls] == [True, True, False]


def test_the_command_writes_whole_days_or_nothing(tauheat, tmp_path):
    out = tmp_path / "market.csv"
    with PriceServices(PUBLISHED) as server:
        command = "market", "fetch", "--source", "entsoe", "--url", server.url, "--out", out
        tauheat(*command, "--day", DAY)
        assert "not published yet" in tauheat(*command, "--day", "tomorrow", code=3).stderr
        wrong = os.environ | {"TAUHEAT_ENTSOE_TOKEN": "mistyped"}
        assert "mistyped" not in tauheat(*command, code=2, env=wrong).stderr
    assert out.read_text() == exports.plain(slots(DAY, 1, 15))
