"""Starting the new firmware, and hearing from it what works."""

import time
from typing import Any

from tauheat import TauheatError
from tauheat_fw.capacity import without
from tauheat_fw.settings.values import Settings
from tauheat_fw.settings_file import parse
from tauheat_hil.flashing.link import Link
from tauheat_hil.flashing.query import STATUS, ask, ask_stopped
from tauheat_hil.flashing.status_text import JOBS

START_S = 60
JOIN_S = 15  # on a workbench the home's Wi-Fi is out of reach, so this is no failure
FETCH_S = 75  # outlasts the firmware's own time-out for a reply
RETRY_S = 15  # and this its first retry, as when TLS had to wait for the time


def self_test(link: Link, settings: Settings) -> tuple[dict[str, Any], list[str]]:
    """Restart the board. Returns its status, and what could not be shown to work.

    It fails unless control runs and every sensor reads, or if the board is on its network and
    cannot fetch and verify prices.
    """
    link.stop()  # which forgets the modules and the slot of the firmware that was there
    link.run(f"from tauheat_fw.hardware import rtc\nrtc.set_time({round(time.time())})")
    link.restart()
    status: dict[str, Any] | None = ask(link, STATUS, START_S)
    if status is None:
        raise _failure(link, _faults(ask_stopped(link, "status")))
    settings = parse(without(settings.document, status.get("shed", [])))
    started_s, jobs = time.monotonic(), _jobs(settings)
    while _is_pending(status, settings, jobs, time.monotonic() - started_s):
        time.sleep(0.2)
        status = ask(link, STATUS, JOIN_S) or status
    broken = any(fault["code"].endswith(("_task", "_settings")) for fault in status["faults"])
    if broken or None in status["sensors_c"]:
        raise _failure(link, _faults(status))
    net = status.get("net", {})
    if not net.get("address"):
        untested = ", ".join(JOBS[job] for job in jobs)
        why = f"The board is on no Wi-Fi ({net.get('wifi', 'off')}). Not tested: {untested}."
        return status, [f"{why} Once it is installed, run `tauheat status --host`."] * bool(jobs)
    if "prices" in jobs and not net.get("prices_ok"):
        raise _failure(link, f"It fetched no valid prices: {net.get('prices', 'no answer')}.")
    gaps = [
        f"{JOBS[job]}: {net.get(job, 'no answer')}." for job in jobs if not net.get(job + "_ok")
    ]
    if "prices" in jobs and (status["prices_until"] or 0) <= time.time():
        gaps.append("The prices are genuine, but none is for the time from now on.")
    return status, gaps


def _jobs(settings: Settings) -> list[str]:
    """Those that have an outcome soon after the start."""
    net = settings.net
    wanted = net and {
        "prices": net.prices,
        "home_assistant": net.home_assistant,
        "meter_link": net.meter,
        "updates": net.updates,
    }
    return [job for job, is_set in (wanted or {}).items() if is_set]


def _is_pending(status: dict[str, Any], settings: Settings, jobs: list[str], age_s: float) -> bool:
    net = status.get("net", {})
    joining = settings.net and settings.net.wifi_ssid and not net.get("address")
    if joining or (settings.web and "web" not in status):
        return age_s < JOIN_S
    if not net.get("address"):
        return False
    if "prices" in jobs and not net.get("prices_ok"):
        return age_s < (RETRY_S if "prices_ok" in net else FETCH_S)
    return age_s < RETRY_S and any(job + "_ok" not in net for job in jobs)


def _faults(status: dict[str, Any]) -> str:
    return " ".join(fault["text"] for fault in status["faults"]) or "It does not answer."


def _failure(link: Link, cause: str) -> TauheatError:
    return TauheatError(
        f"{link.port}: the firmware is on the board, but fails its self-test. {cause}"
    )
