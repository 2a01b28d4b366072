"""A release's trial: choosing its moment, keeping all that is needed to go back, and judging it."""

import json
import os
import sys

from tauheat_fw.update import slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from tauheat_fw.clock import Clock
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
        controller: Controller
        relay: bool
        restart_wanted: bool

        @property
        def check(self) -> object: ...
        def save(self) -> None: ...
        def restart(self) -> None: ...


# A tank that never gets hot may be what the release is meant to mend.
LONGEST_WAIT_S = 3 * 86400
HEALTHY_AFTER_S = 900
_FATAL = ("controller", "no_sensor", "storage")


def arm_if_hot(heater: "UpdatedHeater", manifest: "dict[str, Any]", record: "slots.Record") -> bool:
    """Whether the device now restarts into the staged release."""
    if not (_is_good_moment(heater, record["staged_s"]) and heater.store.can_write()):
        return False
    heater.report.log.add("trying release " + slots.label(manifest["rank"]))
    heater.save()
    for path in slots.TEMPORARY:
        slots.remove(path)
    _copy(slots.SETTINGS, slots.KEPT_SETTINGS)
    _copy(slots.STATE, slots.KEPT_STATE)
    net = heater.report.notes["net"]
    working = [key for key in net if key.endswith("_ok") and net[key] and key != "updates_ok"]
    if _move_addresses(heater, manifest):
        working.append("prices_ok")
    known = list(heater.report.faults) + list(heater.store.refused)
    slots.save(record, phase="armed", trials=record["trials"] + 1, working=working, known=known)
    heater.restart()
    return True


def is_healthy(heater: "UpdatedHeater", record: "slots.Record") -> bool:
    """Whether all that worked before the switch works. What cannot heal ends the trial at once."""
    broken = [
        code
        for code in heater.report.faults
        if code in _FATAL or code.split("_")[-1] in ("task", "settings")
    ]
    broken = [name for name in broken + list(heater.store.refused) if name not in record["known"]]
    if broken or sys.path[0] != slots.spare(record):
        heater.report.log.add("the release fails its trial: " + ", ".join(broken))
        heater.report.log.save()
        heater.restart()
        return False
    net = heater.report.notes["net"]
    working = all(net.get(key) for key in record["working"])
    return working and heater.clock.uptime_s >= HEALTHY_AFTER_S


def confirm(heater: "UpdatedHeater", record: "slots.Record") -> None:
    rank = record["candidate"]
    slots.save(record, phase="", slot=slots.spare(record), rank=rank, candidate=None, trials=0)
    heater.report.notes["firmware"] = slots.label(rank)
    heater.report.log.add("updated to " + slots.label(rank))
    _clear_up()


def report_failure(heater: "UpdatedHeater", record: "slots.Record") -> str:
    text = "went back from " + slots.label(record["candidate"])
    try:
        with open(slots.FAILED_STATE + "/log", "rb") as file:
            last = file.read().split(b"\n")
        # The restart itself is noted last, and says nothing of its cause.
        said = last[-2 if last[-1].endswith(b" restarting") else -1].decode().split(" ", 1)[1]
        if not said.startswith("trying release"):
            text += ", which last said: " + said
    except (OSError, ValueError, IndexError):
        pass
    heater.report.log.add(text)
    _clear_up()
    slots.save(record, phase="")
    return text


def _clear_up() -> None:
    for path in slots.TEMPORARY:
        slots.remove(path)


def _is_good_moment(heater: "UpdatedHeater", staged_s: "int | None") -> bool:
    controller, now_s = heater.controller, heater.clock.now_s()
    if heater.check or heater.restart_wanted:
        return False
    if staged_s and now_s and now_s - staged_s > LONGEST_WAIT_S:
        return True
    if heater.relay or controller.disinfecting:
        return False
    if controller.mode in ("off", "away"):  # nobody is waiting for hot water
        return True
    return (controller.estimate_c or 0) >= heater.settings.t_min_c


def _move_addresses(heater: "UpdatedHeater", manifest: "dict[str, Any]") -> bool:
    """Write the settings for the trial, if they differ. Returns whether prices have moved."""
    document = json.loads(json.dumps(heater.settings.document))
    prices, updates = document["net"].get("prices") or {}, document["net"]["updates"]
    prices_url = prices.get("source") == "supplier" and manifest.get("prices_url")
    moved = bool(prices_url) and prices_url != prices["url"]
    if moved:
        prices["url"] = prices_url
        prices.pop("poll_minutes" if prices["url"].lower().startswith("mqtt") else "username", None)
    if moved or manifest.get("updates_url") not in (None, updates["url"]):
        updates["url"] = manifest.get("updates_url") or updates["url"]
        with open(slots.NEXT_SETTINGS, "w") as file:
            file.write(json.dumps(document))
    return moved


def _copy(source: str, target: str) -> None:
    if os.stat(source)[0] & 0x4000:
        os.mkdir(target)
        for name in os.listdir(source):
            _copy(source + "/" + name, target + "/" + name)
        return
    with open(source, "rb") as old, open(target, "wb") as new:
        while piece := old.read(512):
            new.write(piece)
