"""The host's side of netparsers.py, and ways to damage bytes."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import strategies as st

from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.interpreter import find_micropython

REFUSED = "refused"
steps = st.sampled_from([1, 7, 512])


@pytest.fixture(scope="module")
def parse(tmp_path_factory):
    """`parse(name, data, *arguments)` gives the value or REFUSED. A crash fails the test."""
    folder = tmp_path_factory.mktemp("parsers")
    image.install(folder, image.Build.AS_WRITTEN)
    with subprocess.Popen(
        [find_micropython(), Path(__file__).with_name("netparsers.py")],
        env=os.environ | {"MICROPYPATH": f".frozen:{folder / 'lib'}"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:

        def ask(name, data, *arguments):
            print(json.dumps([name, data.hex(), arguments]), file=process.stdin, flush=True)
            outcome, value = json.loads(process.stdout.readline())
            assert outcome != "crash", value
            return value if outcome == "ok" else REFUSED

        yield ask


@st.composite
def damaged(draw, data):
    """The bytes with up to three stretches replaced, inserted, dropped or cut off."""
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        dropped = draw(st.sampled_from([0, 1, 1, 2, 9, len(data)]))
        marks = st.sampled_from([bytes([mark]) for mark in b'.=-+_ \r\n\0\xc0\xff"{}[],:09eA'])
        data = data[:at] + draw(marks | st.binary(max_size=3)) + data[at + dropped :]
    return data
