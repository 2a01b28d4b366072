"""Taking new and changed exports into the database, each file whole or not at all."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tauheat.daily.file_cache import file_stamp
from tauheat.daily.meters.records import Records, by_day, packed, records_of
from tauheat.daily.meters.store import MeterStore
from tauheat.daily.notices import note
from tauheat.model.days import find_timezone
from tauheat.readers.meters import MeterEnergy, stream_meters
from tauheat.support.errors import InputError, TauheatError

_COMMIT_S = 2.0  # a commit for each of many small files would take longer than reading them
_MOST_NOTES = 12
_ONE_METER = "all files"
_SEAM_LOOKBACK_S = 7 * 86400  # bounds the search; a series with no measured value so late has none


class Importer:
    def __init__(self, store: MeterStore, folder: Path, options: Mapping[str, Any]) -> None:
        """Files are known by their paths from `folder`. The options are those of `read_meters`."""
        self._database, self._folder, self._options = store.database, folder, dict(options)
        self._timezone = find_timezone(self._options.pop("timezone"))
        self._notes: dict[str, list[Path]] = {}

    def take_in(self, files: Sequence[Path], progress: Callable[[float], None]) -> list[str]:
        """Mirror these files. Returns what is wrong with those that were left out."""
        database, paths = self._database, {self._key(file): file for file in files}
        known = {
            row[0]: row[1:] for row in database.execute("SELECT path, stamp, sha256 FROM files")
        }
        if gone := sorted(known.keys() - paths.keys()):
            database.executemany("DELETE FROM files WHERE path = ?", zip(gone))
            more = f" and {len(gone) - 1:,} more" * (len(gone) > 1)
            note(f"dropped the readings of {self._path(gone[0])}{more}, which the folder has lost")
        committed_s, problems = time.monotonic(), []
        for done, (key, file) in enumerate(paths.items(), 1):
            try:
                self._update(key, file, known.get(key, ("", "")))
            except OSError as error:
                problems.append(f"{file}: cannot read: {error.strerror}")
            except TauheatError as error:  # no fault of the file's, so it is tried again next time
                problems.append(f"{file}: {error}")
            if time.monotonic() > committed_s + _COMMIT_S:
                database.commit()
                committed_s = time.monotonic()
            progress(done / len(paths))
        database.commit()
        self._say_notes()
        faulty = database.execute("SELECT path, problem FROM files WHERE problem IS NOT NULL")
        return problems + [_printable(str(self._path(key))) + problem for key, problem in faulty]

    def _update(self, key: bytes, file: Path, known: tuple[str, str]) -> None:
        database, stamp = self._database, file_stamp(file)
        if stamp == known[0]:
            return
        with file.open("rb") as content:
            digest = hashlib.file_digest(content, "sha256").hexdigest()
        if digest == known[1]:  # it was only copied or touched
            database.execute("UPDATE files SET stamp = ? WHERE path = ?", (stamp, key))
            return
        with self._whole_or_not_at_all():
            database.execute("DELETE FROM files WHERE path = ?", (key,))
            row = database.execute(
                "INSERT INTO files VALUES (NULL, ?, ?, ?, NULL)", (key, stamp, digest)
            ).lastrowid
            assert row
            try:
                with self._whole_or_not_at_all():
                    self._read(file, row)
            except InputError as error:
                text = str(error)
                problem = (
                    text.removeprefix(str(file)) if text.startswith(str(file)) else f": {text}"
                )
                query = "UPDATE files SET problem = ? WHERE id = ?"
                database.execute(query, (_printable(problem), row))

    def _read(self, file: Path, row: int) -> None:
        notes: list[str] = []
        seams: dict[int, dict[str, list[tuple[int, int]]]] = {}
        label, unnamed = _printable(os.fsdecode(self._key(file))), 0
        for meter in stream_meters([file], self._timezone, notes, **self._options):
            name, files = meter.meter, self._options.get("files")
            if not name and files == "join":
                name = _ONE_METER
            elif not name:
                unnamed += 1
                name = label + f" #{unnamed}" * (unnamed > 1)
            elif files == "sum":
                name = f"{name} in {label}"
            is_named = files == "join" or bool(meter.meter) or files == "sum"
            if is_named:
                for other, gap_s in self._gaps_s(name, meter):
                    seams.setdefault(other, {}).setdefault(meter.meter, []).append(gap_s)
            self._add(row, None, name, is_named, meter, records_of(meter))
        for other, gaps_s in seams.items():
            with suppress(InputError):
                self._read_seams(file, row, other, gaps_s)
        for text in notes:
            self._notes.setdefault(text.removeprefix(f"{file}: "), []).append(file)

    def _gaps_s(self, name: str, meter: MeterEnergy) -> Iterator[tuple[int, tuple[int, int]]]:
        """The files whose readings of this meter end or begin just one interval away."""
        start_s, end_s = int(meter.start_s[0]), int(meter.end_s[-1])
        step_s = int(meter.end_s[0]) - start_s
        for file, first_s, last_s in self._database.execute(
            "SELECT file, start_s, end_s FROM series WHERE meter = ? AND measured_until_s >= ? "
            "AND other_file IS NULL AND (end_s = ? OR start_s = ?)",
            (name, start_s - _SEAM_LOOKBACK_S, start_s - step_s, end_s + step_s),
        ):
            yield file, (last_s, start_s) if last_s < start_s else (end_s, first_s)

    def _read_seams(
        self, file: Path, row: int, other: int, gaps_s: Mapping[str, Sequence[tuple[int, int]]]
    ) -> None:
        """Running totals have an interval between one file's last reading and the next's first."""
        (key,) = self._database.execute("SELECT path FROM files WHERE id = ?", (other,)).fetchone()
        for meter in stream_meters([self._path(key), file], self._timezone, **self._options):
            records = records_of(meter)
            for start_s, end_s in gaps_s.get(meter.meter, ()):
                between = records[(records["start_s"] >= start_s) & (records["end_s"] <= end_s)]
                if len(between):
                    self._add(row, other, meter.meter or _ONE_METER, True, meter, between)

    def _add(
        self,
        file: int,
        other_file: int | None,
        name: str,
        is_named: bool,
        meter: MeterEnergy,
        records: Records,
    ) -> None:
        span_s = int(meter.start_s[0]), int(meter.end_s[-1])
        measured_until_s = int(records["end_s"][~records["estimated"]].max(initial=span_s[0]))
        series = self._database.execute(
            "INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
            (file, other_file, name, is_named, meter.feed_in, *span_s, measured_until_s),
        ).lastrowid
        self._database.executemany(
            "INSERT INTO readings VALUES (?, ?, ?)",
            [
                (series, day.toordinal(), packed(own))
                for day, own in by_day(records, self._timezone)
            ],
        )

    @contextmanager
    def _whole_or_not_at_all(self) -> Iterator[None]:
        if not self._database.in_transaction:
            self._database.execute("BEGIN")
        self._database.execute("SAVEPOINT file")
        try:
            yield
        except (TauheatError, OSError):
            self._database.execute("ROLLBACK TO file")
            self._database.execute("RELEASE file")
            raise
        self._database.execute("RELEASE file")

    def _say_notes(self) -> None:
        by_count = sorted(self._notes.items(), key=lambda item: -len(item[1]))
        for text, files in by_count[:_MOST_NOTES]:
            note(f"{files[0]}{f' and {len(files) - 1:,} more' * (len(files) > 1)}: {text}")
        if left := len(by_count[_MOST_NOTES:]):
            note(f"{left:,} more notes on single files; `tauheat meter convert` shows a file's")

    def _key(self, file: Path) -> bytes:
        return os.fsencode(os.path.relpath(file, self._folder))

    def _path(self, key: bytes) -> Path:
        return Path(os.path.normpath(self._folder / os.fsdecode(key)))


def _printable(text: str) -> str:
    """A file's name need not be valid Unicode."""
    return text.encode(errors="backslashreplace").decode()
