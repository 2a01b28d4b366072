"""Starts a release on trial, or goes back from one. boot.py takes this from the proven slot.

A release gets one start. Unless it has been confirmed by the next, the proven slot runs again.
"""

import os
import sys
import time

import machine

from tauheat_fw.update import slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LOOK_EVERY_S = 45
DEADLINE_S = 3600
_WATCHDOG_MS = 90_000


def run(record: "slots.Record") -> None:
    if record["phase"] == "trial":
        _go_back(record)
    elif machine.reset_cause() != machine.SOFT_RESET:  # which is mpremote at work
        _start_trial(record)
    for name in list(sys.modules):
        if name.startswith("tauheat_"):
            del sys.modules[name]


def _start_trial(record: "slots.Record") -> None:
    if slots.exists(slots.NEXT_SETTINGS) and _read(slots.SETTINGS) != _read(slots.KEPT_SETTINGS):
        # Someone has changed them since, and those for the trial would undo that.
        return slots.save(record, phase="staged", trials=record["trials"] - 1)
    slots.save(record, phase="trial")
    machine.WDT(timeout=_WATCHDOG_MS)
    _supervise()
    if slots.exists(slots.NEXT_SETTINGS):
        os.rename(slots.NEXT_SETTINGS, slots.SETTINGS)
    sys.path.insert(0, slots.spare(record))


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return bytes(file.read())


def _supervise() -> None:
    """Code on trial may feed the watchdog and yet not control, so a timer counts its steps.

    Every release must therefore keep `tauheat_fw.app.device.steps`.
    """
    steps, started_ms = 0, time.ticks_ms()

    def look(timer: "Any") -> None:
        nonlocal steps
        device = getattr(sys.modules.get("tauheat_fw.app"), "device", None)
        before, steps = steps, getattr(device, "steps", 0)
        if steps > before and time.ticks_diff(time.ticks_ms(), started_ms) < 1000 * DEADLINE_S:
            return
        try:
            confirmed = slots.load()["phase"] != "trial"
        except Exception:
            confirmed = False
        if not confirmed:
            machine.reset()
        timer.deinit()

    machine.Timer(0).init(period=1000 * LOOK_EVERY_S, callback=look)


def _go_back(record: "slots.Record") -> None:
    """The release may have stored things in a form that the proven code cannot read.

    Its files are set aside, and `rollback` takes from them what it can.
    """
    if slots.exists(slots.KEPT_SETTINGS):
        if slots.exists(slots.SETTINGS):
            os.rename(slots.SETTINGS, slots.FAILED_SETTINGS)
        os.rename(slots.KEPT_SETTINGS, slots.SETTINGS)
    if slots.exists(slots.KEPT_STATE):
        if slots.exists(slots.STATE):
            os.rename(slots.STATE, slots.FAILED_STATE)
        os.rename(slots.KEPT_STATE, slots.STATE)
    slots.save(record, phase="failed")
