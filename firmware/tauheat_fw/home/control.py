"""The optional features, wrapped around the controller: the device steps this in its place."""

from tauheat_core import outlook
from tauheat_core.control.state import price_now

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_core.control.state import ControlState
    from tauheat_core.pricelist import PriceList
    from tauheat_fw.device import Device


class HomeControl:
    def __init__(self, device: "Device") -> None:
        self._device = device
        self.grid_w: "float | None" = None  # a reading that the next step is to use
        self.solar_share = 0.0  # of the element's power, whether or not it runs
        self.heating_ct_kwh: "float | None" = None  # with surplus at the feed-in price
        self.meter: "Any" = None
        self.solar: "Any" = None
        self.peak: "Any" = None
        self.tariff: "Any" = None
        self.hot_by: "Any" = None
        self._saved_ct = 0.0  # by surplus, and not yet taken off the day's cost

    def load(self, settings: "dict[str, Any]") -> None:
        """Start each feature that is set and is not running yet."""
        for name in ("meter", "solar", "peak", "tariff", "hot_by"):
            if name in settings and not getattr(self, name):
                module = __import__("tauheat_fw.home." + name, None, None, ("start",))
                setattr(self, name, module.start(self._device))

    def set_prices(self, prices: "PriceList | None") -> None:
        if self.tariff:
            self.tariff.outdated = True
        else:
            self._device.controller.set_prices(prices)

    def step(
        self, elapsed_s: int, now_s: "int | None", offset_s: int, sensors_c: "Any", was_on: bool
    ) -> bool:
        """As `Controller.step`."""
        controller = self._device.controller
        home = controller.record
        heated = was_on and home.heat_arrives
        other_kw = self.meter.update(elapsed_s, self.grid_w, heated) if self.meter else None
        self.grid_w = None
        if now_s is None:
            self.heating_ct_kwh = None
            return controller.step(elapsed_s, now_s, offset_s, sensors_c, was_on)
        if self.tariff:
            self.tariff.update(now_s)
        if self.solar:
            self.solar_share = self.solar.watch(home, elapsed_s, now_s, other_kw, was_on)
        on = controller.step(elapsed_s, now_s, offset_s, sensors_c, was_on, self)
        self._count(home, elapsed_s * heated, price_now(home, now_s))
        if self.hot_by and not home.span_s:
            self.hot_by.report(home, now_s)
        if self.peak:
            on = self.peak.permit(home, elapsed_s, now_s, other_kw, was_on, on)
        return on

    def plan(
        self, home: "ControlState", now_s: int, local_minute: int, ceiling_c: float, away_h: float
    ) -> None:
        """As `outlook.plan`. The controller calls this, and `choose`, while it follows prices."""
        ahead, tank = home.outlook, home.belief
        solar = self.solar if self.solar and self.solar.metered else None
        power_kw = self.peak.usable_kw() if self.peak else tank.power_kw
        share = solar.offer(home, now_s, local_minute) if solar else 1.0
        stored_kwh = outlook.set_bounds(
            ahead, tank, home.habits, local_minute, home.t_min_c, ceiling_c, away_h, share
        )
        if self.hot_by:
            self.hot_by.bound(home, now_s, stored_kwh, away_h)
        if solar:
            solar.solve(home, stored_kwh, power_kw)
        else:
            outlook.solve(ahead, tank, stored_kwh, power_kw)

    def choose(self, home: "ControlState", now_s: int, reason: int) -> int:
        if self.solar and self.solar.metered:
            reason = self.solar.choose(home, now_s, reason)
        return reason

    def _count(self, home: "ControlState", on_s: int, price: float) -> None:
        if price != price:
            self.heating_ct_kwh = None
            return
        saved = self.solar_share * (price - self.solar.feed_in) if self.solar else 0.0
        self.heating_ct_kwh = price - saved
        self._saved_ct += saved * home.belief.power_kw * on_s / 3600
        if not home.span_s:  # the controller has just counted that time at the full price
            home.cost_today_ct -= self._saved_ct
            self._saved_ct = 0.0
