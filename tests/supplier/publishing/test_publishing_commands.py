"""keygen, publish, withdraw, check and serve, as an operator uses them."""

import base64
import json
import shutil
import subprocess
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path

import httpx
import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding
from joserfc import jws
from joserfc.jwk import RSAKey

from support.publishing import BERLIN, DAY, key_text, master, signing_key, write_run
from support.servers import Authority, Mosquitto, WebServer, free_port, http_reply
from tauheat.publishing.broker import Broker
from tauheat.publishing.keys import create_key, device_key
from tauheat.publishing.monitor import check
from tauheat.publishing.publisher import publish, withdraw
from tauheat.support.errors import InputError, NotPublishedError, TauheatError
from tauheat_core.message import read_message

NEXT = DAY + timedelta(days=1)


@pytest.fixture
def run(tmp_path):
    return write_run(tmp_path / "run")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "www" / "prices.jws"


def payload(path, keys):
    key = RSAKey.import_key((keys / "public.pem").read_bytes())
    return json.loads(jws.deserialize_compact(path.read_bytes(), key).payload, parse_float=str)


def test_the_private_key_is_its_owners_alone_and_never_overwritten(tauheat, tmp_path):
    tauheat("keygen", "--out", tmp_path, umask=0)
    private = tmp_path / "private.pem"
    before = private.read_bytes()
    assert private.stat().st_mode & 0o777 == 0o600
    assert "never overwritten" in tauheat("keygen", "--out", tmp_path, code=2).stderr
    assert private.read_bytes() == before
    private.unlink()
    with pytest.raises(InputError, match=r"public\.pem: exists"):
        create_key(tmp_path)
    assert not private.exists()


def test_any_library_verifies_the_prices_exactly_as_written(tauheat, keys, tmp_path, out):
    written = ["28.123456", "-0.25", "0.0", "34.999999"]
    run = write_run(tmp_path / "run", price=lambda at: written[at % 4])
    done = tauheat("publish", run, "--key", keys / "private.pem", "--out", out)
    assert "Warning: these prices are in the past" in done.stderr
    assert payload(out, keys)["prices_ct_kwh"] == written * 6
    text, _, signature = out.read_bytes().rpartition(b".")
    key = serialization.load_pem_public_key((keys / "public.pem").read_bytes())
    key.verify(
        base64.urlsafe_b64decode(signature + b"=="), text, padding.PKCS1v15(), hashes.SHA256()
    )


def test_publishing_again_changes_nothing_and_other_prices_are_refused(keys, run, tmp_path, out):
    publish(run, keys, out)
    before = out.read_bytes()
    assert publish(run, keys, out).summary.startswith("Published already")
    with pytest.raises(InputError, match="cannot be changed"):
        publish(write_run(tmp_path / "other", price=lambda _: 29), keys, out)
    assert out.read_bytes() == before


