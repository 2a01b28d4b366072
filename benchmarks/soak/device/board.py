"""Boots the flashed firmware in a capped heap, in the world's time and with the world's sensors."""

# mypy: ignore-errors

import heap_cap  # isort: skip

import builtins
import os
import random
import select
import sys

import calls
import link
import network  # noqa: F401
import shortage
import sockets
import virtual
import virtual_machine
import virtual_onewire
import virtual_time

SWITCH_MS = 1  # what it takes to go from one task to the next
_FOR_EVER_MS = 3_600_000

heap_bytes, grows, reset_cause, seed = map(int, sys.argv[4:])
board = link.board = virtual.install(sys.argv[3], reset_cause=reset_cause)
sys.path[-1] = "lib"
answer, streams = link.answer, board._loop.streams
reset_wire, reset_board = virtual_onewire.OneWire.reset, board.reset
the_rtc, the_watchdog = virtual_machine.RTC(), object.__new__(virtual_machine.WDT)


class SeededOs:
    def __getattr__(self, name):
        return getattr(os, name)

    def urandom(self, size):
        return bytes(random.getrandbits(8) for _ in range(size))


def watchdog(id=0, timeout=5000):
    """The chip's is there from the start, and takes no heap. So is its RTC."""
    the_watchdog.__init__(id, timeout)
    return the_watchdog


def sense_and_reset(wire, required=False):
    both = link.call(calls.SENSE)
    try:
        board.sensors_c[0] = (both >> 12) / 16
        board.sensors_c[1] = (both & 4095) / 16
    except MemoryError:
        pass
    return reset_wire(wire, required)


def keep_rtc():
    """The world keeps it, since the interpreter may crash without warning."""
    try:
        time_s = virtual_time.time()
    except MemoryError:
        time_s = -1
    link.call(calls.KEEP_RTC, time_s, virtual_machine._rtc_size, virtual_machine._rtc_memory)


def reset(why):
    shortage.end()
    reset_board(why)


def pass_time(span_ms):
    """Up to the world's next event, or the board's own."""
    now_ms = board.now_ms()
    span_ms = min(span_ms, answer[calls.WAKE_MS] - now_ms, 1000 if board.timers else span_ms)
    if board.watchdog_due_ms is not None:
        span_ms = min(span_ms, board.watchdog_due_ms + 1 - now_ms)
    board.skip(max(0, span_ms))
    if board.now_ms() >= answer[calls.WAKE_MS]:
        result = link.call(calls.WAIT)
        if answer[calls.ORDER]:
            obey(answer[calls.ORDER], result)


def obey(order, left_bytes):
    if order == calls.PANIC:
        reset("panic")
    elif order == calls.HANG:
        hang()
    elif order == calls.FREE_HEAP:
        shortage.end()
    else:
        shortage.begin(int(left_bytes * heap_cap.GROWTH), order == calls.FILL_ROOM)


def hang():
    while True:
        pass_time(_FOR_EVER_MS)


def sleep_ms(span_ms):
    end_ms = board.now_ms() + span_ms
    while board.now_ms() < end_ms:
        pass_time(end_ms - board.now_ms())


def idle(span_ms):
    for key in streams:
        reader, writer, sock = streams[key]
        if sockets.ready_for(sock, bool(reader) * select.POLLIN | bool(writer) * select.POLLOUT):
            board._loop.poll(0)
            return pass_time(SWITCH_MS)
    pass_time(_FOR_EVER_MS if span_ms < 0 else max(span_ms, SWITCH_MS))


def flaw_strikes(place):
    """A broken release calls this. It raises, hangs, or says whether to withhold the heat."""
    effect = link.call(calls.FLAW, place)
    if effect == calls.RAISES:
        raise ZeroDivisionError("a flaw of this release")
    if effect == calls.HANGS:
        hang()
    return effect == calls.WITHHOLDS


random.seed(seed)
sockets.install()
sys.modules["os"] = SeededOs()
builtins.flaw_strikes = flaw_strikes
virtual_onewire.OneWire.reset = sense_and_reset
virtual_machine.RTC, virtual_machine.keep_rtc = lambda: the_rtc, keep_rtc
virtual_machine.WDT = watchdog
board.on_wait, board.sleep_ms, board.reset = idle, sleep_ms, reset
board.on_pin = lambda pin, level: link.call(calls.PIN, pin, level)
board.on_reset = lambda why: link.call(calls.RESET, calls.RESETS.index(why))
heap_cap.on_growth = lambda: link.call(calls.GROWN)
heap_cap.cap(heap_bytes, grows)
try:
    board.boot()
except Exception as error:
    sys.print_exception(error)
print("the firmware has ended, and left the board at its prompt")
hang()
