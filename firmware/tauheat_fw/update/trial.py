"""A release's way to its trial, with all that is needed to go back, and the trial's verdict."""

import json
import os
import sys

from tauheat_fw.keeper import STATE
from tauheat_fw.update import slots
from tauheat_fw.update.settings import with_moves

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from tauheat_core.pricelist import PriceList
    from tauheat_fw.capacity import Capacity
    from tauheat_fw.clock import Clock
    from tauheat_fw.control.fallback import Fallback
    from tauheat_fw.control.safety import Safety
    from tauheat_fw.controller import Controller
    from tauheat_fw.platform import Storage
    from tauheat_fw.report import Report
    from tauheat_fw.settings.values import Settings

    class UpdatedHeater(Protocol):
        id: str
        settings: Settings
        clock: Clock
        store: Storage
        report: Report
        capacity: Capacity
        safety: Safety
        fallback: Fallback
        controller: Controller
        prices: PriceList | None
        sensors_c: list[float | None]
        relay: bool
        restart_wanted: bool

        @property
        def check(self) -> object: ...
        def save(self) -> None: ...
        def restart_when_idle(self, longest_wait_s: int) -> None: ...


HEALTHY_AFTER_S = 900
PROBATION_H = 72
_FATAL = ("controller", "no_sensor", "storage")


def begin_download(
    heater: "UpdatedHeater", record: "slots.Record", rank: "list[int]", tries: int, in_place: bool
) -> None:
    """The spare slot is about to be emptied, which ends a probation."""
    slots.save(
        record,
        phase="" if in_place else "wanted",
        trials=record["trials"] if record["candidate"] == rank else 0,
        said=record.get("said") if record["candidate"] == rank else None,
        candidate=rank,
        downloads=tries,
        tried_s=heater.clock.now_s(),
        working=_working_jobs(heater),
        previous=None,
    )
    slots.clear_up()


def arm(heater: "UpdatedHeater", manifest: "dict[str, Any]", downloading: bool) -> None:
    """Have the device restart into the staged release."""
    record = slots.load()
    heater.report.log.add("trying release " + slots.label(manifest["rank"]))
    heater.save()
    slots.clear_up()
    _copy(slots.SETTINGS, slots.KEPT_SETTINGS)
    _copy(slots.STATE, slots.KEPT_STATE)
    working = record["working"] if downloading else _working_jobs(heater)
    document, moved = with_moves(heater.settings.document, manifest)
    if moved:
        with open(slots.NEXT_SETTINGS, "w") as file:
            file.write(json.dumps(document))
    # What is wrong with the files is no release's fault. Nothing else is excused.
    known = [name + "_settings" for name in heater.settings.problems]
    known += [name for name in heater.store.refused if name != STATE]
    slots.save(
        record,
        phase="armed",
        trials=record["trials"] + 1,
        working=working + ["prices_ok"] * ("prices" in moved),
        known=known,
        moved=moved,
    )
    heater.restart_when_idle(0)


def flaws(heater: "UpdatedHeater", record: "slots.Record") -> "list[str]":
    """What ends a trial at once, since it will not heal."""
    faults = heater.report.faults
    found = [code for code in faults if code in _FATAL or code.endswith("_task")]
    of_files = [code for code in faults if code.endswith("_settings")] + list(heater.store.refused)
    found += [name for name in of_files if name not in record["known"]]
    return found + ["it is not the code that runs"] * (sys.path[0] != slots.spare(record))


def has_passed(heater: "UpdatedHeater", record: "slots.Record") -> bool:
    """Whether every network job that worked before the switch works, unless it has been shed."""
    net, shed = heater.report.notes["net"], heater.capacity.shed
    working = all(net.get(key) or (shed and key[:-3] not in net) for key in record["working"])
    return working and heater.clock.uptime_s >= HEALTHY_AFTER_S and not flaws(heater, record)


def confirm(heater: "UpdatedHeater", record: "slots.Record") -> None:
    """The former slot and the copies stay, until `probation` has ended."""
    previous = {"slot": record["slot"], "rank": record["rank"], "trials": record["trials"]}
    slots.save(
        record,
        phase="",
        slot=slots.spare(record),
        rank=record["candidate"],
        candidate=None,
        trials=0,
        moved={},
        said=None,
        previous=dict(previous, left_h=PROBATION_H, failures=0, heated=False),
    )
    heater.report.log.add("updated to " + slots.label(record["rank"]))


def _working_jobs(heater: "UpdatedHeater") -> "list[str]":
    net = heater.report.notes["net"]
    return [key for key in net if key.endswith("_ok") and net[key] and key != "updates_ok"]


def _copy(source: str, target: str) -> None:
    if os.stat(source)[0] & 0x4000:
        os.mkdir(target)
        for name in os.listdir(source):
            _copy(source + "/" + name, target + "/" + name)
        return
    with open(source, "rb") as old, open(target, "wb") as new:
        while piece := old.read(512):
            new.write(piece)
