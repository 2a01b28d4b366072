"""Runs the parsers that face the network under MicroPython: a JSON line in, a JSON line out.

The answer is ["ok", value], ["refused", why] for the error that a parser may raise, or ["crash"].
"""

import json
import sys
from binascii import unhexlify

from tauheat_core.jws import MessageError
from tauheat_core.message import read_message
from tauheat_fw.home_assistant import entities
from tauheat_fw.net import dns, http, mqtt, ntp
from tauheat_fw.net.job import NetError
from tauheat_fw.net.tcp import Connection
from tauheat_fw.prices import awattar, energy_charts
from tauheat_fw.prices.feed import Feed
from tauheat_fw.prices.scanner import Scanner
from tauheat_fw.settings.address import Address


class Trickle:
    """A stream that gives its bytes a few at a time, and then ends."""

    def __init__(self, data, step):
        self.data, self.step = data, step

    async def read(self, most):
        size = min(most, self.step)
        piece, self.data = self.data[:size], self.data[size:]
        return piece


def connected(data, step):
    connection = Connection()
    connection.stream = Trickle(data, step)
    return connection


def finish(coroutine):
    try:
        coroutine.send(None)
    except StopIteration as stop:
        return stop.value
    raise AssertionError("it waits")


def listed(prices):
    values = prices and [price if price == price else None for price in prices.prices_ct_kwh]
    return prices and [prices.start_s, prices.slot_s, values]


def parse_http(data, step, most_bytes):
    connection, pieces = connected(data, step), []
    status, headers = finish(http.read_head(connection))
    finish(http.read_body(connection, headers, pieces.append, most_bytes))
    return status, b"".join(pieces).hex()


def parse_mqtt(data, step, most_bytes):
    client = mqtt.Client(None, most_bytes)
    client.connection = connected(data, step)
    found = []
    while finish(client.connection.fill()):
        delivery = finish(client.read_packet())
        if delivery:
            topic, payload, retained = delivery
            found.append([topic.hex(), None if payload is None else payload.hex(), retained])
    return found


def fed(scanner, data, step):
    for at in range(0, len(data), step):
        scanner.feed(data[at : at + step])


def parse_json(data, step):
    found = []
    scanner = Scanner(lambda depth, key, text: key is None or found.append(depth))
    fed(scanner, data, step)
    scanner.finish()
    return found


def parse_feed(data, step, source, from_s):
    feed, read_value = Feed(), (awattar if source == "awattar" else energy_charts).read_value
    scanner = Scanner(lambda *found: read_value(feed, *found))
    fed(scanner, data, step)
    scanner.finish()
    return listed(feed.prices(from_s))


class Obedient:
    """Notes what it is told."""

    mode = usual_mode = "prices"

    def __init__(self):
        self.controller, self.told = self, []

    def set_mode(self, mode):
        self.told.append(mode)

    def set_temperatures(self, **limits_c):
        self.told.append(limits_c)


def parse_command(data, name):
    heater = Obedient()
    entities.obey(heater, name.encode(), data)
    return heater.told


def parse_location(data, url):
    target = http.redirected(Address(url, ("http", "https")), data)
    return target.scheme, target.host, target.authority + target.path


PARSERS = {
    "message": (
        lambda data, key: listed(read_message(data, unhexlify(key)).price_list()),
        MessageError,
    ),
    "dns": (lambda data, query: dns.read_reply(unhexlify(query), data), ()),
    "ntp": (lambda data, request: ntp.read_reply(unhexlify(request), data), ()),
    "http": (parse_http, NetError),
    "retry_after": (http.retry_after_s, ()),
    "location": (parse_location, NetError),
    "mqtt": (parse_mqtt, NetError),
    "json": (parse_json, ValueError),
    "feed": (parse_feed, ValueError),
    "command": (parse_command, ValueError),
}

for line in sys.stdin:
    name, data, arguments = json.loads(line)
    parse, refusal = PARSERS[name]
    try:
        answer = ["ok", parse(unhexlify(data), *arguments)]
    except Exception as error:
        answer = ["refused" if isinstance(error, refusal) else "crash", repr(error)]
    print(json.dumps(answer))
