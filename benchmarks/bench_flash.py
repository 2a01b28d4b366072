"""How often each build reads the flash: blocks of littlefs, with MicroPython's default sizes."""

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from pathlib import Path

import httpx

from benchmarks.endurance.peers import Peers, servers
from benchmarks.figure import Figure
from tauheat_fw.capacity import HEAP_BYTES
from tauheat_hil import image
from tauheat_hil.virtual_board.interpreter import find_micropython
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

_HEAPS_BYTES = (HEAP_BYTES, 2_000_000)
_POLLS = 8
_READINGS = ("api/status", "api/plan", "api/history")


def run() -> Iterator[Figure]:
    for heap_bytes in _HEAPS_BYTES:
        kind = image.build_for(heap_bytes)
        with _board(("Wi-Fi and time", "page"), heap_bytes, 1) as (_, page, told):
            yield Figure(f"{kind.value}: from power-on to the first step", told[0], "reads")
            _open_page(page)  # the first visit may load code for good
            before = told[-1]
            _open_page(page)
            yield Figure(f"{kind.value}: opening the page", told[-1] - before, "reads")
        with _board(("Wi-Fi and time", "solar surplus"), heap_bytes, 20) as (peers, _, told):
            at_polls = [_at_next_poll(peers, lambda: told[-1]) for _ in range(_POLLS)]
        # The least leaves out the control steps that fell between two polls.
        least = min(later - earlier for earlier, later in pairwise(at_polls))
        goal = 0 if kind is image.Build.AS_WRITTEN else float("inf")
        yield Figure(f"{kind.value}: a poll of the meter", least, "reads", at_most=goal)


def _open_page(page: str) -> None:
    """As a browser in English does."""
    static = (path for name, path in image.sources().items() if "/web/static/" in name)
    files = [path.name for path in static if path.suffix != ".json"]
    with httpx.Client(base_url=page, trust_env=False, timeout=30) as client:
        for path in (*files, *_READINGS):
            client.get(path).raise_for_status()
    time.sleep(0.5)


def _at_next_poll(peers: Peers, reads: Callable[[], int]) -> int:
    polls = peers.meter_polls
    servers.wait_until(lambda: peers.meter_polls > polls)
    time.sleep(0.2)
    return reads()


@contextmanager
def _board(
    features: tuple[str, ...], heap_bytes: int, speed: int
) -> Iterator[tuple[Peers, str, list[int]]]:
    """Its peers, its page's address, and the counts of reads that it has told so far."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        peers, port = Peers(stack, folder, lambda: int(time.time())), servers.free_port()
        image.install(folder / "flash", image.build_for(heap_bytes))
        (folder / "flash/settings.json").write_text(json.dumps(peers.settings(features, port)))
        script = Path(__file__).with_name("flash_board.py")
        arguments = ["-X", f"heapsize={2 * heap_bytes + 150_000}", script, folder / "flash"]
        process = subprocess.Popen(
            [find_micropython(), *map(str, [*arguments, heap_bytes, speed])],
            env=os.environ | {"MICROPYPATH": f".frozen:{DEVICE_FOLDER}"},
            stdout=subprocess.PIPE,
            text=True,
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        told: list[int] = []

        def listen() -> None:
            for words in map(str.split, process.stdout or ()):
                if words[:1] == ["@"]:
                    told.append(int(words[1]))

        threading.Thread(target=listen, daemon=True).start()
        servers.wait_until(lambda: told)
        time.sleep(3)  # for the services to start
        yield peers, f"http://{servers.HOST}:{port}/", told
