"""Start-up on an ESP32, and every way of stopping. Each of them leaves the relay off.

A released main.py calls `main`, and a released trial counts `device.steps`: both names must stay.
"""

import asyncio
import gc
import sys
import time

import machine

from tauheat_fw.hardware import rtc
from tauheat_fw.hardware.relay import force_off
from tauheat_fw.restarts import CRASHED, PLANNED, RUNNING, SHORTAGE, Restarts
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.storage.log import MAX_ERROR_TEXT, Log, error_text, stored_lines
from tauheat_fw.storage.store import Store
from tauheat_fw.update import slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device
    from tauheat_fw.platform import RelayOutput

WATCHDOG_MS = 90_000  # outlasts a name look-up, which blocks every task
HOLD_MS = 15 * 60_000
CRASH_PAUSE_S = 10
LONGEST_CRASH_PAUSE_S = 300
_SMALL_HEAP_BYTES = 256_000
_COLLECT_EVERY_BYTES = 4096
_CRASHES_STORED = 3  # further ones in a row would only wear the flash

device: "Device | None" = None
_relay: "RelayOutput | None" = None
_restarts: "Restarts | None" = None
_problem = ("stopped", "The firmware is not running.")  # why there is no device


def main() -> None:
    try:
        try:
            _run()
        except SettingsError as error:
            _idle("settings.json: " + str(error))
        except Exception as error:
            _crashed(error)
        machine.reset()
    except KeyboardInterrupt:
        _stop()


def hold() -> None:
    """Put the watchdog off for a while. It cannot be stopped, and ends a forgotten session."""
    machine.WDT(timeout=HOLD_MS).feed()


def status() -> "dict[str, Any]":
    if device:
        return device.status()
    return {"format": 1, "relay": False, "faults": [{"code": _problem[0], "text": _problem[1]}]}


def log_lines() -> "list[str]":
    return device.log.lines() if device else stored_lines(Store())


def _run() -> None:
    global device, _relay, _restarts
    if gc.mem_free() < _SMALL_HEAP_BYTES:
        # Collected only when full, the heap ends up with lasting objects strewn among garbage.
        gc.threshold(_COLLECT_EVERY_BYTES)
    watchdog = machine.WDT(timeout=WATCHDOG_MS)
    store, cause = Store(), machine.reset_cause()
    power_cut = cause == machine.PWRON_RESET
    _restarts = Restarts(store, rtc.retained(), rtc.retain, power_cut, cause == machine.WDT_RESET)
    if _restarts.last_end == RUNNING:
        rtc.distrust_time()
    if _restarts.last_end in (RUNNING, CRASHED, SHORTAGE) and _ends_probation():
        return _restarts.mark(PLANNED)
    document = store.load_settings()
    if not _restarts.online_at_s:
        _start_radio(document)
    # Imported here, so that a damaged module is a crash like any other.
    from tauheat_fw import loop, settings_file, startup
    from tauheat_fw.device import Device
    from tauheat_fw.hardware.board import Esp32

    settings = settings_file.read_heater(startup.after_going_back(store, document))
    board = Esp32(settings, store, watchdog)
    _relay = board.relay
    device = Device(settings, store, board.clock, board.unique_id, power_cut)
    startup.equip(device, board, _restarts)
    gc.collect()
    asyncio.run(loop.run(device, board, _restarts))
    _switch_off()
    _restarts.mark()
    _save("restarting")


def _ends_probation() -> bool:
    """Before anything else is loaded, since that may be what fails."""
    try:
        return slots.count_failure(slots.load())
    except (OSError, ValueError):  # no record of an update is worth a cold tank
        return False


def _start_radio(document: "Any") -> None:
    """The driver takes its buffers before Python's heap can grow into the memory that they need."""
    try:
        if document["net"]["wifi_ssid"]:
            import network

            network.WLAN(network.STA_IF).active(True)
    except Exception:
        pass  # there is no network to join, or the link's task will report this


def _switch_off() -> None:
    if _relay:
        _relay.set(False)
    else:
        force_off()
    if device:
        device.relay = False


def _stop() -> None:
    while True:
        try:
            _switch_off()
            hold()
            if _restarts:
                _restarts.mark(PLANNED)
            break
        except KeyboardInterrupt:  # people and tools often send two
            pass
    _save("stopped from the serial line")


def _save(why: str) -> None:
    if device:
        device.log.add(why)
        device.save()


def _note(text: str, store_it: bool) -> None:
    log = device.log if device else Log(Store(), rtc.kept_clock())
    repeated = "".join(log.lines()[-1:]).endswith(text)
    log.add(text, MAX_ERROR_TEXT)
    if store_it and not repeated:
        log.save()


def _idle(problem: str) -> None:
    """Wait for someone to mend the settings: starting again would not."""
    global _problem
    _switch_off()
    _problem = ("settings", problem)
    _note(problem + ". Heating is off.", True)
    while True:
        _wait(60)


def _crashed(error: Exception) -> None:
    global _problem
    _switch_off()
    crashes = _restarts.failures if _restarts else 0
    try:
        gc.collect()
        if _restarts:
            _restarts.mark(CRASHED)
        sys.print_exception(error)
        _problem = ("crash", f"crashed: {error!r}")
        _note(error_text("crashed", error), crashes < _CRASHES_STORED)
    except Exception:
        pass  # the next start counts and logs it, even with no memory left here
    try:
        _wait(min(CRASH_PAUSE_S << min(crashes, 8), LONGEST_CRASH_PAUSE_S))
    except MemoryError:
        pass


def _wait(seconds: int) -> None:
    watchdog = machine.WDT(timeout=WATCHDOG_MS)
    for _ in range(seconds):
        watchdog.feed()
        time.sleep(1)
