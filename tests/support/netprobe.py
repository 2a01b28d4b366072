"""Boots the firmware under MicroPython and prints its status every few seconds. See netboard.py.

Time spent running counts in full, so that a blocking call shows as a gap between control steps.
Only idle time is cut short, so a busy host does not look like a stalled device.
"""

import asyncio
import json
import os
import sys
import time as host_time

import network
import virtual
import virtual_socket as socket

io_queue = asyncio.core._io_queue
poll = io_queue.wait_io_event
board = virtual.install(sys.argv[1])
board.sensors_c[:] = [50.0, 55.0]
counted_ms = host_time.ticks_ms()
connects_s = []
moved = {}


def idle(span_ms):
    global counted_ms
    board.skip(host_time.ticks_diff(host_time.ticks_ms(), counted_ms))
    waiting = len(io_queue.map)
    # Short sleeps are those between looks at a UDP socket, whose server needs real time.
    poll(min(span_ms, 10) if span_ms <= 50 else span_ms // (100 if waiting else 2000))
    if len(io_queue.map) == waiting:
        board.skip(span_ms)
    counted_ms = host_time.ticks_ms()


class Sockets:
    """Stands for `socket`. It notes each connection, and sends `moved` peers elsewhere."""

    def __getattr__(self, name):
        return getattr(socket, name)

    def socket(self, *kind):
        if not kind:
            connects_s.append(board.now_ms() // 1000)
        return socket.socket(*kind)

    def getaddrinfo(self, *peer):
        return socket.getaddrinfo(*moved.get(peer, peer))


async def report():
    from tauheat_fw import app

    orders = 0
    while True:
        await asyncio.sleep(5)
        device = app.device
        if "order" in os.listdir():
            with open("order") as file:
                code = file.read()
            os.remove("order")
            exec(code, {"board": board, "device": device, "network": network})
            orders += 1
        status, prices = device.status(), device.prices
        status.update(orders=orders, longest_gap_s=device.longest_gap_s, connects_s=connects_s)
        status["prices"] = prices and {
            "start_s": prices.start_s,
            "slot_s": prices.slot_s,
            "ct_kwh": [price if price == price else None for price in prices.prices_ct_kwh],
        }
        print(json.dumps(status))


if json.loads(sys.argv[2]):
    from tauheat_fw.hardware import rtc

    rtc.set_time(json.loads(sys.argv[2]))
with open("setup") as file:
    exec(file.read())
sys.modules["socket"] = Sockets()
board.on_wait = idle
board.background(report())
board.boot()
