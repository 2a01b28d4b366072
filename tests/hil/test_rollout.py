"""`tauheat rollout`, on a real server's log and on synthetic lines in the form of others."""

import gzip
import json
import random
import re
import subprocess
import sys
import time
import tracemalloc
from contextlib import contextmanager
from datetime import datetime, timedelta, timezone

import httpx
import pytest
from click.testing import CliRunner

from support.updates import ReleaseSite, UpdatingDevice
from tauheat import InputError
from tauheat.publishing.keys import create_key
from tauheat_hil.cli.rollout import rollout
from tauheat_hil.flashing.release import firmware_version
from tauheat_hil.flashing.rollout import reports

END_S = 1767312000
HOUR_S = 3600
A, B, C, D = (f"246f28a1000{digit}" for digit in "abcd")
NEW = {"version": "0.2.0", "sequence": 1767225600}


def address(device, **changes):
    fields = {"report": 1, "id": device, "version": "0.1.0", "sequence": 0, "faults": ""}
    fields |= {"prices_until": END_S + HOUR_S} | changes
    return "/releases/release.jws?" + "&".join(f"{key}={value}" for key, value in fields.items())


def at(time_s, hours=0):
    return datetime.fromtimestamp(time_s, timezone(timedelta(hours=hours)))


def common(time_s, asked, rest=""):
    return (
        f'192.0.2.1 - - [{at(time_s, 2):%d/%b/%Y:%H:%M:%S %z}] "GET {asked} HTTP/1.0" 200 9{rest}'
    )


def w3c(time_s, asked, separator):
    path, _, query = asked.partition("?")
    return separator.join([f"{at(time_s):%Y-%m-%d}", f"{at(time_s):%T}", "GET", path, query or "-"])


W3C_HEAD = "#Version: 1.0\n#Fields: date time cs-method cs-uri-stem cs-uri-query\n"
FORMS = {
    "common": common,
    "combined": lambda t, a: "example.org:80 " + common(t, a, ' "-" "Some Agent/1.0"'),
    "s3": lambda t, a: (
        f"79a5 bucket [{at(t):%d/%b/%Y:%T %z}] 192.0.2.1 - 3E57 REST.GET.OBJECT key "
        f'"GET /bucket{a} HTTP/1.0" 200 - 9 9 7 6 "-" "-" -'
    ),
    "cloudfront": lambda t, a: W3C_HEAD + w3c(t, a, "\t"),
    "iis": lambda t, a: W3C_HEAD + w3c(t, a, " "),
    "caddy": lambda t, a: json.dumps({"ts": t + 0.25, "request": {"uri": a}}).replace(
        "&", "\\u0026"
    ),
    "nginx-json": lambda t, a: json.dumps(
        {"time_local": f"{at(t, -5):%d/%b/%Y:%T %z}", "request": f"GET {a} HTTP/1.0"}
    ),
    "query-apart": lambda t, a: json.dumps(
        {"time": at(t, 1).isoformat(), "uri": a.split("?")[0], "args": a.partition("?")[2]}
    ),
    "nanoseconds": lambda t, a: json.dumps(
        {"EdgeStartTimestamp": t * 10**9, "ClientRequestURI": a}
    ),
    "whole-url": lambda t, a: json.dumps(
        {"timestamp": f"{at(t):%FT%T}.123456789Z", "httpRequest": {"requestUrl": "http://a" + a}}
    ),
}
FLEET = [
    (END_S - 30 * HOUR_S, address(A, faults="meter")),
    (END_S - 13 * HOUR_S, address(D, prices_until="", **NEW)),
    (END_S - 12 * HOUR_S, address(B, faults="release,memory", prices_until=END_S - 13 * HOUR_S)),
    (END_S - 5 * HOUR_S, address(C, prices_until=END_S - HOUR_S)),
    (END_S - 2 * HOUR_S, address(A, faults="memory", **NEW)),
    (END_S - HOUR_S, "/releases/release.jws"),
    (END_S, "/releases/firmware-0123456789abcdef.bin"),
]


def written(path, lines):
    path.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    return path


