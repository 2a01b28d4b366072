"""A device that follows its supplier by HTTP, in the real interpreter."""

from itertools import pairwise

import pytest

from support.netboard import NetBoard, fault_codes, first_price
from support.publishing import START_S, key_text, master, message, signing_key
from support.servers import Authority, UdpServer, WebServer, dns_reply, free_port, http_reply
from tauheat.publishing.authorities import device_authorities
from tauheat_fw.storage.store import Store

NOW_S = START_S + 3600


def following(folder, url, time_s=NOW_S, **options):
    prices = {"source": "supplier", "url": url, "public_key": key_text(), "poll_minutes": 1}
    return NetBoard(folder, {"prices": prices}, time_s=time_s, **options)


def priced(sequence, price, **fields):
    return http_reply(message(sequence, [price] * 48, **fields))


def test_zero_and_negative_are_prices_and_null_is_a_gap(tmp_path):
    prices = [28.123456, 0, -5.5, None] * 50
    reply = http_reply(message(1, prices, signing_key(1), slot_s=900))
    with WebServer(reply) as server, following(tmp_path, server.url, START_S) as board:
        status = board.until(lambda status: status["active_mode"] == "prices")
    expected = {"start_s": START_S, "slot_s": 900, "ct_kwh": pytest.approx(prices, abs=1e-6)}
    assert status["prices"] == expected


def test_requests_say_nothing_about_the_home_and_are_jittered(tmp_path):
    with WebServer(priced(1, 30)) as server, following(tmp_path, server.url) as board:
        status = board.until(lambda status: len(status["connects_s"]) > 10)
    assert set(server.requests) - {b""} == {
        f"GET /prices HTTP/1.1\r\nHost: {server.address}\r\nUser-Agent: Tauheat\r\n"
        "Accept-Encoding: identity\r\nConnection: close\r\n\r\n".encode()
    }
    assert len({later - at for at, later in pairwise(status["connects_s"])}) > 3
    assert sum("prices received" in line for line in board.output) == 1


def test_bad_replies_leave_the_last_good_prices(tmp_path):
    good = message(9, [31.0] * 48)
    bad = [
        (priced(9, 0, signer=master("another")), "another key"),
        (priced(4, 0), "older"),
        (http_reply(good[:-90], Content_Length=len(good)), "connection was cut off"),
        (http_reply(good[:200], Content_Length=None), "cut off, or not a signed message"),
        (http_reply(b"x" * 100_000), "too large"),
        (priced(9, 0, format=2), "needs a newer Tauheat"),
        (http_reply(b"x" * 100_000, Content_Length=None), "too large"),
        (http_reply(b"<html>Please log in</html>"), "not a signed message"),
        (http_reply(good, 500), "status 500"),
    ]
    with WebServer(priced(5, 30)) as server, following(tmp_path, server.url) as board:
        board.until(first_price)
        for server.reply, why in bad:
            assert first_price(board.until_note("prices", why)) == 30
        assert "prices" in fault_codes(board.status)
        server.reply = http_reply(good)
        assert "prices" not in fault_codes(board.until(lambda status: first_price(status) == 31))
        board.assert_no_step_missed()


def test_prices_outlast_a_power_cut_but_wait_for_the_time(tmp_path):
    with WebServer(priced(5, 30)) as server, following(tmp_path, server.url) as board:
        board.until(first_price)
    with following(tmp_path, server.url, time_s=None) as board:
        status = board.run_for(120)
        assert (first_price(status), status["active_mode"]) == (30, "thermostat")
        board.order(f"device.clock.set({NOW_S})")
        board.until(lambda status: status["active_mode"] == "prices")
        board.order(f"device.clock.set({START_S + 49 * 3600})")
        board.until(lambda status: status["active_mode"] == "thermostat")


def test_a_withdrawal_holds_against_a_replay_even_after_a_power_cut(tmp_path):
    with WebServer(priced(5, 30)) as server:
        with following(tmp_path, server.url) as board:
            board.until(lambda status: status["active_mode"] == "prices")
            server.reply = priced(6, 30, withdrawn=True)
            assert board.until(lambda status: status["active_mode"] != "prices")["prices"] is None
        server.reply = priced(5, 30)
        with following(tmp_path, server.url) as board:
            assert board.until_note("prices", "older")["prices"] is None
            server.reply = priced(7, 32)
            board.until(lambda status: first_price(status) == 32)


def test_a_new_key_ends_a_stolen_one_also_on_a_device_that_missed_rotations(tmp_path):
    stolen = priced(2**53, -99, signer=signing_key(1))
    with WebServer(stolen) as server:
        with following(tmp_path, server.url) as board:
            board.until(lambda status: first_price(status) == -99)
            server.reply = priced(1, 30, signer=signing_key(3))
            board.until(lambda status: first_price(status) == 30)
        server.reply = stolen
        with following(tmp_path, server.url) as board:
            assert first_price(board.until_note("prices", "retired")) == 30


