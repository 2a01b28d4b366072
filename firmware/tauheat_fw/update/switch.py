"""Choosing the moment for a trial, and keeping all that is needed to go back from it."""

import json
import os

from tauheat_fw.update import slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

# A tank that never gets hot may be what the release is meant to mend.
LONGEST_WAIT_S = 3 * 86400


def arm_if_hot(device: "Device", manifest: "dict[str, Any]", record: "slots.Record") -> bool:
    """Whether the device now restarts into the staged release."""
    if not (_is_good_moment(device, record["staged_s"]) and device.store.can_write()):
        return False
    device.log.add("trying release " + slots.label(manifest["rank"]))
    device.keeper.save_all()
    for path in slots.TEMPORARY:
        slots.remove(path)
    _copy(slots.SETTINGS, slots.KEPT_SETTINGS)
    _copy(slots.STATE, slots.KEPT_STATE)
    net = device.notes["net"]
    working = [key for key in net if key.endswith("_ok") and net[key] and key != "updates_ok"]
    if _move_addresses(device, manifest):
        working.append("prices_ok")
    known = list(device.faults) + list(device.store.refused)
    slots.save(record, phase="armed", trials=record["trials"] + 1, working=working, known=known)
    device.restart()
    return True


def _is_good_moment(device: "Device", staged_s: "int | None") -> bool:
    controller, now_s = device.controller, device.clock.now_s()
    if device.check or device.restart_wanted:
        return False
    if staged_s and now_s and now_s - staged_s > LONGEST_WAIT_S:
        return True
    if device.relay or controller.disinfecting:
        return False
    if controller.mode in ("off", "away"):  # nobody is waiting for hot water
        return True
    return (controller.estimate_c or 0) >= device.settings.t_min_c


def _move_addresses(device: "Device", manifest: "dict[str, Any]") -> bool:
    """Write the settings for the trial, if they differ. Returns whether prices have moved."""
    document = json.loads(json.dumps(device.settings.document))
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
