"""A device that follows public spot prices over verified TLS. The prices here are synthetic."""

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from support.feeds import awattar, energy_charts
from support.netboard import NetBoard, first_price
from support.publishing import START_S
from support.servers import Authority, WebServer, http_reply
from tauheat.publishing.authorities import device_authorities
from tauheat_fw.storage.store import Store

AFTERNOON_S = START_S + 14 * 3600


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


def following(folder, server, authorities, time_s=START_S, **prices):
    prices = {"source": "energy-charts", "url": server.url} | prices
    return NetBoard(folder, {"prices": prices}, time_s=time_s, authorities=authorities)


def test_awattar_in_chunks_with_vat_and_fee_and_through_a_restart(authority, tmp_path):
    body = awattar([100, 0, -50] * 8)
    pieces = [body[at : at + 700] for at in range(0, len(body), 700)] + [b""]
    chunked = b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in pieces)
    reply = http_reply(chunked, Content_Length=None, Transfer_Encoding="chunked")
    # The test's root comes last, after all the public ones.
    roots = device_authorities() + device_authorities(authority.pem).partition(b"\x01")[2]
    costs = {"source": "awattar", "vat_percent": 19, "fee_ct_kwh": 20}
    with WebServer(reply, authority.issue()) as server:
        with following(tmp_path, server, roots, **costs) as board:
            status = board.until(lambda status: status["active_mode"] == "prices")
            asked = len(status["connects_s"])
            assert len(board.run_for(3000)["connects_s"]) == asked  # nothing new before noon
        query = f"/prices?start={START_S}000&end={START_S + 48 * 3600}000 "
        assert query.encode() in server.requests[-1]
    assert status["prices"]["ct_kwh"] == pytest.approx([31.9, 20, 14.05] * 8)
    with following(tmp_path, server, roots, **costs | {"fee_ct_kwh": 10}) as board:
        assert first_price(board.until(first_price)) == pytest.approx(21.9)
    with following(tmp_path, server, roots, **costs | {"zone": "AT"}) as board:
        assert board.run_for(30)["prices"] is None


def test_a_cut_off_or_shorter_reply_is_no_short_day_and_tomorrow_follows(authority, tmp_path):
    today, both = energy_charts([100] * 96), energy_charts([100] * 96 + [None] + [80] * 95)
    bad = [
        (http_reply(both[:-300], Content_Length=None), "cut off"),
        (http_reply(energy_charts([10] * 80)), "lacks prices"),
    ]
    roots = device_authorities(authority.pem)
    with (
        WebServer(http_reply(today), authority.issue()) as server,
        following(tmp_path, server, roots, AFTERNOON_S, zone="NL") as board,
    ):
        held = board.until(first_price)["prices"]
        assert held == {"start_s": AFTERNOON_S, "slot_s": 900, "ct_kwh": [10] * 40}
        for server.reply, why in bad:
            assert board.until_note("prices", why)["prices"] == held
        server.reply = http_reply(both)
        status = board.until(lambda status: status["prices_until"] == START_S + 48 * 3600)
        assert status["prices"]["ct_kwh"][-97:] == [10, None] + [8] * 95
        board.assert_no_step_missed()
    assert b"?bzn=NL&start=" in server.requests[0]


@pytest.mark.parametrize(("version", "prices"), [(1, [10.5, None, -2]), (2, None)])
def test_the_frozen_version_1_record_is_read_and_a_newer_one_is_not(tmp_path, version, prices):
    tail = bytes.fromhex("e0f04d6800000000 84030000 00002841 0000c07f 000000c0")
    (tmp_path / "flash").mkdir()
    Store(str(tmp_path / "flash")).save("spot", bytes([version]) + b"DE-LU".ljust(24, b"\0") + tail)
    net = {"prices": {"source": "awattar", "url": "https://127.0.0.1"}}
    with NetBoard(tmp_path, net) as board:
        status = board.until_note("prices", "waiting for the time")
    assert status["prices"] == (prices and {"start_s": START_S, "slot_s": 900, "ct_kwh": prices})
    assert any("from newer firmware" in line for line in board.output) == (version == 2)


def test_version_1_of_the_authorities_file(authority):
    root = x509.load_pem_x509_certificate(authority.pem.read_bytes())
    der, subject = root.public_bytes(Encoding.DER), b"0\x141\x120\x10\6\3U\4\3\x0c\tTest root"
    expected = b"TAUHEAT-CA\1\0\x16" + len(der).to_bytes(2) + subject + der
    assert device_authorities(authority.pem) == expected
    assert b"ISRG Root X1" in device_authorities()


def test_only_a_trusted_certificate_for_the_right_name_will_do(authority, tmp_path):
    (tmp_path / "impostor").mkdir()
    bad = [
        (Authority(tmp_path / "impostor").issue(), "not correctly signed"),  # its names are ours
        (authority.issue("elsewhere.test"), "does not match"),
        (Authority(tmp_path, "Unknown root").issue(), "from no authority"),
    ]
    roots = device_authorities(authority.pem)
    with (
        WebServer(http_reply(energy_charts([100] * 96)), bad[0][0]) as server,
        following(tmp_path, server, roots) as board,
    ):
        for certificate, why in bad:
            server.present(certificate)
            assert board.until_note("prices", why)["prices"] is None
        assert server.requests == []
        server.present(authority.issue())
        board.until(first_price)


@pytest.mark.parametrize(
    ("roots", "time_s", "why"),
    [
        (None, START_S, "authorities.bin is missing"),
        (b"TAUHEAT-CA\x02", START_S, "newer firmware"),
        (b"TAUHEAT-CA\x01", None, "waiting for the time"),
    ],
)
def test_nothing_is_fetched_that_cannot_be_verified(authority, tmp_path, roots, time_s, why):
    with (
        WebServer(http_reply(energy_charts([100] * 96)), authority.issue()) as server,
        following(tmp_path, server, roots, time_s) as board,
    ):
        assert board.until_note("prices", why)["prices"] is None
    assert server.requests == []
