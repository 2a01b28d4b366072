"""The steps of the guided check. Each only asks for heat: the safety layer decides."""

import json

from tauheat_core.disinfection import LIMIT_C
from tauheat_fw.capacity import CHECK_BYTES
from tauheat_fw.commissioning.comparison import TapComparison
from tauheat_fw.commissioning.heating import Heating, rate_k_per_s
from tauheat_fw.storage.store import CHANGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Protocol

    from tauheat_fw.capacity import Capacity
    from tauheat_fw.control.safety import Safety
    from tauheat_fw.controller import Controller
    from tauheat_fw.platform import Storage
    from tauheat_fw.report import Report
    from tauheat_fw.settings.values import Settings

    class CheckedHeater(Protocol):
        settings: Settings
        store: Storage
        report: Report
        capacity: Capacity
        safety: Safety
        controller: Controller
        relay: bool
        sensors_c: list[float | None]
        check: "Check | None"

        def clear_faults(self) -> None: ...
        def restart(self) -> None: ...


_WANTED = "check_wanted"
_SWITCHINGS = 6
_QUESTION_S = 15 * 60
_TAP_S = 2 * 3600
_LONGEST_S = 18 * 3600  # 300 l from cold on 1.5 kW take 13 hours
_WARM_C = 45.0  # enough for a comparison at the tap, and for a shower meanwhile
_LUKEWARM_C = 37.0  # no heater's own thermostat opens below this
_HOT_C = 60.0
_COOLED_K = 4.0
_LOOK_S = 300
_SETTLED_K = 0.15  # between two looks
_SETTLE_S = (600, 1800, 3600)  # at least; before a rise counts as a stuck relay; at most
# After these there is nothing more to find, or it would not be safe to heat on.
_ENDINGS = ("silent", "blocked", "none", "too_hot", "sensor_1", "sensor_2", "loose", "disturbed")
_PARTS = {"click": "relay", "settle": "tap"}  # other steps decide the part of their own name


def command(heater: "CheckedHeater", action: str, value: "Any" = None) -> "dict[str, Any]":
    """Drive the check, and return its state. Raises ValueError with a text fit to show.

    `action` is "state", "start", "answer" (with `value`), "skip" or "cancel".
    """
    if action not in ("state", "start", "answer", "skip", "cancel"):
        raise ValueError("the action must be state, start, answer, skip or cancel")
    if heater.check:
        if action == "start":
            raise ValueError("the check is running already")
        if action != "state":
            heater.check.obey(action, value)
    elif action == "start":
        _start(heater)
    elif action != "state":
        raise ValueError("the check is not running")
    state: "dict[str, Any]" = heater.report.notes.get("check") or json.loads(
        heater.store.load("check") or b'{"format":1,"step":"idle","asks":null,"results":{}}'
    )
    return state


def _start(heater: "CheckedHeater") -> None:
    if None in heater.sensors_c:
        raise ValueError("every sensor must give a reading first")
    if heater.capacity.has_room(heater.settings.document, CHECK_BYTES):
        heater.clear_faults()  # so that one from before the repair does not end it
        heater.check = Check(heater)
    elif heater.store.save(_WANTED, b"1 yes", CHANGE):
        heater.report.notes["check"] = {"format": 1, "step": "click", "asks": None, "results": {}}
        heater.report.log.add("pausing the features for the check")
        heater.restart()
    else:
        raise ValueError(heater.store.problem or "too many changes today; try again in an hour")


def was_wanted(store: "Storage") -> bool:
    """Whether this start is to run the check with the features paused. It says so only once."""
    return store.load(_WANTED) == b"1 yes" and store.save(_WANTED, b"1", CHANGE)