def test_a_message_is_stored_later_if_the_flash_refuses_it_at_first(tmp_path):
    with WebServer(priced(5, 30)) as server, following(tmp_path, server.url) as board:
        board.until(first_price)
        board.order("device.store.can_write = lambda urgent: False")
        server.reply = priced(6, 30, withdrawn=True)
        board.until_note("prices", "withdrawn")
        server.reply = http_reply(status=404)
        board.until_note("prices", "404")
        board.order("del device.store.can_write")
        board.run_for(1800)
    with following(tmp_path, server.url) as board:
        assert board.run_for(1)["prices"] is None


def test_a_whole_message_in_flash_opens_and_another_suppliers_prices_do_not(tmp_path):
    (tmp_path / "flash").mkdir()
    assert Store(str(tmp_path / "flash")).save("message", message(5, [30] * 48, signing_key(1)))
    with WebServer(priced(4, 31, signer=signing_key(1))) as server:
        for _ in ("as it was stored", "as it was stored again"):
            with following(tmp_path, server.url) as board:
                assert first_price(board.until_note("prices", "older")) == 30
        prices = {
            "source": "supplier",
            "url": server.url,
            "public_key": key_text(master("another")),
        }
        with NetBoard(tmp_path, {"prices": prices}, time_s=NOW_S) as board:
            assert board.until_note("prices", "another key")["prices"] is None


def test_a_dead_stalled_and_restarted_server_costs_no_control_step(tmp_path):
    port = free_port()
    with following(tmp_path, f"http://127.0.0.1:{port}/prices") as board:
        board.until_note("prices", "no connection")
        with WebServer(None, port=port):
            board.until_note("prices", "no answer in time")
        with WebServer(priced(1, 30), port=port):
            board.until(first_price)
        board.assert_no_step_missed()


def test_a_blocking_call_would_show_as_a_missed_step(tmp_path):
    with NetBoard(tmp_path, {}) as board:
        board.order("import time; time.sleep(25)")
        with pytest.raises(AssertionError, match="a control step was missed"):
            board.assert_no_step_missed()


def test_failures_back_off_with_jitter_to_a_quarter_of_an_hour(tmp_path):
    with WebServer(http_reply(status=503)) as server, following(tmp_path, server.url) as board:
        times_s = board.until(lambda status: len(status["connects_s"]) > 9)["connects_s"]
    waits_s = [later - at for at, later in pairwise(times_s)]
    for failures, wait_s in enumerate(waits_s):
        longest_s = min(10 << failures, 900)
        assert longest_s / 2 - 1 <= wait_s <= longest_s + 70  # a request may take its 60 s
    assert any(wait_s < 0.95 * min(10 << at, 900) for at, wait_s in enumerate(waits_s))


@pytest.mark.parametrize("retry_after", ["1200", "Sat, 14 Jun 2025 23:22:00 GMT"])
def test_retry_after_is_honoured(tmp_path, retry_after):
    reply = http_reply(status=429, Retry_After=retry_after)
    with WebServer(reply) as server, following(tmp_path, server.url) as board:
        asked = len(board.until_note("prices", "429")["connects_s"])
        times_s = board.until(lambda status: len(status["connects_s"]) > asked)["connects_s"]
    assert 1200 <= times_s[asked] - times_s[asked - 1] < 1400


def test_a_silent_name_server_costs_no_control_step(tmp_path):
    with WebServer(priced(1, 30)) as server, UdpServer(lambda _: None) as names:
        setup = (
            f"moved['127.0.0.1', 53] = '127.0.0.1', {names.port}\n"
            "network.surroundings.name_server = '127.0.0.1'"
        )
        with following(tmp_path, f"http://prices.test:{server.port}/", setup=setup) as board:
            board.until_note("prices", "cannot look up prices.test: no answer")
            names.answer = dns_reply
            board.until(first_price)
            board.assert_no_step_missed()
    assert names.requests[0][12:] == b"\x06prices\x04test\0\0\1\0\1"


def test_local_names_are_asked_of_the_multicast_group(tmp_path):
    with WebServer(priced(1, 30)) as server, UdpServer(dns_reply) as group:
        setup = (
            f"moved['224.0.0.251', 5353] = '127.0.0.1', {group.port}\n"
            "network.surroundings.name_server = '127.0.0.1'"
        )
        with following(tmp_path, f"http://nas.local:{server.port}/", setup=setup) as board:
            assert board.until(first_price)


def test_a_redirect_to_https_is_followed(tmp_path):
    authority = Authority(tmp_path)
    with (
        WebServer(priced(1, 30), authority.issue()) as secure,
        WebServer(http_reply(status=301, Location=secure.url)) as plain,
        following(tmp_path, plain.url, authorities=device_authorities(authority.pem)) as board,
    ):
        assert board.until(first_price)


def test_a_stalled_handshake_costs_no_control_step(tmp_path):
    authorities = device_authorities(Authority(tmp_path).pem)
    with (
        WebServer(None) as server,
        following(tmp_path, f"https://{server.address}/", authorities=authorities) as board,
    ):
        board.until_note("prices", "no answer in time")
        board.assert_no_step_missed()
