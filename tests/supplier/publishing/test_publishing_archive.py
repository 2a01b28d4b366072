"""Every message is kept, and the public key alone proves any past price."""

import shutil
from datetime import timedelta

import pytest

from support.jobs import killed_at_each_write, set_clock
from support.publishing import BERLIN, DAY, write_run
from tauheat.model.days import instant_s
from tauheat.publishing.keys import create_key
from tauheat.publishing.monitor import check, prove
from tauheat.publishing.publisher import publish, withdraw
from tauheat.support.errors import InputError, NotPublishedError

DAYS = [DAY + timedelta(days=ahead) for ahead in range(7)]


@pytest.fixture
def out(keys, tmp_path, monkeypatch):
    """Day 1 is withdrawn from 09:30 to 11:30, day 3 from 09:30, and day 4 is missed."""
    out = tmp_path / "www" / "prices.jws"
    for number, day in enumerate(DAYS):
        run = write_run(
            tmp_path / str(day),
            day,
            15 if number == 2 else 60,
            price=lambda at, n=number: 30 + n + at / 100,
        )
        if number != 4:
            set_clock(monkeypatch, day, -11)
            publish(run, keys, out)
        if number in (1, 3):
            set_clock(monkeypatch, day, 9.5)
            withdraw(keys, out)
        if number == 1:
            set_clock(monkeypatch, day, 11.5)
            publish(run, keys, out, reinstate=True)
    monkeypatch.undo()
    return out


def archived(out):
    return sorted(out.with_name("prices.jws.archive").iterdir())


def at(out, keys, number, hour):
    return prove(str(out), keys / "public.pem", BERLIN, instant_s(DAYS[number], hour, BERLIN) + 60)


def test_any_past_slot_is_proved_with_the_public_key_alone(tauheat, keys, out, tmp_path):
    assert len(archived(out)) == 9 and archived(out)[-1].read_bytes() == out.read_bytes()
    for number, hour, price in [
        (0, 14, 30.14),
        (1, 9, 31.09),
        (1, 12, 31.12),
        (2, 1, 32.04),
        (3, 9, 33.09),
    ]:
        assert f"the price is {price} ct/kWh" in at(out, keys, number, hour)
    for number, hour, said in [
        (1, 10, "withdrawn at .*T09:30"),
        (3, 23, "withdrawn"),
        (4, 5, "not out"),
    ]:
        with pytest.raises(NotPublishedError, match=said):
            at(out, keys, number, hour)
    key = ("--key", shutil.copy(keys / "public.pem", tmp_path))
    said = tauheat("check", out, *key, "--at", f"{DAY}T14:20").stdout
    assert said.startswith(f"From {DAY}T14:00:00+02:00 to {DAY}T15:00:00+02:00 the price is 30.14")
    alone = shutil.copy(said.partition(" in ")[2].strip(), tmp_path / "proof.jws")
    assert "is 30.14 ct" in tauheat("check", alone, *key, "--at", f"{DAY}T12:20Z").stdout
    assert "between 32 and 32.95" in check(str(archived(out)[0].parent), keys, BERLIN, DAYS[2])
    assert "are out" in tauheat("check", out, *key, "--day", DAY).stdout
    assert "unsigned" in tauheat("check", out, *key, "--day", "2025-06-01", code=3).stderr
    assert "UTC offset" in tauheat("check", out, *key, "--at", "2025-10-26T02:30", code=2).stderr


@pytest.mark.parametrize("how", ["removed", "altered", "swapped"])
def test_a_withdrawal_cannot_vanish_unnoticed(keys, out, how):
    earlier, withdrawal = archived(out)[5:7]
    if how == "removed":
        withdrawal.unlink()
    else:
        text = withdrawal.read_bytes()
        withdrawal.write_bytes(earlier.read_bytes() if how == "swapped" else text[:99] + text[103:])
    with pytest.raises(InputError, match=f"cannot be proved: .*{withdrawal.name} is"):
        at(out, keys, 3, 20)
    assert "30.14" in at(out, keys, 0, 14) and "36.14" in at(out, keys, 6, 14)


def test_a_lost_archive_is_not_taken_for_a_new_one(keys, out):
    shutil.rmtree(archived(out)[0].parent)
    withdraw(keys, out)
    with pytest.raises(InputError, match="cannot be proved"):
        at(out, keys, 0, 14)


def test_prices_that_are_signed_afterwards_change_nothing(keys, out, tmp_path):
    out.unlink()
    create_key(tmp_path / "next", keys)
    publish(write_run(tmp_path / "other", price=lambda _: 99), tmp_path / "next", out)
    assert len(archived(out)) == 10 and "30.14" in at(out, keys, 0, 14)


@pytest.mark.parametrize("left", [None, 0, 300])
def test_a_lost_or_cut_message_file_is_rebuilt_whole(keys, out, tmp_path, left):
    out.unlink() if left is None else out.write_bytes(out.read_bytes()[:left])
    publish(tmp_path / str(DAYS[6]), keys, out)
    assert out.read_bytes() == archived(out)[8].read_bytes() and len(archived(out)) == 9


def test_nothing_goes_out_that_the_archive_lacks(keys, out, tmp_path, monkeypatch):
    run = write_run(tmp_path / "last", DAYS[6] + timedelta(days=1))
    killed = killed_at_each_write(out.parent, monkeypatch, lambda: publish(run, keys, out))
    assert len(killed) == 4
    for copy in (folder / out.name for folder in killed):
        assert copy.read_bytes() in [path.read_bytes() for path in archived(copy)]
        publish(run, keys, copy)
        assert len([path for path in archived(copy) if path.suffix == ".jws"]) == 10
        assert copy.read_bytes() == archived(copy)[-1].read_bytes()
