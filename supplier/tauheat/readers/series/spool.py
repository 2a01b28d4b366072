"""Readings sorted by channel in a temporary file, so that memory holds one meter at a time."""

from array import array
from collections import defaultdict
from tempfile import SpooledTemporaryFile, gettempdir
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tauheat.support.arrays import IntArray
from tauheat.support.errors import TauheatError

Records = NDArray[Any]

# `minutes` is the interval's length where the file states it, and otherwise 0.
RECORD = np.dtype(
    [("stamp", "i8"), ("value", "f8"), ("row", "u4"), ("minutes", "u4"), ("status", "u1")]
)
MEASURED, ESTIMATED, MISSING, NOTHING_USED = range(4)

_BUFFERED_RECORDS = 500_000


class Spool:
    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BUFFERED_RECORDS * RECORD.itemsize)  # noqa: SIM115
        self._waiting: list[tuple[IntArray, Records]] = []
        self._count = self._size = 0
        # For each channel, the place and the size of each of its stretches in the file.
        self._stretches: dict[int, array[int]] = defaultdict(lambda: array("q"))

    def close(self) -> None:
        self._file.close()

    def add(self, channels: IntArray, records: Records) -> None:
        self._waiting.append((channels, records))
        self._count += len(records)
        if self._count >= _BUFFERED_RECORDS:
            self._flush()

    def read(self, channel: int) -> Records:
        """A channel's records, in the order in which they were added."""
        self._flush()
        stretches, pieces = self._stretches[channel], []
        for place, size in zip(stretches[::2], stretches[1::2], strict=True):
            self._file.seek(place)
            pieces.append(self._file.read(size))
        return np.frombuffer(b"".join(pieces), RECORD)

    def _flush(self) -> None:
        if not self._count:
            return
        channels, records = map(np.concatenate, zip(*self._waiting, strict=True))
        self._waiting, self._count = [], 0
        first = channels.min()
        counts = np.bincount(channels - first)
        # numpy sorts 16-bit numbers in linear time.
        order = np.argsort(
            (channels - first).astype(np.min_scalar_type(len(counts))), kind="stable"
        )
        found, counts = np.flatnonzero(counts) + first, counts[counts > 0]
        try:
            self._file.seek(self._size)
            self._file.write(records.take(order).tobytes())
            self._file.flush()
        except OSError as error:
            raise TauheatError(
                f"{gettempdir()}: cannot keep the readings there: {error.strerror}. "
                "Name a folder with more room in TMPDIR"
            ) from error
        for channel, size in zip(found.tolist(), (counts * RECORD.itemsize).tolist(), strict=True):
            self._stretches[channel].extend((self._size, size))
            self._size += size
