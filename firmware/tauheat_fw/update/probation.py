"""Watching a release through its trial and its first days, whether or not there is a network."""

import asyncio

from tauheat_core.control.state import AWAY, OFF, PRICES
from tauheat_fw.update import rehearsal, slots, trial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.platform import RelayOutput
    from tauheat_fw.update.rehearsal import DeviceMaker
    from tauheat_fw.update.trial import UpdatedHeater

COLD_FOR_MINUTES = 15
_LOOK_EVERY_S = 60
_COUNT_EVERY_H = 6
_OLDEST_PLAN_S = 2 * 3600
_UPPER_SENSOR = 0.7
_COLD_K = 5  # under the comfort temperature
_ROOM_K = 1.5  # under the maximum, where nothing keeps wanted heat back
_EMPTY_SHARE = 0.1  # of the volume, as hot water
_FAULTS_OF_THE_HOME = ("no_rise", "own_thermostat", "no_sensor", "sensor_1", "sensor_2")


class Probation:
    def __init__(self, heater: "UpdatedHeater", relay: "RelayOutput") -> None:
        self._heater = heater
        self._relay = relay
        self._cold_minutes = self._counted_s = 0
        self._heated = False

    async def watch(self, make_device: "DeviceMaker") -> None:
        if slots.load()["phase"] == "trial":
            self._end(rehearsal.flaw(self._heater.settings.document, make_device))
        while not self._heater.restart_wanted:
            await asyncio.sleep(_LOOK_EVERY_S)
            try:
                if not self._look():
                    return
            except MemoryError:
                pass  # a shortage that lasts ends in a restart, and that counts

    def _look(self) -> bool:
        """Returns whether the watch goes on."""
        heater, record = self._heater, slots.load()
        previous, on_trial = record.get("previous"), record["phase"] == "trial"
        if not (on_trial or previous):
            return False
        found = trial.flaws(heater, record) if on_trial else []
        if "controller" in heater.report.faults and not heater.fallback.is_starved():
            found.append("controller")
        if heater.relay != self._relay.is_on():
            found.append("the relay does not follow")
        if _has_stopped_planning(heater):
            found.append("it does not plan")
        self._heated = self._heated or heater.relay
        self._cold_minutes = self._cold_minutes + 1 if _is_left_cold(heater) else 0
        if self._cold_minutes >= COLD_FOR_MINUTES:
            found.append("it does not heat")
        self._end(", ".join(sorted(set(found))))
        uptime_s = heater.clock.uptime_s
        if previous and not found and uptime_s - self._counted_s >= 3600 * _COUNT_EVERY_H:
            self._counted_s = uptime_s
            left_h, heated = max(0, previous["left_h"] - _COUNT_EVERY_H), previous["heated"]
            counted = dict(previous, left_h=left_h, heated=heated or self._heated)
            if not left_h and counted["heated"]:
                slots.save(record, previous=None)
                slots.clear_up()
            elif counted != previous:
                slots.save(record, previous=counted)
        return True

    def _end(self, flaw: str) -> None:
        """A trial has only one start, so a restart is all that it takes to end it."""
        if flaw:
            heater, record = self._heater, slots.load()
            heater.report.log.add("the release has failed: " + flaw)
            heater.report.log.save()
            if record["phase"] != "trial":
                slots.revoke(record, slots.MAX_TRIALS)
            heater.restart_when_idle(0)


def _has_stopped_planning(heater: "UpdatedHeater") -> bool:
    """A controller that follows prices plans in every slot."""
    state, now_s = heater.controller.record, heater.clock.now_s()
    follows = state.active_mode == PRICES and not heater.fallback.left_s
    if not (follows and now_s and state.planned_s > 0) or "no_sensor" in heater.report.faults:
        return False
    return bool(now_s - state.planned_s > _OLDEST_PLAN_S)


def _is_left_cold(heater: "UpdatedHeater") -> bool:
    """Whether heat is due, and nothing in the home explains why there is none."""
    settings, state = heater.settings, heater.controller.record
    known_c = [value_c for value_c in heater.sensors_c if value_c is not None]
    if heater.relay or heater.check or state.mode in (AWAY, OFF) or not known_c:
        return False
    held_back = (heater.report.notes.get("peak") or {}).get("holding")
    if held_back or state.has_cuts or not heater.safety.budget.allows:
        return False
    if any(code in heater.report.faults for code in _FAULTS_OF_THE_HOME):
        return False
    hottest_c = max(known_c)
    # Without prices there is nothing to wait for.
    is_wanted = state.reason or (state.active_mode != PRICES and min(known_c) < settings.t_min_c)
    if is_wanted and hottest_c < min(state.t_max_c, state.ceiling_c) - _ROOM_K:
        return True
    # Hot water may lie above any sensor, so one alone counts only if it is high up and cold.
    if (heater.controller.hot_water_l or 0) < _EMPTY_SHARE * settings.volume_l:
        return hottest_c < settings.t_min_c - _COLD_K
    return settings.heights[-1] >= _UPPER_SENSOR and hottest_c < settings.t_min_c - 3 * _COLD_K
