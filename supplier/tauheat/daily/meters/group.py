"""A folder of exports, such as metered/, with its database brought up to date."""

import sqlite3
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from tauheat.daily.folder import files_in
from tauheat.daily.meters.importing import Importer
from tauheat.daily.meters.records import Records
from tauheat.daily.meters.store import KnownMeter, MeterStore, remove
from tauheat.daily.meters.sums import read_sums, update_sums
from tauheat.daily.notices import note, warn
from tauheat.support.errors import TauheatError

_READING_SHARE = 0.85  # of the progress; summing takes the rest
_MOST_WARNINGS = 20


class GroupSums(NamedTuple):
    days: dict[date, Records]  # as `read_sums` gives them
    meters: list[KnownMeter]


@dataclass(frozen=True)
class MeterGroup:
    folder: Path
    options: Mapping[str, Any]  # of `read_meters`
    more_exports: Path | None = None

    @property
    def database(self) -> Path:
        return self.folder.with_name(f"{self.folder.name}.sqlite")

    def updated(self, progress: Callable[[float], None] = lambda _: None) -> GroupSums:
        """Take in what is new. A damaged database is made again from the files."""
        paths = filter(None, (self.folder, self.more_exports))
        files = [*dict.fromkeys(file for path in paths for file in files_in(path))]
        if not files and not self.database.exists():
            return GroupSums({}, [])
        try:
            return self._updated(files, progress)
        except _DamagedError as error:
            note(str(error))
            return self._updated(files, progress)

    @contextmanager
    def store(self) -> Iterator[MeterStore]:
        reading = {name: value for name, value in self.options.items() if name != "gaps" and value}
        options = repr([version("tauheat"), sorted(reading.items())])
        try:
            with MeterStore.opened(self.database, options) as store:
                yield store
        except sqlite3.OperationalError as error:
            raise TauheatError(f"{self.database}: cannot keep the readings: {error}") from error
        except (sqlite3.DatabaseError, zlib.error) as error:
            remove(self.database)
            raise _DamagedError(
                f"{self.database} was damaged ({error}), and is made again from {self.folder}"
            ) from error

    def _updated(self, files: Sequence[Path], progress: Callable[[float], None]) -> GroupSums:
        with self.store() as store:
            problems = Importer(store, self.folder, self.options).take_in(
                files, lambda share: progress(_READING_SHARE * share)
            )
            for problem in problems[:_MOST_WARNINGS]:
                warn(f"{problem}; this file was left out")
            if more := len(problems[_MOST_WARNINGS:]):
                warn(f"{more:,} more files in {self.folder} were left out")
            update_sums(store, lambda share: progress(1 - (1 - _READING_SHARE) * (1 - share)))
            return GroupSums(read_sums(store), store.meters())


class _DamagedError(TauheatError):
    pass
