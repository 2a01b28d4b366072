"""What was read from a file, kept until the file changes. A season has many hundreds."""

import json
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

import numpy as np

from tauheat.model.series import Series

_FORMAT = 1


def file_stamp(path: Path) -> str:
    """It changes with every write, even one that keeps the size and the time of modification."""
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


class FileCache:
    """It only saves time, so no failure of its own is an error. `basis` is all else that counts."""

    def __init__(self, root: Path, basis: str) -> None:
        self._root, self._path = root, root / ".cache" / "files.sqlite"
        self._basis = f"{_FORMAT} {version('tauheat')} {basis}"
        self._new: list[tuple[str, str, str, bytes]] = []

    def series(self, path: Path, read: Callable[[], Sequence[Series]]) -> list[Series]:
        """The result of `read`, which must depend on that file alone."""
        try:
            key, stamp = ascii(str(path).removeprefix(str(self._root))), file_stamp(path)
        except OSError:
            return list(read())
        stamp = f"{stamp} {self._basis}"
        if (stored := self._stored.get(key)) and stored[0] == stamp:
            with suppress(ValueError, TypeError):
                return _unpacked(*stored[1:], path)
        found = list(read())
        self._stored[key] = (stamp, *_packed(found))
        self._new.append((key, *self._stored[key]))
        return found

    def save(self) -> None:
        if self._new:
            with suppress(OSError, sqlite3.Error):
                self._path.parent.mkdir(exist_ok=True)
                with closing(sqlite3.connect(self._path)) as database, database:
                    database.execute(
                        "CREATE TABLE IF NOT EXISTS files (path PRIMARY KEY, stamp, heads, slots)"
                    )
                    database.executemany("REPLACE INTO files VALUES (?, ?, ?, ?)", self._new)
            self._new = []

    @cached_property
    def _stored(self) -> dict[str, tuple[str, str, bytes]]:
        try:
            if self._path.exists():
                with closing(sqlite3.connect(self._path)) as database:
                    return {row[0]: row[1:] for row in database.execute("SELECT * FROM files")}
        except sqlite3.Error:
            with suppress(OSError):
                self._path.unlink()
        return {}


def _packed(parts: Sequence[Series]) -> tuple[str, bytes]:
    heads = [(len(part), part.unit, part.notes) for part in parts]
    tables = (np.array([part.start_s, part.length_s, part.values], "<f8") for part in parts)
    return json.dumps(heads), b"".join(table.tobytes() for table in tables)


def _unpacked(heads: str, data: bytes, path: Path) -> list[Series]:
    parts, offset = [], 0
    for slots, unit, notes in json.loads(heads):
        table = np.frombuffer(data, "<f8", 3 * slots, offset).reshape(3, slots)
        start_s, length_s = table[:2].astype(np.int64)
        parts.append(Series(start_s, length_s, table[2].copy(), unit, str(path), tuple(notes)))
        offset += table.nbytes
    return parts
