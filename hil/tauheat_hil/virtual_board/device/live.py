"""The interpreter behind `tauheat hil board`: it runs the jobs that the serial line asks for.

Jobs come through a pipe of their own, which leaves standard input to the running program.
"""

import heap_cap  # isort: skip

import json
import select
import sys
from binascii import unhexlify

import network  # noqa: F401 - fake hardware, loaded now to spare the firmware's heap
import virtual
import virtual_machine
import virtual_onewire
import virtual_socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HEED_MS = 50


def _tell(event: str) -> None:
    """Events travel with the output, so that the host sees both in their true order."""
    print("\0", event, "\0", sep="", end="")


def _sense(board: virtual.Hardware, path: str) -> None:
    with open(path) as file:
        sensors_c, levels = json.load(file)
    board.sensors_c[:] = sensors_c
    for pin, level in levels:
        board.pins[pin] = level
        if level is None:  # nothing drives it
            del board.pins[pin]


def _wire_up(board: virtual.Hardware, world: str, page_port: int) -> None:
    """Connect the pins and sensors to the host's tank, and keep servers to loopback."""
    board.on_pin = lambda pin, level: _tell(f"pin {pin} {level}")
    reset = virtual_onewire.OneWire.reset

    def sense_and_reset(wire: "Any", required: bool = False) -> bool:
        _sense(board, world)
        return reset(wire, required)

    setattr(virtual_onewire.OneWire, "reset", sense_and_reset)  # noqa: B010
    virtual_socket.server_port = page_port
    sys.modules["socket"] = virtual_socket
    setattr(virtual_machine, "VIRTUAL_PAGE_PORT", page_port)  # noqa: B010


def _heed_interrupts(board: virtual.Hardware, jobs: "Any") -> None:
    """Raise Ctrl-C where the program waits. A signal could strike in the middle of a collection."""
    host = select.poll()
    host.register(jobs, select.POLLIN)
    wait, sleep_ms, slice_ms = board.on_wait, board.sleep_ms, int(_HEED_MS * board.speed)

    def heed() -> None:
        heap_cap.holds_wifi_block()
        if host.poll(0):
            order = jobs.readline()
            if not order:
                sys.exit()  # the host was killed
            if order.startswith(b"panic"):
                board.reset("panic")
            raise KeyboardInterrupt

    def heed_and_wait(span_ms: int) -> None:
        heed()
        wait(slice_ms if span_ms < 0 else min(span_ms, slice_ms))

    def heed_and_sleep(span_ms: int) -> None:
        for done_ms in range(0, span_ms, slice_ms):
            heed()
            sleep_ms(min(span_ms - done_ms, slice_ms))

    board.on_wait = heed_and_wait
    setattr(board, "sleep_ms", heed_and_sleep)  # noqa: B010


def _run_file(name: str, scope: "dict[str, Any]") -> None:
    try:
        with open(name) as file:
            source = file.read()
    except OSError:
        return
    try:
        exec(compile(source, name, "exec"), scope)
    except Exception as error:
        sys.print_exception(error)


def _run(job: str, code: bytes, scope: "dict[str, Any]") -> None:
    failure: "BaseException | None" = None
    try:
        _tell("started")
        if job in ("boot", "main"):
            _run_file("boot.py", scope)
        else:
            exec(compile(code.decode(), "<stdin>", "exec" if job == "raw" else "single"), scope)
        if job == "main":
            _run_file("main.py", scope)
    except (Exception, KeyboardInterrupt) as error:
        failure = error
    mark = "\x04" if job == "raw" else ""
    sys.stdout.write(mark)
    if failure:
        sys.print_exception(failure)
    sys.stdout.write(mark)


def main() -> None:
    jobs = open(int(sys.argv[1]), "rb")  # noqa: SIM115 - it is read until the process ends
    options = json.loads(jobs.readline().decode())  # too long for MicroPython's command line
    board = virtual.install(
        options["root"],
        options["speed"],
        unhexlify(options["unique_id"]),
        virtual.ROMS[: options["sensors"]],
        reset_cause=options["reset_cause"],
    )
    sys.path[-1] = "lib"  # each module's path stays in the heap, and a board's are short
    _heed_interrupts(board, jobs)
    _wire_up(board, options["world"], options["page_port"])
    unread = select.poll()
    unread.register(sys.stdin, select.POLLIN)

    def await_the_end(why: str) -> None:
        """The host ends this process. Leaving it would run the firmware's `finally` clauses."""
        _tell(why)
        while jobs.read(1):
            pass

    board.on_reset = await_the_end
    heap_cap.on_growth = lambda: _tell("grown")
    heap_cap.cap(options["heap_bytes"], options["grows"], options["told_bytes"])
    scope = {"__name__": "__main__"}
    for header in jobs:
        job, size = header.decode().split()
        if job == "interrupt":  # it came too late
            continue
        if job == "panic":
            board.reset(job)
        _sense(board, options["world"])
        _run(job, jobs.read(int(size)), scope)
        while any(flags == select.POLLIN for _, flags in unread.poll(0)):
            sys.stdin.read(1)
        heap_cap.holds_wifi_block()
        virtual_machine.keep_rtc()  # a soft reset ends this process without warning
        _tell("done")
