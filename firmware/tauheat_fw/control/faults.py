"""Showing what safety and the diagnosis have found as faults. `faults.txt` has their sentences."""

from tauheat_core.control.state import AWAY
from tauheat_core.disinfection import LIMIT_C, OVERDUE_S
from tauheat_core.localtime import DAY_S
from tauheat_fw.files import data_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.control.state import ControlState
    from tauheat_fw.clock import Clock
    from tauheat_fw.control.diagnosis import Diagnosis
    from tauheat_fw.control.recovery import Recovery
    from tauheat_fw.control.safety import Safety
    from tauheat_fw.report import Report
    from tauheat_fw.settings.values import Settings

OVERHEAT_MARGIN_K = 8.0
_SECOND_SOURCE_C = 95.0  # a collector or a stove may heat this far
_SENSOR_CODES = ("sensor_1", "sensor_2")


class TankFaults:
    def __init__(
        self, settings: "Settings", safety: "Safety", report: "Report", clock: "Clock"
    ) -> None:
        self._settings = settings
        self._safety = safety
        self._report = report
        self._clock = clock
        self.causes: "dict[str, str]" = {}  # of each fault that shows; a cause may be empty
        self._seen_s: "dict[str, int]" = {}  # the uptime at which a sensor's fault was last seen

    def show(
        self,
        diagnosis: "Diagnosis",
        recovery: "Recovery | None",
        state: "ControlState",
        hottest_c: "float | None",
    ) -> None:
        """Show what the last step found."""
        settings, pair, cycle = self._settings, diagnosis.pair, state.cycle
        for at, sensor in enumerate(self._safety.sensors):
            cause = (
                "off_tank" if at == pair.aside else "reads_low" if at == pair.reads_low else None
            )
            cause = "silent" if sensor.smooth_c is None else cause
            self._set_standing(_SENSOR_CODES[at], None if hottest_c is None else cause)
        if recovery and recovery.ceiling.fault == "no_sensor":
            self._set("no_sensor", "hot")
        else:
            self._set_standing("no_sensor", "" if hottest_c is None else None)
        cause = recovery.cause if recovery else "supply"
        self._set("no_rise", cause if self._safety.no_rise else None)
        dial = recovery and recovery.ceiling.fault == "own_thermostat"
        self._set("own_thermostat", recovery.ceiling.cause if recovery and dial else None)
        self._set("sensors_swapped", "" if pair.swapped else None)
        self._set("sensors_low", "" if diagnosis.wall.warns else None)
        overheat_c = max(settings.t_max_c, LIMIT_C) + OVERHEAT_MARGIN_K
        overheat_c = _SECOND_SOURCE_C if settings.second_heat_source else overheat_c
        overheat_c -= 2 * ("overheat" in self.causes)
        self._set("overheat", "" if (hottest_c or 0.0) > overheat_c else None)
        overdue = cycle.age_s > OVERDUE_S and state.mode != AWAY and not cycle.running
        self._set("disinfection", "" if cycle.failed else "overdue" if overdue else None)

    def clear(self) -> None:
        """Forget that heat was missing, and that sensors dropped out before."""
        self._seen_s.clear()
        self._report.faults.pop("no_rise", None)
        self.causes.pop("no_rise", None)

    def _set_standing(self, code: str, cause: "str | None") -> None:
        """A fault that comes back within a day stands, until it has stayed away for as long."""
        shown = self.causes.get(code)
        if cause is None and shown is None:
            return
        uptime_s = self._clock.uptime_s
        recent = uptime_s < self._seen_s.get(code, -DAY_S) + DAY_S
        if cause is not None:
            self._seen_s[code] = uptime_s
        self._set(code, "repeated" if recent and shown in (None, "repeated") else cause)

    def _set(self, code: str, cause: "str | None") -> None:
        """No cause takes the fault back."""
        if self.causes.get(code) == cause:
            return
        if cause is None:
            del self.causes[code]
            self._report.set_fault(code, None)
        else:
            self._report.set_fault(code, sentence(code, cause))
            self.causes[code] = cause


def sentence(code: str, cause: str) -> str:
    """What `faults.txt` says for this fault. Both sensors share their lines."""
    which = {"sensor_1": "lower sensor", "sensor_2": "upper sensor"}.get(code)
    key = ("sensor" if which else code) + ("." + cause if cause else "") + " "
    try:
        with open(data_path("control/faults.txt"), "rb") as lines:
            for line in lines:
                if line.startswith(key.encode()):
                    return str(line[len(key) :], "utf-8").strip().replace("{sensor}", which or "")
    except OSError:
        pass  # a fault must show even if flash is damaged
    return key.strip()
