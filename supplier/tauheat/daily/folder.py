"""The job's folder, and the record that it keeps with each run.

A day is priced into pending/DAY, and moves to runs/DAY in one step once it is published. A bid goes
the same way, from pending/bid-DAY to bids/DAY. So a job that is killed leaves a day either to be
priced again or to be moved, and never half of one.
"""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import date
from enum import StrEnum
from pathlib import Path

from tauheat.readers.meters.files import list_files
from tauheat.support.atomic import write_file
from tauheat.support.backups import REPLACED_FOLDER
from tauheat.support.chain_file import check_format
from tauheat.support.errors import InputError, TauheatError
from tauheat.support.locks import locked

SETTINGS_FILE = "tauheat.toml"
RECORD_FILE = "job.json"
RECORD_FORMAT = 1


class DayState(StrEnum):
    PUBLISHED = "published"
    REPLAYED = "replayed"  # published after the day was over, so only a rig can have followed it
    UNPUBLISHED = "unpublished"
    WITHDRAWN = "withdrawn"


IN_FORCE = (DayState.PUBLISHED, DayState.REPLAYED)


@dataclass(frozen=True)
class JobRecord:
    """job.json. A run without one was made by hand or by examples/daily.sh, and was published."""

    state: DayState = DayState.PUBLISHED
    inputs: str = ""  # a digest of all that decided the prices
    overruled: tuple[str, ...] = ()
    mean_price: float | None = None  # that the day was levelled for, in ct/kWh
    basis: str = ""  # a digest of those inputs that a bid and its day have in common

    @classmethod
    def read(cls, run: Path) -> "JobRecord":
        path = run / RECORD_FILE
        if not path.exists():
            return cls()
        try:
            stored = json.loads(path.read_bytes())
            check_format(path, stored["format"], RECORD_FORMAT)
            overruled = tuple(map(str, stored["overruled"]))
            state, basis = DayState(stored["state"]), stored.get("basis", "")
            return cls(state, stored["inputs"], overruled, stored["mean_price"], basis)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{path} is damaged; delete it if its day was published") from error

    def overrule(self, run: Path, checks: Iterable[str]) -> None:
        """Note in the run that these holds were overruled too."""
        if (overruled := tuple(sorted({*self.overruled, *checks}))) != self.overruled:
            replace(self, overruled=overruled).write(run)

    def write(self, run: Path) -> None:
        entries = {"format": RECORD_FORMAT, **asdict(self), "in_force": self.state in IN_FORCE}
        write_file(run / RECORD_FILE, json.dumps(entries, indent=2) + "\n")


@dataclass(frozen=True)
class JobFolder:
    root: Path

    def market(self, day: date) -> Path:
        return self.root / "market" / f"{day}.csv"

    def run(self, day: date) -> Path:
        return self.root / "runs" / str(day)

    def pending(self, day: date) -> Path:
        return self.root / "pending" / str(day)

    def forecast(self, day: date) -> Path:
        return self.root / "forecast" / f"{day}.csv"

    def bid(self, day: date) -> Path:
        return self.root / "bids" / str(day)

    def pending_bid(self, day: date) -> Path:
        return self.root / "pending" / f"bid-{day}"

    def position(self, day: date) -> Path:
        return self.root / "position" / f"{day}.csv"

    def run_days(self) -> list[date]:
        return _days(self.root / "runs", "summary.json")

    def pending_days(self) -> list[date]:
        return _days(self.root / "pending", RECORD_FILE)

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Wait for any other job in this folder, and clear away what a killed one was writing."""
        with locked(self.root, ".daily.lock"):
            try:
                for place in ("", "market/", ".cache/", ".cache/*/", "pending/*/", "runs/*/"):
                    for leftover in self.root.glob(f"{place}.{'[0-9a-f]' * 12}.tmp"):
                        leftover.unlink()
                yield
            except OSError as error:
                raise TauheatError(f"{error.filename or self.root}: {error.strerror}") from error

    def commit(self, day: date) -> None:
        move_into_place(self.pending(day), self.run(day))


def files_in(path: Path) -> list[Path]:
    """The exports in a folder and below it, or the one that the path names."""
    try:
        return list_files([path]) if path.exists() else []
    except InputError:
        return []  # a folder that has none yet


def discard(pending: Path) -> None:
    (pending / RECORD_FILE).unlink(missing_ok=True)  # first: it marks a whole run
    shutil.rmtree(pending, ignore_errors=True)


def move_into_place(pending: Path, place: Path) -> None:
    """Whatever stood in that place is kept inside the new folder."""
    if place.exists():
        (pending / REPLACED_FOLDER).mkdir(exist_ok=True)
        place.rename(pending / REPLACED_FOLDER / "1")
    place.parent.mkdir(exist_ok=True)
    pending.rename(place)


def _days(parent: Path, last_written: str) -> list[date]:
    days = []
    for path in parent.glob(f"????-??-??/{last_written}"):
        try:
            days.append(date.fromisoformat(path.parent.name))
        except ValueError:
            continue
    return sorted(days)
