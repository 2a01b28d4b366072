"""Judging the release that runs on trial, and clearing up after a trial."""

import sys

from tauheat_fw.update import slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.device import Device

HEALTHY_AFTER_S = 900
_FATAL = ("controller", "no_sensor", "storage")


def is_healthy(device: "Device", record: "slots.Record") -> bool:
    """Whether all that worked before the switch works. What cannot heal ends the trial at once."""
    broken = [
        code
        for code in device.faults
        if code in _FATAL or code.split("_")[-1] in ("task", "settings")
    ]
    broken = [name for name in broken + list(device.store.refused) if name not in record["known"]]
    if broken or sys.path[0] != slots.spare(record):
        device.log.add("the release fails its trial: " + ", ".join(broken))
        device.log.save()
        device.restart()
        return False
    net = device.notes["net"]
    working = all(net.get(key) for key in record["working"])
    return working and device.clock.uptime_s >= HEALTHY_AFTER_S


def confirm(device: "Device", record: "slots.Record") -> None:
    rank = record["candidate"]
    slots.save(record, phase="", slot=slots.spare(record), rank=rank, candidate=None, trials=0)
    device.notes["firmware"] = slots.label(rank)
    device.log.add("updated to " + slots.label(rank))
    _clear_up()


def report_failure(device: "Device", record: "slots.Record") -> str:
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
    device.log.add(text)
    _clear_up()
    slots.save(record, phase="")
    return text


def _clear_up() -> None:
    for path in slots.TEMPORARY:
        slots.remove(path)
