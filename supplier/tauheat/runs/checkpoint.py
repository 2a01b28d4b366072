"""The days that a backtest has priced so far, so that an interrupted one resumes."""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path

import numpy as np

from tauheat.support.arrays import FloatArray
from tauheat.support.atomic import write_file

FILE = "unfinished.json"
_FORMAT = 1


class Checkpoint:
    """Days are kept only for the very inputs and version of Tauheat that gave them."""

    def __init__(self, folder: Path | None, options: str, inputs: list[FloatArray]) -> None:
        digest = hashlib.sha256(f"{version('tauheat')} {options}".encode())
        for array in inputs:
            digest.update(array.tobytes())
        self._path = folder and folder / FILE
        self._header = {"format": _FORMAT, "inputs": digest.hexdigest()}
        self.days: list[FloatArray] = []
        try:
            stored = json.loads(self._path.read_bytes()) if self._path else {}
            if all(stored.get(key) == value for key, value in self._header.items()):
                self.days = [np.array(day, dtype=float) for day in stored["days"]]
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            pass  # it only saves time: without it the same prices are worked out again

    def add(self, prices: FloatArray) -> None:
        self.days.append(prices)
        if self._path:
            days = [day.tolist() for day in self.days]
            write_file(self._path, json.dumps({**self._header, "days": days}))