def test_of_two_commands_at_once_only_one_sets_the_prices(keys, tmp_path, out):
    runs = [write_run(tmp_path / str(n), price=lambda _, n=n: n) for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        tries = [pool.submit(publish, run, keys, out) for run in runs]
    (winner,) = (n for n, done in enumerate(tries) if not done.exception())
    assert float(payload(out, keys)["prices_ct_kwh"][0]) == winner


def test_a_retried_job_does_not_undo_a_withdrawal(tauheat, keys, run, tmp_path, out):
    publish(run, keys, out)
    first = payload(out, keys)
    tauheat("withdraw", "--key", keys / "private.pem", "--out", out)
    assert "prices_ct_kwh" not in payload(out, keys)
    with pytest.raises(NotPublishedError, match="withdrawn"):
        check(str(out), keys, BERLIN, DAY)
    with pytest.raises(InputError, match="--reinstate"):
        publish(run, keys, out)
    with pytest.raises(InputError, match="cannot be changed"):
        publish(write_run(tmp_path / "other", price=lambda _: 29), keys, out, reinstate=True)
    publish(run, keys, out, reinstate=True)
    assert payload(out, keys)["prices_ct_kwh"] == first["prices_ct_kwh"]
    assert payload(out, keys)["sequence"] > first["sequence"] + 1


def test_the_next_day_ends_a_withdrawal_without_the_withdrawn_prices(keys, run, tmp_path, out):
    publish(run, keys, out)
    withdraw(keys, out)
    publish(write_run(tmp_path / "next", NEXT), keys, out)
    assert len(payload(out, keys)["prices_ct_kwh"]) == 24
    with pytest.raises(InputError, match="later prices are published"):
        publish(run, keys, out, reinstate=True)


def test_rotation_signs_the_same_prices_anew_and_retires_the_old_key(keys, run, tmp_path, out):
    first, second = tmp_path / "first", tmp_path / "second"
    create_key(first, keys / "private.pem")
    create_key(second, keys / "private.pem")
    publish(run, first, out)
    publish(run, shutil.copy(second / "private.pem", tmp_path / "alone.pem"), out)
    assert len(payload(out, second)["prices_ct_kwh"]) == 24
    assert "are out" in check(str(out), keys, BERLIN, DAY)
    for old in (first, keys):
        with pytest.raises(InputError, match="retired"):
            withdraw(old, out)
    with pytest.raises(InputError, match="only the master key can endorse"):
        create_key(tmp_path / "third", second)
    with pytest.raises(InputError, match="give the master key's"):
        device_key(second / "public.pem")


def test_version_1_of_a_signing_keys_file(run, tmp_path, out):
    signer, path = signing_key(7), tmp_path / "private.pem"
    lines = f"Tauheat master key: {key_text()}\r\nTauheat endorsement: {signer.endorsement}\r\n"
    path.write_bytes(signer.key.as_pem(private=True) + lines.encode())
    publish(run, path, out)
    assert read_message(out.read_bytes(), master().master_key).rank[0] == 7
    path.write_bytes(master("another").key.as_pem(private=True) + lines.encode())
    with pytest.raises(InputError, match="that of another key"):
        publish(run, path, out)


def test_a_long_run_is_published_a_day_at_a_time(keys, tmp_path, out):
    run = write_run(tmp_path / "week", slot_minutes=15, days=7)
    with pytest.raises(InputError, match="choose one day with --day"):
        publish(run, keys, out)
    with pytest.raises(InputError, match="it holds 2025-06-15 to 2025-06-21"):
        publish(run, keys, out, day=DAY - timedelta(days=1))
    for ahead in range(4):
        publish(run, keys, out, day=DAY + timedelta(days=ahead))
    assert len(payload(out, keys)["prices_ct_kwh"]) == 192


def test_wrong_files_are_named_and_left_alone(keys, run, tmp_path, out):
    curve = tmp_path / "curve.pem"
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    key = ec.generate_private_key(ec.SECP256R1())
    curve.write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain))
    for arguments, said in [
        ((run, keys / "public.pem", out), "not a private key"),
        ((run, curve, out), "not an RSA key"),
        ((run, tmp_path / "absent.pem", out), "cannot read"),
        ((run / "prices.csv", keys, out), "not a run"),
        ((run, keys, keys / "private.pem"), "will not replace"),
        ((run, keys, tmp_path), "cannot read"),
    ]:
        with pytest.raises(InputError, match=said):
            publish(*arguments)
    rows = (run / "prices.csv").read_text().splitlines()
    (run / "prices.csv").write_text("\n".join(rows[:-3]))
    with pytest.raises(InputError, match="no price for 2025-06-15T21:00"):
        publish(run, keys, out)
    (run / "summary.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="needs a newer Tauheat"):
        publish(run, keys, out)
    assert not out.exists()


def test_monitoring_learns_whether_tomorrow_is_out(tauheat, keys, tmp_path, out):
    command = [Path(sysconfig.get_path("scripts")) / "tauheat", "serve", out, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1]
            assert "nothing is published" in tauheat("check", url, "--key", keys, code=3).stderr
            today = datetime.now(BERLIN).date()
            publish(write_run(tmp_path / "today", today), keys, out)
            assert "are not out" in tauheat("check", url, "--key", keys, code=3).stderr
            publish(write_run(tmp_path / "next", today + timedelta(days=1), days=2), keys, out)
            assert "are out" in tauheat("check", url, "--key", keys).stdout
            shutil.copy(keys / "private.pem", out.parent)
            assert httpx.get(url.replace("prices.jws", "private.pem")).status_code == 404
        finally:
            server.kill()
    assert "cannot fetch" in tauheat("check", url, "--key", keys, code=1).stderr
    assert "not a price message" in tauheat("serve", keys / "private.pem", code=2).stderr


def test_monitoring_refuses_what_devices_refuse(keys, run, tmp_path, out):
    publish(run, keys, out)
    authority = Authority(tmp_path)
    with (
        WebServer(http_reply(out.read_bytes())) as plain,
        WebServer(http_reply(out.read_bytes()), authority.issue()) as server,
    ):
        assert "are out" in check(server.url, keys, BERLIN, DAY, authority.pem)
        with pytest.raises(TauheatError, match="CERTIFICATE_VERIFY_FAILED"):
            check(server.url, keys, BERLIN, DAY)
        for server.reply, said in [
            (http_reply(out.read_bytes()[:-4]), "devices refuse this message"),
            (http_reply(b"x" * 99_999), "larger than"),
            (http_reply(status=302, Location=plain.url), "devices do not follow"),
        ]:
            with pytest.raises(TauheatError, match=said):
                check(server.url, keys, BERLIN, DAY, authority.pem)


def test_the_broker_remembers_what_a_lost_file_held(program, keys, run, tmp_path, out):
    with Mosquitto(program, tmp_path) as mosquitto:
        broker = Broker.at(mosquitto.url)
        publish(run, keys, out, broker=broker)
        assert broker.retained() == out.read_bytes()
        assert "are out" in check(mosquitto.url, keys, BERLIN, DAY)
        out.unlink()
        with pytest.raises(InputError, match="cannot be changed"):
            publish(write_run(tmp_path / "other", price=lambda _: 29), keys, out, broker=broker)


def test_a_thief_on_the_broker_does_not_bind_the_next_key(program, keys, run, tmp_path, out):
    stolen, new = tmp_path / "stolen", tmp_path / "new"
    create_key(stolen, keys)
    publish(run, stolen, out)
    with Mosquitto(program, tmp_path) as mosquitto:
        broker = Broker.at(mosquitto.url)
        forged = write_run(tmp_path / "forged", price=lambda _: -50)
        publish(forged, stolen, tmp_path / "forged.jws", broker=broker)
        create_key(new, keys)
        out.unlink()
        publish(run, new, out, broker=broker)
        assert broker.retained() == out.read_bytes()
    assert payload(out, new)["prices_ct_kwh"][0] == "30.0"


def test_a_broker_that_fails_is_reported_and_the_file_is_written(tauheat, keys, run, out):
    url = f"mqtt://ann:hunter2@127.0.0.1:{free_port()}"
    said = tauheat("publish", run, "--key", keys, "--out", out, "--mqtt", url, code=1).stderr
    assert "cannot reach the broker" in said and "hunter2" not in said
    assert "are out" in check(str(out), keys, BERLIN, DAY)


def test_a_broker_that_refuses_is_reported(program, keys, run, tmp_path, out, monkeypatch):
    acl = "user ann\ntopic read tauheat/prices\n"
    with Mosquitto(program, tmp_path, ("ann", "secret"), acl=acl) as mosquitto:
        url = mosquitto.url.replace("://", "://ann@")
        for password, said in (("wrong", "refused the connection"), ("secret", "the message")):
            monkeypatch.setenv("TAUHEAT_MQTT_PASSWORD", password)
            with pytest.raises(TauheatError, match=said):
                publish(run, keys, out, broker=Broker.at(url))


@pytest.mark.parametrize(
    "url", ["a.test", "http://a.test:80", "mqtt://a:hunter2/x@a.test", "mqtt://a:hunter2@a.test/#"]
)
def test_a_wrong_broker_address_is_not_repeated(url):
    with pytest.raises(InputError) as raised:
        Broker.at(url)
    assert "hunter2" not in str(raised.value)
