"""A heater's controller with its diagnosis, safety and stored state. `step` is the place to start.

It knows no pin and no network: readings come in as numbers, and the relay's state goes out.
"""

from binascii import hexlify

from tauheat_core.control.state import NO_CEILING_C, start_afresh
from tauheat_core.localtime import Zone
from tauheat_core.spread import device_phase
from tauheat_fw.capacity import Capacity
from tauheat_fw.control.diagnosis import Diagnosis
from tauheat_fw.control.fallback import MIN_HOLD_S, Fallback, keep_accounts, thermostat
from tauheat_fw.control.faults import TankFaults
from tauheat_fw.control.readings import Reading, believed_c
from tauheat_fw.control.recovery import Recovery
from tauheat_fw.control.safety import MAX_RESUME_S, REST_S, RESTED_SPREAD_S, Safety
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
        self.capacity = Capacity()
        self.fallback = Fallback()
        # What this start is for. `startup` sets these, and `services` acts on them.
        self.downloading = self.on_probation = self.check_wanted = False
        self.restart_wanted = False
        self._restart_by_s: "int | None" = None  # the uptime until which that waits for idleness
        self._stepped_s = clock.uptime_s
        self._switched_s = self._stepped_s - MIN_HOLD_S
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
        if self.keeper.was_running:  # nothing tells how long ago that was
            self._switched_s = self._stepped_s
            self.safety.rest(int(self._phase * RESTED_SPREAD_S) * after_power_cut)
        self.start_features()

    def step(self, raw_c: "Sequence[float | None]") -> bool:
        """The whole way from the sensors' readings, lowest first, to the relay's new state."""
        uptime_s, was_on, sensors_c = self.clock.uptime_s, self.relay, self.sensors_c
        elapsed_s, fallback, now_s = uptime_s - self._stepped_s, self.fallback, self.clock.now_s()

        # 1. Drop the readings that cannot be believed.
        hottest_c = believed_c(self._readings, raw_c, elapsed_s, sensors_c)
        # 2. Safety counts the heat that no sensor has shown.
        self.safety.watch(elapsed_s, sensors_c, was_on)
        self._count_step(elapsed_s)

        try:
            # 3. The diagnosis puts the sensors in their true order, and notices missing heat.
            self._diagnosis.watch(self.controller.record, sensors_c, elapsed_s, was_on)
            # 4. The controller plans, and says whether it wants heat.
            wanted = self._control(elapsed_s, now_s, was_on)
        except Exception as error:
            fallback.note(error, uptime_s)
            start_afresh(self.controller.record)
            wanted = was_on
        disinfecting = self.controller.disinfecting and not fallback.left_s
        # 5. After a failure, a thermostat says so instead.
        if fallback.left_s:
            held_s, mode = uptime_s - self._switched_s, self.controller.record.mode
            wanted = thermostat(sensors_c, was_on, held_s, mode, self.settings.t_max_c)

        # 6. The installer's check, while it runs, asks in the controller's place.
        if self.check:
            wanted, disinfecting = self.check.step(elapsed_s, raw_c), True

        # 7. Safety has the last word.
        self.relay = self.safety.permit(
            wanted, was_on, hottest_c, self.settings.t_max_c, disinfecting
        )
        if self.relay != was_on:
            self._switched_s = uptime_s
        try:
            self._show_and_store(hottest_c)
        except MemoryError:
            pass  # the next step tries again
        except Exception as error:  # none of it is worth a cold tank
            fallback.note(error, uptime_s)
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

    def store_changes(self) -> bool:
        """Store at once what a person has changed. Returns whether that worked."""
        return self.keeper.store_changes(self.controller, self.safety.no_rise)

    def start_features(self) -> None:
        """Take up the optional sections of the settings."""
        if self.settings.home:
            self.start_household()
        for name, why in self.settings.problems.items():
            self.report.set_fault(name + "_settings", why)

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
        self.fallback.left_s = 0
        self.log.add("faults cleared")
        self._tank_faults.clear()
        for code in ("controller", "reset", "restarts", "release", "no_room"):
            self.faults.pop(code, None)

    def restart(self) -> None:
        """Have the machine restarted in place of the next control step."""
        self.restart_wanted, self._restart_by_s = True, None

    def restart_when_idle(self, longest_wait_s: int) -> None:
        """The same between two runs of the element, or after so long at the end of a least run."""
        if not self.restart_wanted:
            self.restart_wanted, self._restart_by_s = True, self.clock.uptime_s + longest_wait_s

    def is_ready_to_restart(self) -> bool:
        if not self.restart_wanted or self._restart_by_s is None:
            return self.restart_wanted
        uptime_s = self.clock.uptime_s
        if self.check or (self.relay and uptime_s - self._switched_s < MIN_HOLD_S):
            return False
        return uptime_s >= self._restart_by_s or not (self.relay or self.controller.disinfecting)

    def needs_recovery(self) -> bool:
        """Whether what is set or stored calls for the code that copes with missing heat."""
        return self._diagnosis.needs_recovery(self.controller.record, self.sensors_c, False)

    def save(self) -> None:
        """Store all that has changed, as before a restart."""
        self.keeper.save_total(self.controller.record.energy_wh)
        self.keeper.keep(self.controller, self.safety.no_rise, 0)
        self.keeper.save_all(self.controller)

    def active_mode(self) -> str:
        mode = self.controller.active_mode
        return "thermostat" if self.fallback.left_s and mode not in ("off", "away") else mode

    def estimate_c(self) -> "float | None":
        """The tank's mean temperature: the sensors' own mean while the controller is out."""
        if not self.fallback.left_s:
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
            "hot_water_l": None if self.fallback.left_s else controller.hot_water_l,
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
            "energy_total_kwh": min(controller.record.energy_wh, self.keeper.marked_wh) / 1000,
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

    def _count_step(self, elapsed_s: int) -> None:
        """Only once safety has seen that time: a step that fails earlier leaves it to the next."""
        self._stepped_s += elapsed_s
        self.steps += 1
        self.longest_gap_s = max(self.longest_gap_s, elapsed_s)
        self.fallback.left_s = max(0, self.fallback.left_s - elapsed_s)
        self.store.earn(elapsed_s)

    def _control(self, elapsed_s: int, now_s: "int | None", was_on: bool) -> bool:
        controller, household, state = self.controller, self.household, self.controller.record
        offset_s = 0 if now_s is None else self.zone.offset_s(now_s)
        if self.fallback.left_s:  # so that it keeps the relay's least times when it returns
            state.on, state.held_s = was_on, self._stepped_s - self._switched_s
            keep_accounts(state, now_s, offset_s, elapsed_s, was_on)
            return False
        recovery = self._recover(elapsed_s, was_on)
        features = household and household.watch(controller, elapsed_s, now_s, was_on)
        wanted = controller.step(elapsed_s, now_s, offset_s, self.sensors_c, was_on, features)
        # The home's peak limit, and hours without supply, may hold that back.
        if features and now_s is not None:
            wanted = features.permit(state, elapsed_s, now_s, was_on, wanted)
        if recovery:
            wanted = recovery.supply.choose(wanted, was_on)
        if self.fallback.is_starved():
            self.report.set_fault("controller", None)
        self.fallback.shortages = 0
        return wanted

    def _recover(self, elapsed_s: int, was_on: bool) -> "Recovery | None":
        """Step the recovery from missing heat, which begins when it is first needed."""
        state, diagnosis = self.controller.record, self._diagnosis
        if not self._recovery and diagnosis.needs_recovery(state, self.sensors_c, was_on):
            self.capacity.recovering = True
            self._recovery = Recovery(
                self.settings, self.safety, diagnosis, state, self.clock, self.zone
            )
        if self._recovery:
            self._recovery.watch(self.sensors_c, elapsed_s, was_on)
        return self._recovery

    def _show_and_store(self, hottest_c: "float | None") -> None:
        running = self.relay or self._stepped_s - self._switched_s < REST_S
        self.keeper.mark(self.controller.record.energy_wh, running, self.relay)
        if self.fallback.failure:
            self._report_failure(self.fallback.failure)
        self.keeper.keep(self.controller, self.safety.no_rise, self._stepped_s)
        self._tank_faults.show(self._diagnosis, self._recovery, self.controller.record, hottest_c)
        self.report.set_fault("storage", self.store.problem)

    def _report_failure(self, error: Exception) -> None:
        self.log.add_error("control failed", error)
        self.report.set_fault("controller", f"control failed ({error!r}); a thermostat stood in")
        if self.fallback.repeated:  # what it has learned may be the cause
            failed, fresh = self.controller, self._new_controller()
            fresh.set_mode(failed.usual_mode)
            fresh.set_mode(failed.mode, failed.until_s)
            fresh.record.energy_wh = failed.record.energy_wh
            self.controller, self._recovery = fresh, None
            self.set_prices(self.prices)
        self.fallback.failure, self.fallback.repeated = None, False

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
