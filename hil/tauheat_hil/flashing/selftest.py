"""Starting the new firmware, and hearing from it that all is well."""

import time
from typing import Any

from tauheat import TauheatError
from tauheat_fw.settings.parser import Settings
from tauheat_hil.flashing.link import Link
from tauheat_hil.flashing.query import STATUS, ask, ask_stopped

START_S = 60
JOIN_S = 15  # on a workbench the home's Wi-Fi is out of reach, so this is no failure


def self_test(link: Link, settings: Settings) -> dict[str, Any]:
    """The status of the restarted board, once it controls and reads all its sensors."""
    link.run(
        "from tauheat_fw.hardware import rtc\n"
        f"rtc.set_time({round(time.time())}); rtc.set_crashes(0)"
    )
    link.restart()
    status: dict[str, Any] | None = ask(link, STATUS, START_S)
    if status is None:
        raise _failure(link, ask_stopped(link, "status"))
    deadline_s = time.monotonic() + JOIN_S
    while _is_starting(status, settings) and time.monotonic() < deadline_s:
        time.sleep(0.2)
        status = ask(link, STATUS, JOIN_S) or status
    if None in status["sensors_c"] or any(f["code"].endswith("_task") for f in status["faults"]):
        raise _failure(link, status)
    return status


def _is_starting(status: dict[str, Any], settings: Settings) -> bool:
    joining = settings.net and settings.net.wifi_ssid and not status.get("net", {}).get("address")
    return bool(joining or (settings.web and "web" not in status))


def _failure(link: Link, status: dict[str, Any]) -> TauheatError:
    faults = " ".join(fault["text"] for fault in status["faults"]) or "It does not answer."
    return TauheatError(
        f"{link.port}: the firmware is on the board, but fails its self-test. {faults}"
    )
