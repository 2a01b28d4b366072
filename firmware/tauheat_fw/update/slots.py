"""The two folders that can hold the firmware, and the record of which one runs.

boot.py reads the record. It is replaced in one step, and each step of an update counts only once
it has been, so a power cut at any moment leaves a whole firmware and its own data.
"""

import json
import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Record = dict[str, Any]

RECORD = "update.json"
FORMAT = 1
SETTINGS = "settings.json"
STATE = "state"
# Beside what they stand for: on littlefs, a move between folders that is cut short can hide a file.
KEPT_SETTINGS = "settings.json.kept"
NEXT_SETTINGS = "settings.json.next"
FAILED_SETTINGS = "settings.json.failed"
KEPT_STATE = "state.kept"
FAILED_STATE = "state.failed"
TEMPORARY = (KEPT_SETTINGS, NEXT_SETTINGS, KEPT_STATE, FAILED_SETTINGS, FAILED_STATE)
MAX_TRIALS = 3  # a power cut or a dead network fails a good release too
MOST_FAILURES = 2  # in a probation: crashes, hangs and restarts for want of memory


def new_record(rank: "list[int]") -> "Record":
    """For firmware that came by cable, which is found without a slot's name.

    `phase` is that of the `candidate`, the release for the spare slot: "", "wanted" (the next
    start fetches it), "staged" (unpacked), "armed" (the next start tries it), "trial", or "failed"
    (and not yet reported). docs/updates.md lists the keys that come later.
    """
    return {"format": FORMAT, "slot": "", "rank": rank, "phase": "", "candidate": None, "trials": 0}


def load() -> "Record":
    try:
        with open(RECORD) as file:
            record: "Record" = json.load(file)
    except (OSError, ValueError):  # boot.py takes a damaged one for none, too
        return new_record([0, 0, 0, 0])
    if record["format"] > FORMAT:
        raise ValueError(RECORD + " is for newer firmware")
    return record


def save(record: "Record", **changes: object) -> None:
    record.update(changes)
    with open(RECORD + ".new", "w") as file:
        file.write(json.dumps(record))
    os.rename(RECORD + ".new", RECORD)


def count_failure(record: "Record") -> bool:
    """At a start after a failure. Returns whether the next one is to run the former slot."""
    previous = record.get("previous")
    if not previous or record["phase"]:
        return False
    previous["failures"] += 1
    if previous["failures"] < MOST_FAILURES:
        save(record)
        return False
    revoke(record, previous["trials"])  # the board may be the cause, so it gets its other trials
    return True


def revoke(record: "Record", trials: int) -> None:
    """Make a confirmed release one whose trial is over, which every released boot.py takes back."""
    previous = record["previous"]
    save(
        record,
        phase="trial",
        slot=previous["slot"],
        rank=previous["rank"],
        candidate=record["rank"],
        trials=trials,
        previous=None,
    )


def spare(record: "Record") -> str:
    return "lib" if record["slot"] == "alt" else "alt"


def running_rank(record: "Record") -> "list[int]":
    rank: "list[int]" = record["candidate" if record["phase"] == "trial" else "rank"]
    return rank


def clear_up() -> None:
    for path in TEMPORARY:
        remove(path)


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def remove(path: str) -> None:
    """A file or a whole folder, if it is there."""
    if not exists(path):
        return
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
    else:
        os.remove(path)


def label(rank: "list[int]") -> str:
    """Such as 0.2.0+1767225600: the version, and the release's sequence number."""
    return "%d.%d.%d+%d" % tuple(rank)
