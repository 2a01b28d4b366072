"""Runs under MicroPython: the flashed firmware in a capped heap, with its idle time skipped.

Time is real while the firmware waits for a peer. Every ten minutes, and while it waits for a time
server, it prints `@ UNIX_TIME HEAP_IN_USE`, with a heap of 0 unless it is at rest.
"""

# mypy: ignore-errors

import heap_cap  # isort: skip

import asyncio
import sys
import time as host_time

import esp32  # noqa: F401
import network  # noqa: F401
import virtual

root = sys.argv[1]
heap_bytes, start_s, reset_cause, resting_sockets = map(int, sys.argv[2:])
io_queue = asyncio.core._io_queue
poll, write = io_queue.wait_io_event, asyncio.StreamReader.write
board = virtual.install(root, reset_cause=reset_cause)
sys.path[-1] = "lib"
board.sensors_c[:] = [40.0, 52.0]
asked = [False]
told_s = warmed_s = 0


def write_and_note(stream, data):
    """MQTT's connect, subscribe and ping await an answer on a socket that is otherwise at rest."""
    asked[0] = asked[0] or data[:1] in (b"\x10", b"\x82", b"\xc0")
    write(stream, data)
    if data[:1] == b"\x82":  # the retained message may lag behind the answer, by a delayed ACK
        host_time.sleep_ms(100)


def warm(now_s):
    """A crude tank, whose only purpose is to make the relay switch."""
    global warmed_s
    minutes, warmed_s = (now_s - warmed_s) / 60, now_s
    drawn = now_s % 43200 < 600
    rise_k = minutes * ((0.24 if board.pins.get(16) else 0) - (1.5 if drawn else 0.006))
    board.sensors_c[0] = max(12.0, board.sensors_c[0] + rise_k)
    board.sensors_c[1] = max(board.sensors_c[0], board.sensors_c[1] - minutes * 0.02)


def idle(span_ms):
    global told_s
    sockets, now_s = len(io_queue.map), board.now_ms() // 1000
    busy = sockets not in (0, resting_sockets) or asked[0]
    for_time = span_ms == 50  # as between two looks at a UDP socket
    if for_time or (now_s >= told_s + 600 and not busy):
        told_s = now_s
        print("@", start_s + now_s, 0 if for_time else heap_cap.used_bytes())
    if now_s >= warmed_s + 10:
        warm(now_s)
    began_ms = host_time.ticks_ms()
    poll(min(span_ms, 20) if busy or for_time else 0)
    if len(io_queue.map) < sockets:
        asked[0] = False
    elif busy:
        board.skip(host_time.ticks_diff(host_time.ticks_ms(), began_ms))
    else:
        board.skip(span_ms)


asyncio.StreamReader.write = write_and_note
board.on_wait = idle
heap_cap.cap(heap_bytes)
board.boot()
