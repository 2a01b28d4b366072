"""The size of a signed price message."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figure import Figure
from tauheat.publishing.keys import create_key, read_signer
from tauheat.publishing.record import PublishedPrices
from tauheat_core.message import PRICES_TYPE


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        create_key(folder / "master")
        create_key(folder / "signing", folder / "master")
        yield Figure("message for two days of quarter-hours", _message_kb(folder / "signing"), "kB")


def _message_kb(key: Path) -> float:
    signer = read_signer(key)
    record = PublishedPrices(
        1_750_000_000, 900, tuple(round(30.001 + at % 5, 3) for at in range(192))
    )
    payload = {"sequence": 1_750_000_000_000, "endorsement": signer.endorsement}
    return len(signer.sign(PRICES_TYPE, payload | record.payload())) / 1000