class Check:
    """Has a method for each step, which returns whether to heat."""

    _heating: Heating
    _from_c: "list[float]"  # the readings at the step's start, or at its last look
    _looked_s: int
    _overshoot_k: float

    def __init__(self, heater: "CheckedHeater") -> None:
        self._heater = heater
        self._results: "dict[str, str]" = {}
        self._state: "dict[str, Any]" = {"format": 1, "results": self._results}
        self._state.update(cutoff_c=None, gains=None, changed=False)
        self._readings_c: "list[Any]" = list(heater.sensors_c)
        self._switchings = self._total_s = 0
        self._lag_s = 0.0
        self._comparison = TapComparison(heater.settings.t_env_c)
        self._enter("click")
        heater.report.notes["check"] = self._state
        heater.safety.end_rest()
        heater.report.log.add("check started")

    def step(self, elapsed_s: int, raw_c: "Sequence[float | None]") -> bool:
        """Takes the readings as the sensors give them, in the settings' order."""
        for at, value_c in enumerate(raw_c):
            # A shorted line reads 0 °C, and a sensor that lost power 85 °C.
            if value_c is not None and value_c not in (0.0, 85.0):
                self._readings_c[at] = value_c - self._heater.settings.corrections[at][1]
        if not self._total_s:  # until now it had only corrected readings
            self._enter(self._state["step"])
        self._elapsed_s = elapsed_s
        self._total_s += elapsed_s
        self._state["step_s"] += elapsed_s
        if self._total_s > _LONGEST_S:
            self._finish("cancelled")
            return False
        name = self._state["step"]
        steps = {"click": self._click, "order": self._order, "rise": self._rise}
        steps.update(settle=self._settle, tap=self._tap, cutoff=self._cutoff)
        return bool(steps[name](self._state["step_s"])) and self._state["step"] == name

    def obey(self, action: str, value: "Any") -> None:
        if action == "answer":
            self._answer(value)
        elif action == "skip":
            self._decide("skipped")
        else:
            self._finish("cancelled")

    def _answer(self, value: "Any") -> None:
        asks = self._state["asks"]
        if asks == "yes_no" and isinstance(value, bool):
            self._decide("ok" if value else "silent")
        elif asks == "temperature" and type(value) in (int, float) and 15 <= value <= 95:
            # The tank has cooled a little since the sensors settled.
            lost = self._state["step_s"] / 3600 / self._heater.controller.tau_h
            tap_c = value + lost * (value - self._heater.settings.t_env_c)
            code, self._state["gains"] = self._comparison.judge(self._from_c, tap_c, *self._mixing)
            if code == "again":
                self._enter("rise")
            else:
                self._decide(code)
        elif asks:
            wanted = "yes or no" if asks == "yes_no" else "a temperature from 15 to 95 °C"
            raise ValueError("the answer must be " + wanted)
        else:
            raise ValueError("the check has no question just now")

    def _click(self, step_s: int) -> bool:
        relay = self._heater.relay
        if relay == (self._switchings % 2 == 0) and self._switchings < _SWITCHINGS:
            self._switchings += 1
        if self._switchings == _SWITCHINGS:
            self._state["asks"] = "yes_no"
        if step_s > _QUESTION_S:
            self._decide("skipped" if self._state["asks"] else "blocked")
        return self._switchings in (0, 2, 4)

    def _order(self, step_s: int) -> bool:
        """Cold water comes in at the bottom, so the lower sensor cools first."""
        falls_k = self._falls_k()
        if max(falls_k) >= _COOLED_K:
            clear = len(falls_k) == 1 or min(falls_k) < max(falls_k) / 2
            self._decide(("ok", "swapped")[falls_k.index(max(falls_k))] if clear else "unknown")
        elif step_s > 2 * _QUESTION_S:
            self._decide("unknown")
        return False

    def _rise(self, _: int) -> bool:
        heating, readings_c = self._heating, self._readings_c
        heating.update(self._elapsed_s, readings_c, self._heating_counts())
        risen_c = [value_c for value_c, rises in zip(readings_c, heating.rises) if rises]
        warm = all(heating.rises) and max(readings_c) >= _WARM_C
        if self._comparison.targets_c:
            pairs = zip(heating.ahead_c(readings_c, self._lag_s), self._comparison.targets_c)
            warm = all(ahead_c >= target_c for ahead_c, target_c in pairs)
        hot = max(risen_c + [0]) >= max(_HOT_C, max(self._from_c) + _COOLED_K)
        stalled = heating.stalled
        if not (warm or hot or stalled or self._at_limit()):
            return True
        self._mixing = all(heating.rises), stalled
        if "rise" in self._results:  # and this was for a further comparison
            self._enter("settle")
        elif not risen_c:
            self._decide("too_hot" if self._at_limit() else "none")
        elif min(readings_c) < min(risen_c) - 2 * _COOLED_K and not all(heating.rises):
            self._decide("sensor_%d" % (heating.rises.index(0) + 1))
        else:
            if heating.first is not None and self._results.get("order") in (None, "unknown"):
                self._results["order"] = ("ok", "swapped")[heating.first]
            self._decide("ok")
        return False

    def _settle(self, step_s: int) -> bool:
        """Sensors on the wall go on rising after the element has stopped."""
        if max(self._falls_k()) > _COOLED_K / 2:  # someone drew water
            self._enter("rise")
        elif step_s >= self._looked_s + _LOOK_S:
            rise_k, rate = -min(self._falls_k()), rate_k_per_s(self._heater.settings)
            self._overshoot_k += max(0.0, rise_k)
            self._lag_s = max(self._lag_s, self._overshoot_k / rate)
            self._looked_s, self._from_c = step_s, list(self._readings_c)
            if step_s >= _SETTLE_S[1] and rise_k > 0.5 * rate * _LOOK_S:
                self._results["relay"] = "stuck"
                self._finish("done")
            elif step_s >= _SETTLE_S[0 if rise_k < _SETTLED_K else 2]:
                self._enter("tap")
        return False

    def _tap(self, step_s: int) -> bool:
        if max(self._falls_k()) < _COOLED_K:
            self._looked_s = step_s
        if step_s > self._looked_s + _QUESTION_S:
            self._decide("disturbed")  # and the home must not wait for heat
        elif step_s > _TAP_S:
            self._decide("skipped")
        return False

    def _cutoff(self, _: int) -> bool:
        heating, settings = self._heating, self._heater.settings
        heating.update(self._elapsed_s, self._readings_c, self._heating_counts())
        water_c = self._water_c(heating.ahead_c(self._readings_c, self._lag_s))
        if self._at_limit() or water_c >= max(settings.t_max_c, LIMIT_C):
            self._decide("ok")
        elif heating.stalled:
            if self._water_c(heating.peaks_c) < _LUKEWARM_C:
                self._decide("unknown")
            else:
                self._state["cutoff_c"] = round(self._water_c(heating.peaks_c))
                self._decide("low")
        return True

    def _decide(self, code: str) -> None:
        """Note the result of this step, and go on to the next that has something to find."""
        results, name = self._results, self._state["step"]
        if code == "skipped" and self._comparison.targets_c and "tap" not in results:
            name, code = "tap", "disturbed"  # the sensors may read low, and that is left open
        results[_PARTS.get(name, name)] = code
        if code in _ENDINGS:
            self._finish("done")
        elif "rise" not in results:
            # In a tank that is hot throughout, the heater's own thermostat may be open.
            full = "order" not in results and min(self._readings_c) >= _WARM_C
            self._enter("order" if full else "rise")
        elif name == "rise" and code == "ok":
            self._enter("settle")
        elif "order" not in results and len(self._readings_c) > 1 and results["rise"] == "ok":
            from_c = self._from_c  # the water for the thermometer counts too
            self._enter("order")
            self._from_c = from_c
        elif "cutoff" not in results:
            self._enter("cutoff")
        else:
            self._finish("done")

    def _enter(self, name: str) -> None:
        self._state.update(step=name, step_s=0, asks="temperature" if name == "tap" else None)
        self._from_c = list(self._readings_c)
        self._heating = Heating(self._heater.settings, self._readings_c)
        self._looked_s, self._overshoot_k = 0, 0.0

    def _finish(self, name: str) -> None:
        self._enter(name)
        self._heater.check = None
        _store_findings(self._heater, self._state)

    def _falls_k(self) -> "list[float]":
        return [from_c - now_c for from_c, now_c in zip(self._from_c, self._readings_c)]

    def _water_c(self, readings_c: "list[float]") -> float:
        settings = self._heater.settings
        gains = self._state["gains"] or [gain for gain, _ in settings.corrections]
        rises_k = ((value_c - settings.t_env_c) / gain for value_c, gain in zip(readings_c, gains))
        return float(settings.t_env_c + max(rises_k))

    def _heating_counts(self) -> bool:
        """A pause by the safety layer counts if it is for want of a rise, and not between the
        short tests that it allows in cold water."""
        safety = self._heater.safety
        concluded = safety.no_rise or max(self._readings_c) >= _LUKEWARM_C
        return self._heater.relay or (safety.blocked == "no_rise" and concluded)

    def _at_limit(self) -> bool:
        return self._heater.safety.blocked == "maximum" and self._state["step_s"] > 60


def _store_findings(heater: "CheckedHeater", state: "dict[str, Any]") -> None:
    """Keep the result, and write what it found into the settings, which takes a restart."""
    results, before = state["results"], json.dumps(heater.settings.document)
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
    if changed and heater.store.save_settings(document, CHANGE):
        heater.settings.document = document
        state["changed"] = True
        heater.restart()
    elif changed:
        results["settings"] = "unsaved"
    heater.store.save("check", json.dumps(state).encode(), CHANGE)
    heater.report.log.add("check: " + ", ".join(f"{part} {code}" for part, code in results.items()))
