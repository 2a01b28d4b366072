"""What a check leaves behind: its result, and the settings that it corrects."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device


def store(device: "Device", state: "dict[str, Any]") -> None:
    """Keep the result, and write what it found into the settings, which takes a restart."""
    results, before = state["results"], json.dumps(device.settings.document)
    document = json.loads(before)
    sensors = sorted(document["sensors"], key=lambda sensor: sensor["height"])
    changed = results.get("order") == "swapped"
    for sensor, gain in zip(sensors, state["gains"] or ()):
        changed |= sensor.get("gain", 1) != gain
        sensor["gain"] = gain
    if results.get("order") == "swapped":  # a gain belongs to its sensor, so the heights move
        sensors[0]["height"], sensors[1]["height"] = sensors[1]["height"], sensors[0]["height"]
        state["gains"] = state["gains"] and state["gains"][::-1]
    if results.get("cutoff") in ("ok", "low"):
        changed |= document["tank"].get("cutoff_c") != state["cutoff_c"]
        document["tank"]["cutoff_c"] = state["cutoff_c"]
    if changed and device.store.save_settings(document, True):
        device.settings.document = document
        state["changed"] = True
        device.restart()
    elif changed:
        results["settings"] = "unsaved"
    device.store.save("check", json.dumps(state).encode(), True)
    device.log.add("check: " + ", ".join(f"{part} {code}" for part, code in results.items()))
