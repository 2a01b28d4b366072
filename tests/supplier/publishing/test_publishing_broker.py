"""Brokers that are strict, slow or secretive: the guard on published prices must hold on all."""

import socket
import threading

import pytest

from support.publishing import write_run
from support.servers import HOST, Mosquitto, _Server, _TcpServer
from tauheat.publishing.broker import Broker
from tauheat.publishing.publisher import publish, withdraw
from tauheat.support.errors import InputError, TauheatError

CONNECT, PUBLISH, SUBACK = 1, 3, 9


class Relay(_Server):
    """Passes packets on to a real broker, and the broker's through `alter(packet, send)`."""

    def __init__(self, broker, alter):
        self.broker, self.alter = broker, alter
        self._start(_TcpServer)
        self.url = f"mqtt://{self.address}"

    def _handle(self, client, _):
        with socket.create_connection((HOST, self.broker.port)) as broker:
            threading.Thread(target=self._answers, args=(broker, client), daemon=True).start()
            for packet in packets(client):
                self.requests.append(packet)
                broker.sendall(packet)

    def _answers(self, broker, client):
        for packet in packets(broker):
            self.alter(packet, client.sendall)


def packets(sock):
    with sock.makefile("rb") as stream:
        while head := stream.read(2):
            while head[-1] & 0x80:
                head += stream.read(1)
            yield head + stream.read(sum((b & 0x7F) << 7 * at for at, b in enumerate(head[1:])))


@pytest.fixture
def mosquitto(program, keys, tmp_path):
    """A broker that retains a day's prices, whose file has been lost."""
    with Mosquitto(program, tmp_path) as broker:
        publish(write_run(tmp_path / "run"), keys, tmp_path / "lost.jws")
        broker.send("tauheat/prices", (tmp_path / "lost.jws").read_bytes(), retain=True)
        yield broker


@pytest.fixture
def other(tmp_path):
    return write_run(tmp_path / "other", price=lambda _: 29)


def test_each_connection_has_a_client_id_that_every_broker_must_take(mosquitto):
    with Relay(mosquitto, lambda packet, send: send(packet)) as relay:
        assert Broker.at(relay.url).retained() and Broker.at(relay.url).retained()
    ids = {packet[-25:] for packet in relay.requests if packet[0] >> 4 == CONNECT}
    assert len(ids) == 2
    assert all(name[:2] == b"\0\x17" and name[2:].isalnum() for name in ids)


def test_a_retained_message_that_comes_late_still_guards(mosquitto, keys, other, tmp_path):
    def delay(packet, send):
        if packet[0] >> 4 == PUBLISH:
            threading.Timer(0.5, send, [packet]).start()
        else:
            send(packet)

    with Relay(mosquitto, delay) as relay, pytest.raises(InputError, match="cannot be changed"):
        publish(other, keys, tmp_path / "new.jws", broker=Broker.at(relay.url))


def test_a_refused_subscription_is_not_taken_for_an_empty_topic(mosquitto, keys, other, tmp_path):
    def refuse(packet, send):
        if packet[0] >> 4 != PUBLISH:
            send(packet[:-1] + b"\x87" if packet[0] >> 4 == SUBACK else packet)

    out, direct = tmp_path / "new.jws", Broker.at(mosquitto.url)
    refused = pytest.raises(TauheatError, match=r"refused the subscription \(Not authorized")
    with Relay(mosquitto, refuse) as relay, refused:
        publish(other, keys, out, broker=Broker.at(relay.url))
    # The file is now the newer of the two, and must not overrule what devices have.
    with pytest.raises(InputError, match="holds other prices"):
        publish(other, keys, out, broker=direct)
    assert direct.retained() == (tmp_path / "lost.jws").read_bytes()
    withdraw(keys, out, broker=direct)
    assert direct.retained() == out.read_bytes()
