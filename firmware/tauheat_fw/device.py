"""A heater's controller with its diagnosis, safety and stored state. `step` is the place to start.

It knows no pin and no network: readings come in as numbers, and the relay's state goes out.
"""

from binascii import hexlify

from tauheat_core.control.state import NO_CEILING_C
from tauheat_core.localtime import Zone
from tauheat_core.spread import device_phase
from tauheat_fw.control import fallback
from tauheat_fw.control.diagnosis import Diagnosis
from tauheat_fw.control.faults import TankFaults
from tauheat_fw.control.readings import Reading, believed_c
from tauheat_fw.control.recovery import Recovery
from tauheat_fw.control.safety import MAX_RESUME_S, Safety
from tauheat_fw.controller import Controller
from tauheat_fw.household.features import Features
from tauheat_fw.keeper import Keeper
from tauheat_fw.report import Report
from tauheat_fw.settings.values import check_temperatures
from tauheat_fw.storage.log import Log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from tauheat_core.pricelist import PriceList
    from tauheat_fw.clock import Clock
    from tauheat_fw.commissioning.check import Check
    from tauheat_fw.platform import Storage
    from tauheat_fw.settings.values import Settings

STATUS_FORMAT = 1
FALLBACK_S = 3600  # a controller that crashed rests this long, while a thermostat stands in


