"""The controller with its settings, clock, storage and safety: all of a device but its pins."""

from binascii import hexlify

from tauheat_core.control.state import NO_CEILING_C
from tauheat_core.localtime import Zone
from tauheat_core.spread import device_phase
from tauheat_fw import report
from tauheat_fw.control import fallback
from tauheat_fw.control.diagnosis import Diagnosis
from tauheat_fw.control.readings import Reading
from tauheat_fw.control.safety import MAX_RESUME_S, Safety
from tauheat_fw.controller import Controller
from tauheat_fw.settings import config
from tauheat_fw.storage.keeper import Keeper
from tauheat_fw.storage.log import Log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from tauheat_core.pricelist import PriceList
    from tauheat_fw.hardware.clock import Clock
    from tauheat_fw.settings.parser import Settings
    from tauheat_fw.storage.store import Store

FALLBACK_S = 3600  # a controller that crashed rests this long, while a thermostat stands in


class Device:
    def __init__(
        self,
        settings: "Settings",
        store: "Store",
        clock: "Clock",
        unique_id: bytes,
        after_power_cut: bool = True,
    ) -> None:
        self.settings = settings
        self.store = store
        self.clock = clock
        self.id = hexlify(unique_id).decode()
        self.phase = device_phase(unique_id)
        self.zone = Zone(settings.timezone)
        self.log = Log(store, clock)
        self.log.secrets = settings.secrets.values()
        self.safety = Safety(settings, int(self.phase * MAX_RESUME_S) if after_power_cut else 0)
        self.prices: "PriceList | None" = None
        self.relay = False
        self.sensors_c: "list[float | None]" = [None] * len(settings.heights)  # those in use
        self.faults: "dict[str, str]" = {}
        self.causes: "dict[str, str]" = {}  # of those faults that `report` follows
        self.seen_s: "dict[str, int]" = {}  # the uptime at which a sensor's fault was last seen
        self.check: "Any" = None  # the installation check, which takes the controller's place
        self.notes: "dict[str, Any]" = {}
        self.steps = self.longest_gap_s = self.button_held_s = 0
        self.fallback_s = self._suspect_until_s = 0
        self.restart_wanted = False
        self._readings = [Reading(*fix, room_c=settings.t_env_c) for fix in settings.corrections]
        self._stepped_s = clock.uptime_s
        self.controller = self._new_controller()
        self.keeper = Keeper(self)
        self.keeper.restore(self.controller)
        self.diagnosis = Diagnosis(self)
        if self.controller.record.budget_spent:
            self.safety.budget.use_up()
        self.home: "Any" = None  # solar surplus, tariffs and hot-by times; it wraps the controller
        if getattr(settings, "home", None):
            __import__("tauheat_fw.home", None, None, ("start",)).start(self)
        for name, why in settings.problems.items():
            self.set_fault(name + "_settings", why)

    def step(self, raw_c: "Sequence[float | None]") -> bool:
        """Take the sensors' readings, lowest first, and return the relay's new state."""
        uptime_s = self.clock.uptime_s
        elapsed_s, self._stepped_s = uptime_s - self._stepped_s, uptime_s
        self.steps += 1
        self.longest_gap_s = max(self.longest_gap_s, elapsed_s)
        self.store.earn(elapsed_s)
        hottest_c = self._read(raw_c, elapsed_s)
        wanted = self._wants_heat(elapsed_s)
        disinfecting = self.controller.disinfecting and not self.fallback_s
        if self.check:
            wanted, disinfecting = self.check.step(elapsed_s, raw_c), True
        self.relay = self.safety.permit(
            wanted, self.relay, hottest_c, self.settings.t_max_c, disinfecting
        )
        try:
            report.update_faults(self, hottest_c)
            self.keeper.keep(uptime_s)
        except MemoryError:  # both load code; the next step tries again
            self.log.add("out of memory")
        return self.relay

    def status(self) -> "dict[str, Any]":
        return report.status(self)

    def set_prices(self, prices: "PriceList | None") -> None:
        self.prices = prices
        (self.home or self.controller).set_prices(prices)

    def set_grid_w(self, grid_w: "float | None") -> None:
        """Take a reading of the home's meter; negative is export."""
        if self.home:
            self.home.grid_w = grid_w

    def set_mode(self, mode: str, until_s: "int | None" = None) -> None:
        now_s = self.clock.now_s()
        if until_s is not None and now_s is not None and until_s <= now_s:
            raise ValueError("that time has already passed")
        self.controller.set_mode(mode, until_s)
        self.log.add("mode set to " + mode)

    def set_temperatures(
        self, t_min_c: "float | None" = None, t_max_c: "float | None" = None
    ) -> None:
        settings = self.settings
        t_min_c = settings.t_min_c if t_min_c is None else t_min_c
        t_max_c = settings.t_max_c if t_max_c is None else t_max_c
        config.check_temperatures(t_min_c, t_max_c, settings.mixing_valve)
        settings.document["tank"].update({"t_min_c": t_min_c, "t_max_c": t_max_c})
        settings.t_min_c, settings.t_max_c = t_min_c, t_max_c
        self.controller.set_temperatures(t_min_c, t_max_c)
        self.keeper.settings_pending = True
        self.log.add(f"temperatures set to {t_min_c:g} to {t_max_c:g} °C")

    def clear_faults(self) -> None:
        """Forget what was diagnosed, and test again at once. The heat budget stays as it is."""
        home = self.controller.record
        home.cutoff_c = home.ceiling_c = NO_CEILING_C
        home.heat_arrives = True
        self.diagnosis = Diagnosis(self)
        self.diagnosis.restart()
        self.safety.budget.retry()
        self.seen_s.clear()
        self.fallback_s = 0
        self.log.add("faults cleared")
        for code in ("no_rise", "controller", "reset"):
            self.faults.pop(code, None)
            self.causes.pop(code, None)

    def set_fault(self, code: str, text: "str | None") -> None:
        """Show a fault, or take it back. This has no effect on the relay."""
        if text is None:
            if self.faults.pop(code, None) is not None:
                self.log.add("over: " + code)
            return
        text = self.log.masked(text)
        if code not in self.faults:
            self.log.add(f"fault {code}: {text}")
        self.faults[code] = text

    def restart(self) -> None:
        """Have the board reset after the next control step."""
        self.restart_wanted = True

    def _read(self, raw_c: "Sequence[float | None]", elapsed_s: int) -> "float | None":
        """Fill `sensors_c`, and return the hottest that any sensor reads, believed or not."""
        sensors_c, hottest_c = self.sensors_c, None
        for at, reading in enumerate(self._readings):
            sensors_c[at] = value_c = reading.update(raw_c[at], elapsed_s)
            if value_c is not None:
                hottest_c = max(hottest_c or value_c, value_c, reading.seen_c or value_c)
        self.safety.watch(elapsed_s, sensors_c, self.relay)
        self.diagnosis.watch(elapsed_s, self.relay)
        return hottest_c

    def _wants_heat(self, elapsed_s: int) -> bool:
        controller = self.controller
        if self.fallback_s:
            self.fallback_s = max(0, self.fallback_s - elapsed_s)
            t_max_c = self.settings.t_max_c
            return fallback.thermostat(self.sensors_c, self.relay, controller.mode, t_max_c)
        now_s = self.clock.now_s()
        offset_s = 0 if now_s is None else self.zone.offset_s(now_s)
        try:
            self.diagnosis.recover(elapsed_s, self.relay)
            step = (self.home or controller).step
            wanted = step(elapsed_s, now_s, offset_s, self.sensors_c, self.relay)
            recovery = self.diagnosis.recovery
            return bool(recovery.supply.choose(wanted) if recovery else wanted)
        except Exception as error:
            self._recover(error)
            return False

    def _recover(self, error: Exception) -> None:
        uptime_s = self._stepped_s
        again = uptime_s < self._suspect_until_s and not isinstance(error, MemoryError)
        self._suspect_until_s = uptime_s + 2 * FALLBACK_S
        if again:  # what it has learned may be the cause
            failed = self.controller
            self.controller = self._new_controller()
            self.controller.set_mode(failed.mode, failed.until_s)
            self.set_prices(self.prices)
            self.diagnosis.recovery = None
        self.set_fault("controller", f"control failed ({error!r}); a thermostat stood in")
        self.fallback_s = FALLBACK_S

    def _new_controller(self) -> Controller:
        settings = self.settings
        return Controller(
            settings.volume_l,
            settings.power_kw,
            settings.standby_kwh_per_day,
            tuple(settings.heights),
            settings.t_min_c,
            settings.t_max_c,
            room_c=settings.t_env_c,
            inlet_c=settings.t_inlet_c,
            phase=self.phase,
            dither=settings.dither,
        )
