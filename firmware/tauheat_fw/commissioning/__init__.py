"""The guided check of an installation. docs/commissioning.md has its steps and result codes."""

import json

from tauheat_fw import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device


def command(device: "Device", action: str, value: "Any" = None) -> "dict[str, Any]":
    """Drive the check, and return its state. Raises ValueError with a text fit to show.

    `action` is "state", "start", "answer" (with `value`), "skip" or "cancel".
    """
    if action not in ("state", "start", "answer", "skip", "cancel"):
        raise ValueError("the action must be state, start, answer, skip or cancel")
    if device.check:
        if action == "start":
            raise ValueError("the check is running already")
        if action != "state":
            getattr(device.check, action)(value)
    elif action == "start":
        device.check = overlay.call("tauheat_fw.commissioning.check", "Check", device)
    elif action != "state":
        raise ValueError("the check is not running")
    state: "dict[str, Any]" = device.notes.get("check") or json.loads(
        device.store.load("check") or b'{"format":1,"step":"idle","asks":null,"results":{}}'
    )
    return state