def fleet_log(path, form=common):
    return written(path, [form(*request) for request in FLEET])


def said(*arguments):
    return CliRunner().invoke(rollout, list(map(str, arguments)), catch_exceptions=False).output


def summary(*arguments):
    return json.loads(said(*arguments, "--json"))


@contextmanager
def python_server(folder, log):
    """`python -m http.server`, as the docs start it. Yields its address."""
    command = [sys.executable, "-u", "-m", "http.server", "--bind", "127.0.0.1", "0"]
    with (
        log.open("w") as errors,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as server,
    ):
        try:
            yield re.search(r"http://[\d.:]+", server.stdout.readline())[0]
        finally:
            server.terminate()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_log_gives_each_devices_last_report(tmp_path, form):
    found = summary(fleet_log(tmp_path / "log", FORMS[form]))
    assert (found["format"], found["authenticated"]) == (1, False)
    assert (found["start_s"], found["end_s"]) == (END_S - 30 * HOUR_S, END_S)
    assert found["counts"] == dict.fromkeys(reports.KINDS, 0) | {"reports": 5, "without_report": 1}
    assert found["versions"] == [
        {"version": "0.2.0+1767225600", "devices": 2, "with_faults": 1, "silent": 1},
        {"version": "0.1.0+0", "devices": 2, "with_faults": 1, "silent": 0},
    ]
    assert found["faults"] == {"memory": [A, B], "release": [B]}
    assert found["prices_run_out"] == [B], "C's ended after its report, so it may have new ones"
    assert (found["without_prices"], found["silent"]) == ([D], [D])


def test_the_text_names_versions_faults_and_devices(tmp_path):
    log = fleet_log(tmp_path / "log")
    text = said(log, "--silent-hours", 6)
    assert re.search(r"0\.2\.0\+1767225600 +2 +1 +1\n", text)
    assert f"release (went back from a release): 1 ({B})" in text
    assert f"{B}  ended 2026-01-01 11:00 UTC" in text
    assert f"6 h before the logs' end: 2\n  {D}  last 2026-01-01 11:00 UTC" in text
    assert "not authenticated" in text
    assert "cannot be told" in said(log, "--silent-hours", 30)


def test_rotation_compression_encoding_and_order_change_nothing(tmp_path):
    lines, folder = [common(*request) for request in FLEET], tmp_path / "logs"
    random.Random(1).shuffle(lines)
    folder.mkdir()
    (folder / "access.log").touch()
    (folder / "access.log.1").write_bytes("\r\n".join(lines[:2]).encode("utf-16"))
    (folder / "access.log.2.gz").write_bytes(gzip.compress("\n".join(lines[2:5]).encode()))
    (folder / "access.log.3").write_bytes(bytes(300) + "\n\n".join(lines[5:]).encode())
    files, expected = sorted(folder.iterdir()), summary(fleet_log(tmp_path / "log"))
    assert summary(*files) == summary(*files[::-1]) == summary(folder, files[1]) == expected


def test_it_reads_the_log_of_pythons_server_in_the_local_time_zone(tmp_path, tauheat, monkeypatch):
    monkeypatch.setenv("TZ", "XST-9")
    log, start_s = tmp_path / "server.log", int(time.time())
    with python_server(tmp_path, log) as url, httpx.Client(trust_env=False) as client:
        for _, asked in FLEET[1:]:
            client.get(url + asked)
    found = json.loads(tauheat("rollout", log, "--json").stdout)
    assert start_s <= found["end_s"] <= time.time()
    assert found["counts"] == dict.fromkeys(reports.KINDS, 0) | {"reports": 4, "without_report": 1}
    assert found["faults"] == {"memory": [A, B], "release": [B]}


