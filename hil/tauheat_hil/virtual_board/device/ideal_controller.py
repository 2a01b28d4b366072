"""The paper's controller: relay times for a fully mixed tank whose draws are known.

It is the reference that ties the device to the supplier's ideal model. A real home's controller
has to estimate the tank and learn the draws first, and then uses the same planner.
"""

from array import array

from tauheat_core import planner, spread, tank

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.buffers import Floats
    from tauheat_core.pricelist import PriceList


class IdealController:
    def __init__(
        self,
        device_id: bytes,
        volume_l: float,
        standby_kwh_per_day: float,
        power_kw: float,
        t_min_c: float,
        t_max_c: float,
        t_env_c: float,
    ) -> None:
        self._phase = spread.device_phase(device_id)
        self._kwh_per_k = tank.capacity_kwh_per_k(volume_l)
        self._tau_h = tank.time_constant_h(volume_l, standby_kwh_per_day)
        self._power_kw = power_kw
        self._t_env_c = t_env_c
        self._low_kwh = self._heat_kwh(t_min_c)
        self._high_kwh = self._heat_kwh(t_max_c)

    def relay_times_s(
        self, prices: "PriceList", t_c: float, draw_kwh: "Floats"
    ) -> "list[tuple[int, int]]":
        """When to switch on and off, in Unix time. Runs that touch are joined."""
        slots = len(prices.prices_ct_kwh)
        duty = array("f", [0.0] * slots)
        planner.plan(
            slots,
            prices.prices_ct_kwh,
            array("f", [prices.slot_s / 3600] * slots),
            draw_kwh,
            array("f", [self._low_kwh] * slots),
            array("f", [self._high_kwh] * slots),
            self._heat_kwh(t_c),
            self._power_kw,
            self._tau_h,
            duty,
            array("f", [0.0] * (slots * planner.WORK_PER_SLOT)),
            array("h", [0] * slots),
        )
        runs: "list[tuple[int, int]]" = []
        for slot in range(slots):
            start_s = prices.start_s + slot * prices.slot_s
            for on_s, off_s in spread.on_spans_s(prices.slot_s, duty[slot], self._phase):
                joined = bool(runs) and runs[-1][1] == start_s + on_s
                runs.append((runs.pop()[0] if joined else start_s + on_s, start_s + off_s))
        return runs

    def _heat_kwh(self, t_c: float) -> float:
        return self._kwh_per_k * (t_c - self._t_env_c)
