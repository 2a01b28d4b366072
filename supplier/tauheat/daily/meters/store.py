"""The SQLite database that mirrors a folder of exports.

A *series* is one meter's readings in one file, with a row for each day. Whatever changes a day's
rows marks the day as stale, in the same transaction. So a job can be killed at any point.
"""

import os
import sqlite3
from collections.abc import Container, Iterator
from contextlib import closing, contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from tauheat.daily.meters.records import Records, corrected, unpacked

FORMAT = 1
_SCHEMA = """
BEGIN;
CREATE TABLE basis (format INTEGER NOT NULL, options TEXT NOT NULL);
CREATE TABLE files (
    id INTEGER PRIMARY KEY, path BLOB UNIQUE NOT NULL, stamp TEXT NOT NULL, sha256 TEXT NOT NULL,
    problem TEXT
);
CREATE TABLE series (
    id INTEGER PRIMARY KEY,
    file INTEGER NOT NULL REFERENCES files ON DELETE CASCADE,
    other_file INTEGER REFERENCES files ON DELETE CASCADE,  -- for an interval between two files
    meter TEXT NOT NULL, named INTEGER NOT NULL, feed_in INTEGER NOT NULL,
    start_s INTEGER NOT NULL, end_s INTEGER NOT NULL,
    measured_until_s INTEGER NOT NULL
);
CREATE INDEX series_of_file ON series (file);
CREATE INDEX series_of_other_file ON series (other_file) WHERE other_file IS NOT NULL;
CREATE INDEX series_of_meter ON series (meter, measured_until_s);
CREATE TABLE readings (
    series INTEGER NOT NULL REFERENCES series ON DELETE CASCADE, day INTEGER NOT NULL,
    records BLOB NOT NULL, PRIMARY KEY (series, day)
);
CREATE INDEX readings_of_day ON readings (day);
CREATE TABLE repeats (  -- two series of one meter, known by their readings
    one INTEGER NOT NULL REFERENCES series ON DELETE CASCADE,
    other INTEGER NOT NULL REFERENCES series ON DELETE CASCADE, PRIMARY KEY (one, other)
);
CREATE INDEX repeats_of_other ON repeats (other);
CREATE TABLE sums (day INTEGER PRIMARY KEY, feed_in INTEGER NOT NULL, slots BLOB NOT NULL);
CREATE TABLE stale (day INTEGER PRIMARY KEY);
CREATE TRIGGER added AFTER INSERT ON readings
    BEGIN INSERT OR IGNORE INTO stale VALUES (new.day); END;
CREATE TRIGGER gone AFTER DELETE ON readings
    BEGIN INSERT OR IGNORE INTO stale VALUES (old.day); END;
"""


class KnownMeter(NamedTuple):
    name: str
    is_named: bool  # by its files; otherwise it has the name of its first file
    measured_until_s: int  # where its readings begin, if none was measured


class MeterStore:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database

    @classmethod
    @contextmanager
    def opened(cls, path: Path, options: str) -> Iterator["MeterStore"]:
        """One of another format, or made with other options, is begun again."""
        with closing(sqlite3.connect(path)) as database:
            has_basis = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'basis'")
            basis = has_basis.fetchall() and database.execute("SELECT * FROM basis").fetchall()
        if is_new := basis != [(FORMAT, options)]:
            remove(path)
        with closing(sqlite3.connect(path)) as database:
            # The folder for temporary files may be full.
            database.executescript("PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY;")
            if is_new:
                database.executescript(_SCHEMA)
                database.execute("INSERT INTO basis VALUES (?, ?)", (FORMAT, options))
                database.commit()
            yield cls(database)

    def day(self, day: date, only: Container[str] | None = None) -> Iterator[tuple[str, Records]]:
        """Each meter's readings, with all corrections."""
        rows = self.database.execute(
            "SELECT meter, file, id, records FROM readings JOIN series ON id = series "
            "WHERE day = ? AND feed_in = ?",
            (day.toordinal(), self.is_feed_in),
        )
        versions: dict[str, list[tuple[int, int, bytes]]] = {}
        for meter, file, series, data in rows:
            name = self.aliases.get(meter, meter)
            if only is None or name in only:
                versions.setdefault(name, []).append((self._file_order[file], series, data))
        for meter in sorted(versions):
            yield meter, corrected([unpacked(data) for *_, data in sorted(versions[meter])])

    def meters(self) -> list[KnownMeter]:
        """By name. It hops along the index, so that the number of days does not matter."""
        found: dict[str, KnownMeter] = {}
        query, meter = "SELECT min(meter) FROM series WHERE meter > ?", ""
        while (meter := self.database.execute(query, (meter,)).fetchone()[0]) is not None:
            latest = self.database.execute(
                "SELECT named, measured_until_s FROM series WHERE meter = ? AND feed_in = ? "
                "ORDER BY measured_until_s DESC LIMIT 1",
                (meter, self.is_feed_in),
            ).fetchone()
            if latest:
                name = self.aliases.get(meter, meter)
                _, named, until_s = found.get(name, (name, False, 0))
                found[name] = KnownMeter(name, named or bool(latest[0]), max(until_s, latest[1]))
        return sorted(found.values())

    def spans_s(self) -> dict[str, tuple[int, int]]:
        """When each meter's readings begin and end."""
        spans: dict[str, tuple[int, int]] = {}
        for meter, start_s, end_s in self.database.execute(
            "SELECT meter, min(start_s), max(end_s) FROM series WHERE feed_in = ? GROUP BY meter",
            (self.is_feed_in,),
        ):
            name = self.aliases.get(meter, meter)
            first_s, last_s = spans.get(name, (start_s, end_s))
            spans[name] = min(first_s, start_s), max(last_s, end_s)
        return spans

    def forget_cached(self) -> None:
        """To be called after a change to the tables."""
        for name in ("is_feed_in", "aliases", "_file_order"):
            vars(self).pop(name, None)

    @cached_property
    def is_feed_in(self) -> bool:
        """Feed-in counts only where there is nothing else."""
        query = "SELECT 1 FROM series WHERE NOT feed_in LIMIT 1"
        return not self.database.execute(query).fetchone()

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The meter that a series without a name belongs to, where it repeats another."""
        groups: dict[str, set[tuple[bool, str]]] = {}
        for one, one_named, other, other_named in self.database.execute(
            "SELECT a.meter, a.named, b.meter, b.named FROM repeats "
            "JOIN series a ON a.id = one JOIN series b ON b.id = other ORDER BY one, other"
        ):
            both = groups.get(one, {(not one_named, one)}) | groups.get(
                other, {(not other_named, other)}
            )
            if sum(not unnamed for unnamed, _ in both) < 2:  # two names are two meters
                groups |= {name: both for _, name in both}
        return {name: min(group)[1] for name, group in groups.items()}

    @cached_property
    def _file_order(self) -> dict[int, int]:
        """A later name corrects an earlier one."""
        files = self.database.execute("SELECT path, id FROM files")
        ordered = sorted((Path(os.fsdecode(path)).parts, file) for path, file in files)
        return {file: place for place, (_, file) in enumerate(ordered)}


def remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