class Device:
    def __init__(
        self,
        settings: "Settings",
        store: "Storage",
        clock: "Clock",
        unique_id: bytes,
        after_power_cut: bool = True,
    ) -> None:
        self.settings = settings
        self.store = store
        self.clock = clock
        self.id = hexlify(unique_id).decode()
        self.zone = Zone(settings.timezone)
        self.log = Log(store, clock, settings.secrets.values())
        self.report = Report(self.log)
        self.faults = self.report.faults
        self.prices: "PriceList | None" = None
        self.relay = False
        self.sensors_c: "list[float | None]" = [None] * len(settings.heights)  # those in use
        self.steps = self.longest_gap_s = 0
        self.restart_wanted = False
        self._stepped_s = clock.uptime_s
        self._fallback_s = self._suspect_until_s = 0
        self._phase = device_phase(unique_id)

        self._readings = [Reading(*fix, room_c=settings.t_env_c) for fix in settings.corrections]
        self.safety = Safety(settings, int(self._phase * MAX_RESUME_S) if after_power_cut else 0)
        self._diagnosis = Diagnosis(settings, self.safety, clock)
        self._tank_faults = TankFaults(settings, self.safety, self.report, clock)
        self.controller = self._new_controller()
        self._recovery: "Recovery | None" = None  # a sound installation never needs one
        self.household: "Features | None" = None
        self.check: "Check | None" = None  # while it runs, it takes the controller's place
        self.keeper = Keeper(store, self.log, settings)

        self.safety.no_rise = self.keeper.restore(self.controller)
        if self.controller.record.budget_spent:
            self.safety.budget.use_up()
        if settings.home:
            self.start_household()
        for name, why in settings.problems.items():
            self.report.set_fault(name + "_settings", why)

    def step(self, raw_c: "Sequence[float | None]") -> bool:
        """The whole way from the sensors' readings, lowest first, to the relay's new state."""
        elapsed_s, was_on, sensors_c = self._count_step(), self.relay, self.sensors_c
        controller, household, state = self.controller, self.household, self.controller.record

        # 1. Drop the readings that cannot be believed.
        hottest_c = believed_c(self._readings, raw_c, elapsed_s, sensors_c)
        # 2. Safety counts the heat that no sensor has shown.
        self.safety.watch(elapsed_s, sensors_c, was_on)
        # 3. The diagnosis puts the sensors in their true order, and notices missing heat.
        self._diagnosis.watch(state, sensors_c, elapsed_s, was_on)

        # 4. The controller plans, and says whether it wants heat. After a crash a thermostat does.
        if self._fallback_s:
            self._fallback_s = max(0, self._fallback_s - elapsed_s)
            wanted = fallback.thermostat(sensors_c, was_on, controller.mode, self.settings.t_max_c)
        else:
            now_s = self.clock.now_s()
            offset_s = 0 if now_s is None else self.zone.offset_s(now_s)
            try:
                recovery = self._recover(elapsed_s, was_on)
                features = household and household.watch(controller, elapsed_s, now_s, was_on)
                wanted = controller.step(elapsed_s, now_s, offset_s, sensors_c, was_on, features)
                # 5. The home's peak limit, and hours without supply, may hold that back.
                if features and now_s is not None:
                    wanted = features.permit(state, elapsed_s, now_s, was_on, wanted)
                if recovery:
                    wanted = recovery.supply.choose(wanted, was_on)
            except Exception as error:
                self._fall_back(error)
                wanted = False
        disinfecting = controller.disinfecting and not self._fallback_s

        # 6. The installer's check, while it runs, asks in the controller's place.
        if self.check:
            wanted, disinfecting = self.check.step(elapsed_s, raw_c), True

        # 7. Safety has the last word.
        self.relay = self.safety.permit(
            wanted, was_on, hottest_c, self.settings.t_max_c, disinfecting
        )
        self._show_and_store(hottest_c)
        return self.relay

    def set_prices(self, prices: "PriceList | None") -> None:
        """Take the price service's prices. A household's tariff makes its own of them."""
        self.prices = prices
        if self.household and self.household.tariff:
            self.household.tariff.set_service_prices(prices)
        else:
            self.controller.set_prices(prices)

    def set_grid_w(self, grid_w: "float | None") -> None:
        """Take a reading of the home's meter; negative is export."""
        if self.household:
            self.household.grid_w = grid_w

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
        check_temperatures(t_min_c, t_max_c, settings.mixing_valve)
        settings.document["tank"].update({"t_min_c": t_min_c, "t_max_c": t_max_c})
        settings.t_min_c, settings.t_max_c, settings.unsaved = t_min_c, t_max_c, True
        self.controller.set_temperatures(t_min_c, t_max_c)
        self.log.add(f"temperatures set to {t_min_c:g} to {t_max_c:g} °C")

    def start_household(self) -> Features:
        """Run each feature that `settings.home` names. Those that run already go on."""
        self.household = self.household or Features()
        self.household.start(self.settings, self.zone, self.store, self.report)
        self.set_prices(self.prices)
        return self.household

    def clear_faults(self) -> None:
        """Forget what was diagnosed, and test again at once. The heat budget stays as it is."""
        state = self.controller.record
        state.cutoff_c = state.ceiling_c = NO_CEILING_C
        state.heat_arrives = True
        self._diagnosis, self._recovery = Diagnosis(self.settings, self.safety, self.clock), None
        self._diagnosis.restart()
        self.safety.budget.retry()
        self._fallback_s = 0
        self.log.add("faults cleared")
        self._tank_faults.clear()
        for code in ("controller", "reset"):
            self.faults.pop(code, None)

    def restart(self) -> None:
        """Have the machine restarted after the next control step."""
        self.restart_wanted = True

    def save(self) -> None:
        """Store all that has changed, as before a restart."""
        self.keeper.keep(self.controller, self.safety.no_rise, 0)
        self.keeper.save_all(self.controller)

    def active_mode(self) -> str:
        mode = self.controller.active_mode
        return "thermostat" if self._fallback_s and mode not in ("off", "away") else mode

    def estimate_c(self) -> "float | None":
        """The tank's mean temperature: the sensors' own mean while the controller is out."""
        if not self._fallback_s:
            return self.controller.estimate_c
        known_c = [value_c for value_c in self.sensors_c if value_c is not None]
        return sum(known_c) / len(known_c) if known_c else None

    def status(self) -> "dict[str, Any]":
        """It holds no secret."""
        controller, settings = self.controller, self.settings
        cutoff_c = min(controller.record.cutoff_c, settings.cutoff_c)
        shown = {
            "format": STATUS_FORMAT,
            "name": settings.name,
            "id": self.id,
            "time": self.clock.now_s(),
            "uptime_s": self.clock.uptime_s,
            "steps": self.steps,
            "relay": self.relay,
            "reason": controller.reason if self.relay else "",
            "blocked": self.safety.blocked,
            "mode": controller.mode,
            "active_mode": self.active_mode(),
            "t_min_c": settings.t_min_c,
            "t_max_c": settings.t_max_c,
            "sensors_c": list(self.sensors_c),
            "estimate_c": self.estimate_c(),
            "hot_water_l": None if self._fallback_s else controller.hot_water_l,
            "prices_until": self.prices.end_s if self.prices else None,
            "flash_writes": self.store.writes,
            "supply_cut_hours": self._recovery.supply.spans() if self._recovery else [],
            "cutoff_c": cutoff_c if cutoff_c < NO_CEILING_C else None,
            "faults": [self._described(code) for code in sorted(self.faults)],
            "until_s": controller.until_s,
            "disinfecting": controller.disinfecting,
            "disinfected_ago_s": controller.disinfected_ago_s,
            "standby_kwh_per_day": controller.standby_kwh_per_day,
            "tau_h": controller.tau_h,
            "energy_today_kwh": controller.energy_today_kwh,
            "energy_total_kwh": controller.energy_total_kwh,
            "cost_today_ct": controller.cost_today_ct,
            "drawn_today_l": controller.drawn_today_l,
            "price_ct_kwh": controller.price_ct_kwh,
        }
        shown.update(self.report.notes)
        return shown

    def _described(self, code: str) -> "dict[str, str]":
        shown = {"code": code, "text": self.faults[code]}
        if cause := self._tank_faults.causes.get(code):
            shown["cause"] = cause
        return shown

    def _count_step(self) -> int:
        """Returns the seconds since the last."""
        uptime_s = self.clock.uptime_s
        elapsed_s, self._stepped_s = uptime_s - self._stepped_s, uptime_s
        self.steps += 1
        self.longest_gap_s = max(self.longest_gap_s, elapsed_s)
        self.store.earn(elapsed_s)
        return elapsed_s

    def _recover(self, elapsed_s: int, was_on: bool) -> "Recovery | None":
        """Step the recovery from missing heat, which begins when it is first needed."""
        state, diagnosis = self.controller.record, self._diagnosis
        if not self._recovery and diagnosis.needs_recovery(state, self.sensors_c, was_on):
            self._recovery = Recovery(
                self.settings, self.safety, diagnosis, state, self.clock, self.zone
            )
        if self._recovery:
            self._recovery.watch(self.sensors_c, elapsed_s, was_on)
        return self._recovery

    def _show_and_store(self, hottest_c: "float | None") -> None:
        try:
            self._tank_faults.show(
                self._diagnosis, self._recovery, self.controller.record, hottest_c
            )
            self.report.set_fault("storage", self.store.problem)
            self.keeper.keep(self.controller, self.safety.no_rise, self._stepped_s)
        except MemoryError:  # the next step tries again
            self.log.add("out of memory")

    def _fall_back(self, error: Exception) -> None:
        uptime_s = self._stepped_s
        again = uptime_s < self._suspect_until_s and not isinstance(error, MemoryError)
        self._suspect_until_s = uptime_s + 2 * FALLBACK_S
        if again:  # what it has learned may be the cause
            failed = self.controller
            self.controller, self._recovery = self._new_controller(), None
            self.controller.set_mode(failed.mode, failed.until_s)
            self.set_prices(self.prices)
        self.log.add_error("control failed", error)
        self.report.set_fault("controller", f"control failed ({error!r}); a thermostat stood in")
        self._fallback_s = FALLBACK_S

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
            phase=self._phase,
            dither=settings.dither,
        )