def test_it_reads_what_the_firmware_sends_and_only_with_consent(tmp_path):
    create_key(tmp_path / "key")
    log = tmp_path / "server.log"
    with (
        ReleaseSite(tmp_path / "site", tmp_path / "key") as site,
        python_server(tmp_path, log) as url,
    ):
        site.url = url + "/site"
        for consent in (False, True):
            device = UpdatingDevice(tmp_path / f"board-{consent}", site)
            settings = json.loads(device.read("settings.json"))
            settings["net"]["updates"]["report"] = consent
            settings["board"]["button_pin"] = 34  # which is a fault
            (device.root / "settings.json").write_text(json.dumps(settings))
            status = device.run(60)["status"]
    found = summary(log)
    assert found["counts"] == dict.fromkeys(reports.KINDS, 0) | {"reports": 1, "without_report": 1}
    assert found["versions"][0]["version"] == "{}.{}.{}+0".format(*firmware_version())
    assert found["faults"] == {"button": [status["id"]]}


@pytest.mark.parametrize(
    "forged",
    [
        address("%1b[2J"),
        address(A, faults="\x1b]0;title\x07"),
        address(A, faults="a%0ab"),
        address(A, faults="x" * 41),
        address(A, faults="a," * 600 + "a"),
        address(A, version="%E2%80%AE1.2.3"),
        address(A, sequence="٣"),
        address(A, prices_until="9" * 30),
        address(A, report="²"),
        "/release.jws?report=1",
    ],
)
def test_a_malformed_report_is_counted_and_none_of_it_shown(tmp_path, forged):
    lines = [*(common(*request) for request in FLEET), common(END_S, forged)]
    log = written(tmp_path / "log", lines)
    text = said(log).replace(f"Malformed reports: 1. The first is in {log}, line 8.\n", "")
    assert text != said(log)
    assert text == said(fleet_log(log))


def test_what_a_client_writes_cannot_move_the_logs_end(tmp_path):
    later = common(END_S + 99 * HOUR_S, address(D))
    lines = [common(END_S, "/", f' "-" "{later}"'), common(END_S, "/", " " * 3_000_000 + later)]
    lines += ['{"ts": NaN, "uri": "/"}', '{"a":' * 9000, common(END_S, address(A, report=2))]
    found = summary(written(tmp_path / "log", lines))
    assert (found["end_s"], found["devices"]) == (END_S, {})
    assert (found["counts"]["unread_lines"], found["counts"]["newer_reports"]) == (3, 1)


def test_many_forged_reports_leave_the_text_short_and_the_real_version_in_it(tmp_path):
    forged = [address(f"{n:012}", version=f"9.9.{n}", faults=f"f{n}") for n in range(500)]
    lines = [common(END_S - 20 * HOUR_S, asked) for asked in forged]
    text = said(written(tmp_path / "forged", lines), fleet_log(tmp_path / "log"))
    assert len(text.splitlines()) < 80
    assert re.search(r"0\.1\.0\+0 +2 ", text)
    assert "and 482 more" in text


def test_memory_does_not_grow_with_the_logs_size(tmp_path):
    line = common(END_S, address(A), " " + "x" * 20_000) + "\n"
    (tmp_path / "log.gz").write_bytes(gzip.compress((line * 1000 + "x" * 30_000_000).encode(), 1))
    tracemalloc.start()
    try:
        log = reports.read_reports([tmp_path / "log.gz"])
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert log.counts == {"reports": 1000, "unread_lines": 1}
    assert peak_bytes < 15_000_000


@pytest.mark.parametrize("limit", ["MAX_DEVICES", "MAX_FAULTS"])
def test_too_many_devices_or_faults_are_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(reports, limit, 2)
    with pytest.raises(InputError, match="log, line 3: the logs name more than"):
        said(fleet_log(tmp_path / "log"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot read"),
        (b"", "it holds no request"),
        (b"2026/01/01 10:00:00 [error] 7#7: open() failed\n", "no line has a time and a request"),
        (gzip.compress(common(END_S, "/").encode())[:-9], "the gzip file is damaged or cut off"),
        (random.Random(1).randbytes(3000), ""),
    ],
    ids=["missing", "empty", "error-log", "cut-off", "binary"],
)
def test_a_file_that_is_no_log_is_named(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "log").write_bytes(content)
    with pytest.raises(InputError, match=f"log: {cause}"):
        said(tmp_path / "log")
