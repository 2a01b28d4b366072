"""The features that a household uses, and their part in each step of the controller."""

from tauheat_core import outlook
from tauheat_core.control.state import price_now
from tauheat_fw.household.hot_by import HotBy
from tauheat_fw.household.meter import GridMeter
from tauheat_fw.household.peak import PeakLimit
from tauheat_fw.household.solar import Solar
from tauheat_fw.household.tariff import HomeTariff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.control.state import ControlState
    from tauheat_core.localtime import Zone
    from tauheat_fw.controller import Controller
    from tauheat_fw.platform import Storage
    from tauheat_fw.report import Report
    from tauheat_fw.settings.values import Settings


class Features:
    def __init__(self) -> None:
        self.grid_w: "float | None" = None  # a reading that the next step is to use
        self.solar_share = 0.0  # of the element's power, whether or not it runs
        self.heating_ct_kwh: "float | None" = None  # with surplus at the feed-in price
        self.tariff: "HomeTariff | None" = None
        self.hot_by: "HotBy | None" = None
        self._meter: "GridMeter | None" = None
        self._solar: "Solar | None" = None
        self._peak: "PeakLimit | None" = None
        self._other_kw: "float | None" = None  # from the grid in the last step, without the heater
        self._heated_s = 0  # in that step
        self._saved_ct = 0.0  # by surplus, and not yet taken off the day's cost

    def start(self, settings: "Settings", zone: "Zone", store: "Storage", report: "Report") -> None:
        """Start each feature that is set and is not running yet."""
        used = settings.home
        if "meter" in used and not self._meter:
            # A rig has no network, and need not have a meter.
            self._meter = GridMeter(settings.power_kw, report, bool(settings.net))
        if "solar" in used and not self._solar:
            self._solar = Solar(used["solar"], store)
        if "peak" in used and not self._peak:
            self._peak = PeakLimit(used["peak"], settings.power_kw, report.notes)
        if "tariff" in used and not self.tariff:
            self.tariff = HomeTariff(used["tariff"], zone, report.notes)
        if "hot_by" in used and not self.hot_by:
            self.hot_by = HotBy(settings, zone, report.notes)

    def watch(
        self, controller: "Controller", elapsed_s: int, now_s: "int | None", was_on: bool
    ) -> "Features | None":
        """Before the controller's step. Returns the features for it: none without a clock."""
        state = controller.record
        heated = was_on and state.heat_arrives
        if self._meter:
            self._other_kw = self._meter.update(elapsed_s, self.grid_w, heated)
        self.grid_w, self._heated_s = None, elapsed_s * heated
        if now_s is None:
            self.heating_ct_kwh = None
            return None
        if self.tariff:
            self.tariff.update(controller, now_s)
        if self._solar:
            self.solar_share = self._solar.watch(state, elapsed_s, now_s, self._other_kw, was_on)
        return self

    def plan(
        self, state: "ControlState", now_s: int, local_minute: int, ceiling_c: float, away_h: float
    ) -> None:
        """As `outlook.plan`. The controller calls this, and `choose`, while it follows prices."""
        ahead, tank = state.outlook, state.belief
        solar = self._solar if self._solar and self._solar.metered else None
        power_kw = self._peak.usable_kw() if self._peak else tank.power_kw
        share = solar.offer(state, now_s, local_minute) if solar else 1.0
        stored_kwh = outlook.set_bounds(
            ahead, tank, state.habits, local_minute, state.t_min_c, ceiling_c, away_h, share
        )
        if self.hot_by:
            self.hot_by.bound(state, now_s, stored_kwh, away_h)
        if solar:
            solar.solve(state, stored_kwh, power_kw)
        else:
            outlook.solve(ahead, tank, stored_kwh, power_kw)

    def choose(self, state: "ControlState", now_s: int, reason: int) -> int:
        if self._solar and self._solar.metered:
            reason = self._solar.choose(state, now_s, reason)
        return reason

    def permit(
        self, state: "ControlState", elapsed_s: int, now_s: int, was_on: bool, wanted: bool
    ) -> bool:
        """After the controller's step: settle its accounts, and hold it to the peak limit."""
        self._count_cost(state, price_now(state, now_s))
        if self.hot_by and not state.span_s:
            self.hot_by.report(state, now_s)
        if self._peak:
            return self._peak.permit(state, elapsed_s, now_s, self._other_kw, was_on, wanted)
        return wanted

    def _count_cost(self, state: "ControlState", price: float) -> None:
        if price != price:
            self.heating_ct_kwh = None
            return
        saved = self.solar_share * (price - self._solar.feed_in) if self._solar else 0.0
        self.heating_ct_kwh = price - saved
        self._saved_ct += saved * state.belief.power_kw * self._heated_s / 3600
        if not state.span_s:  # the controller has just counted that time at the full price
            state.cost_today_ct -= self._saved_ct
            self._saved_ct = 0.0
