"""What a device runs after this start, and what it says of that."""

from tauheat_fw import settings_file
from tauheat_fw.capacity import features_in
from tauheat_fw.commissioning import check
from tauheat_fw.restarts import PAUSE_CONTROLLER, PAUSE_FEATURES
from tauheat_fw.update import slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device
    from tauheat_fw.platform import Platform, Storage
    from tauheat_fw.restarts import Restarts


def after_going_back(store: "Storage", document: "dict[str, Any]") -> "dict[str, Any]":
    """The settings to start with."""
    try:
        record = slots.load()
        if record["phase"] == "failed":
            from tauheat_fw.update import rollback

            return rollback.take_over(store, document, record, settings_file.parse)
    except (OSError, ValueError):
        pass  # the copies will do
    return document


def equip(device: "Device", platform: "Platform", restarts: "Restarts") -> None:
    """The device has the heater's settings alone so far. The stored ones stay as they are."""
    capacity, settings, report = device.capacity, device.settings, device.report
    restarts.announce(report)
    try:
        _take_up_update(device)
    except (OSError, ValueError) as error:  # no record of an update is worth a cold tank
        report.log.add_error("the record of updates failed", error)
    capacity.heap_bytes = platform.heap_bytes
    capacity.recovering = restarts.recovering = restarts.recovering or device.needs_recovery()
    device.check_wanted = check.was_wanted(device.store)
    capacity.paused = device.downloading or device.check_wanted or restarts.level >= PAUSE_FEATURES
    settings_file.read_services(settings, capacity.fit(settings.document, restarts.fewer), False)
    device.start_features()
    if capacity.shed:
        report.notes["shed"] = capacity.shed
        names = ", ".join(capacity.shed)
        report.set_fault("memory", f"Switched off for want of memory: {names}. Nothing is erased.")
    for code, text in platform.problems.items():
        report.set_fault(code, text)
    if restarts.level >= PAUSE_CONTROLLER:
        device.fallback.stand_in_for_good()
    # The stored mark of a running element may have been among the things that failed. And most
    # downloads end within a rest, so that the thermostat need not heat at whatever the price is.
    if restarts.failures or device.downloading:
        device.safety.rest()


def _take_up_update(device: "Device") -> None:
    record, report = slots.load(), device.report
    if any(slots.running_rank(record)):
        report.notes["firmware"] = slots.label(slots.running_rank(record))
    if record["phase"] == "wanted":  # for this one start, however it ends
        slots.save(record, phase="")
        device.downloading = True
    device.on_probation = record["phase"] == "trial" or bool(record.get("previous"))
    updated = "updates" in features_in(device.settings.document)
    if record.get("said") and record["phase"] != "trial" and updated:
        if record["phase"] == "failed":
            report.log.add(record["said"])
        name = slots.label(record["candidate"])
        report.set_fault("release", f"Release {name} did not work, so the former one runs again.")
