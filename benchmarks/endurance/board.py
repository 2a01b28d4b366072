"""Runs under MicroPython: the flashed firmware in a capped heap, with its idle time skipped.

Time is real while the firmware waits for a peer. Every ten minutes, and while it waits for a time
server, it prints `@ UNIX_TIME HEAP_IN_USE`, with a heap of 0 unless it is at rest. A release's
code arrives at 4 kB a second.
"""

# mypy: ignore-errors

import heap_cap  # isort: skip

import asyncio
import sys
import time as host_time

import network  # noqa: F401
import virtual
import virtual_socket

LINE_BYTES_PER_MS = 4
DOWNLOAD_SPEED = 20  # board seconds per real one, while a phone is on the page or may join in
PHONE_MS = 400  # of real time, after a download has begun or the page has answered

root = sys.argv[1]
heap_bytes, grows, told_bytes, start_s, reset_cause = map(int, sys.argv[2:])
io_queue = asyncio.core._io_queue
poll = io_queue.wait_io_event
board = virtual.install(root, reset_cause=reset_cause)
sys.path[-1] = "lib"
board.sensors_c[:] = [40.0, 52.0]
told_s = warmed_s = line_free_ms = greeted_ms = 0


class Socket(virtual_socket.socket):
    """It knows whether the firmware awaits its peer, or would as soon wait for hours."""

    awaits = is_new = True
    is_mqtt = is_download = False

    def listen(self, backlog):
        self.awaits = False
        self._socket.listen(backlog)

    def write(self, data):
        global greeted_ms
        if self.is_new:
            if data[0] == ord("H") or b".bin" in data:
                greeted_ms = host_time.ticks_ms()
            self.is_mqtt = data[0] == 0x10
            self.is_download = data[0] == ord("G") and b".bin" in data
            self.is_new, self.awaits = False, not self.is_download
        if self.is_mqtt and data[0] in (0x82, 0xC0):  # subscribe and ping
            self.awaits = True
        written = super().write(data)
        if self.is_mqtt and data[0] == 0x82:  # a delayed ACK may hold up the retained message
            host_time.sleep_ms(100)
        return written

    def read(self, most=-1):
        global line_free_ms
        data = super().read(most)
        if data and self.is_mqtt:
            self.awaits = False
        elif data and self.is_download:
            line_free_ms = board.now_ms() + len(data) // LINE_BYTES_PER_MS
        return data


def warm(now_s):
    """A crude tank, whose only purpose is to make the relay switch."""
    global warmed_s
    minutes, warmed_s = (now_s - warmed_s) / 60, now_s
    drawn = now_s % 43200 < 600
    rise_k = minutes * ((0.24 if board.pins.get(16) else 0) - (1.5 if drawn else 0.006))
    board.sensors_c[0] = max(12.0, board.sensors_c[0] + rise_k)
    board.sensors_c[1] = max(board.sensors_c[0], board.sensors_c[1] - minutes * 0.02)


def tell(held_bytes=0):
    print("@", start_s + board.now_ms() // 1000, held_bytes)


def idle(span_ms):
    global told_s
    heap_cap.holds_wifi_block()
    sockets, now_s = len(io_queue.map), board.now_ms() // 1000
    busy = downloading = False
    for key in io_queue.map:
        busy = busy or getattr(io_queue.map[key][2], "awaits", False)
        downloading = downloading or getattr(io_queue.map[key][2], "is_download", False)
    for_time = span_ms == 50  # as between two looks at a UDP socket
    if for_time or (now_s >= told_s + 600 and not (busy or downloading)):
        told_s = now_s
        tell(0 if for_time else heap_cap.used_bytes())
    if now_s >= warmed_s + 10:
        warm(now_s)
    if line_free_ms > board.now_ms():
        span_ms = min(span_ms, line_free_ms - board.now_ms())
        if host_time.ticks_diff(host_time.ticks_ms(), greeted_ms) < PHONE_MS:
            host_time.sleep_us(span_ms * 1000 // DOWNLOAD_SPEED)
        return board.skip(span_ms)
    began_ms = host_time.ticks_ms()
    poll(min(span_ms, 20) if busy or downloading or for_time else 0)
    if len(io_queue.map) == sockets:
        waited_ms = host_time.ticks_diff(host_time.ticks_ms(), began_ms)
        board.skip(waited_ms if busy or downloading else span_ms)


virtual_socket.socket = Socket
sys.modules["socket"] = virtual_socket
board.on_wait = idle
board.on_reset = lambda why: tell()
heap_cap.on_growth = lambda: print("Python took the memory of Wi-Fi")
heap_cap.cap(heap_bytes, grows, told_bytes)
board.boot()
