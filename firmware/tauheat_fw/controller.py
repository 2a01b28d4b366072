"""The controller as the rest of the firmware sees it: readings and prices in, a relay state out."""

from tauheat_core import belief, layers, sensing
from tauheat_core.control import decide
from tauheat_core.control.state import MODES as MODES
from tauheat_core.control.state import (
    NO_TIME,
    REASONS,
    ControlState,
    price_now,
    set_mode,
    set_prices,
    start_afresh,
)
from tauheat_core.tank import DATASHEET_RISE_K, TAP_C, WATER_KWH_PER_L_K
from tauheat_fw.control import stored_state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from tauheat_core.pricelist import PriceList

_NAN = float("nan")


class Controller:
    """Takes the arguments of `ControlState`, and trusts them. It touches no pin, clock or file.

    `record` is all that it remembers. The diagnosis and the household's features work on that too.
    """

    def __init__(
        self,
        volume_l: float,
        power_kw: float,
        standby_kwh_per_day: float,
        sensor_heights: "Sequence[float]",
        t_min_c: float,
        t_max_c: float,
        **options: "Any",
    ) -> None:
        self.record = ControlState(
            volume_l, power_kw, standby_kwh_per_day, sensor_heights, t_min_c, t_max_c, **options
        )
        self._lowest = 0 if sensor_heights[0] <= sensor_heights[-1] else 1
        self._now_s = NO_TIME
        self._on = False

    def step(
        self,
        elapsed_s: float,
        now_s: "int | None",
        utc_offset_s: int,
        sensors_c: "Sequence[float | None]",
        relay_was_on: bool,
        features: "Any" = None,
    ) -> bool:
        """Whether to heat. `now_s` is None without a trusted clock, and so is a missing reading."""
        low_c = sensors_c[self._lowest]
        high_c = sensors_c[1 - self._lowest] if len(sensors_c) > 1 else None
        self._now_s = NO_TIME if now_s is None else now_s
        self._on = decide.step(
            self.record,
            elapsed_s,
            self._now_s,
            utc_offset_s,
            _NAN if low_c is None else low_c,
            _NAN if high_c is None else high_c,
            relay_was_on,
            features,
        )
        return self._on

    def set_prices(self, prices: "PriceList | None") -> None:
        if prices is None:
            self.record.price_count = 0
            start_afresh(self.record)
        else:
            set_prices(self.record, prices.start_s, prices.slot_s, prices.prices_ct_kwh)

    def set_mode(self, mode: str, until_s: "int | None" = None) -> None:
        """Boost ends when the tank is hot; boost and away end at `until_s`."""
        if mode not in MODES:
            raise ValueError("the mode must be one of " + ", ".join(MODES))
        set_mode(self.record, MODES.index(mode), NO_TIME if until_s is None else until_s)

    def set_temperatures(self, t_min_c: float, t_max_c: float) -> None:
        self.record.t_min_c = t_min_c
        self.record.t_max_c = t_max_c
        start_afresh(self.record)

    def export_state(self) -> bytes:
        """What was learned, the mode, the counters and the disinfection cycle."""
        data = stored_state.export(self.record)
        self.record.unsaved = False
        return data

    def restore_state(self, data: bytes) -> None:
        stored_state.restore(self.record, data)

    def plan(self) -> "Iterator[tuple[int, int, float, float]]":
        """Start, length in seconds, price and duty of each planned slot that has a price."""
        state = self.record
        if state.planned_s == NO_TIME:
            return
        start_s = state.planned_s - (state.planned_s - state.prices_start_s) % state.slot_s
        for slot in range(state.outlook.slots):
            price = price_now(state, start_s)
            if price == price:
                yield start_s, state.slot_s, price, state.outlook.duty[slot]
            start_s += state.slot_s

    @property
    def unsaved(self) -> bool:
        """Whether something has happened that should be stored soon."""
        return self.record.unsaved

    @property
    def mode(self) -> str:
        return MODES[self.record.mode]

    @property
    def usual_mode(self) -> str:
        """The mode that boost and away give way to."""
        return MODES[self.record.usual_mode]

    @property
    def active_mode(self) -> str:
        """The mode in effect: a thermostat stands in while time or prices are missing."""
        return MODES[self.record.active_mode]

    @property
    def until_s(self) -> "int | None":
        return None if self.record.until_s == NO_TIME else self.record.until_s

    @property
    def reason(self) -> str:
        """Why the element is on; empty while it is off."""
        return (REASONS[self.record.reason] or "minimum run") if self._on else ""

    @property
    def t_min_c(self) -> float:
        return self.record.t_min_c

    @property
    def t_max_c(self) -> float:
        return self.record.t_max_c

    @property
    def estimate_c(self) -> "float | None":
        """The tank's mean temperature, unless no sensor answers."""
        reading_c = sensing.lowest_c(self.record.sensors)
        return layers.mean_c(self.record.belief.temps_c) if reading_c == reading_c else None

    @property
    def hot_water_l(self) -> "float | None":
        """The litres at 40 °C that the tank can give."""
        if self.estimate_c is None:
            return None
        return self._litres(belief.hot_water_kwh(self.record.belief))

    @property
    def drawn_today_l(self) -> float:
        return self._litres(max(0.0, self.record.drawn_today_kwh))

    @property
    def disinfecting(self) -> bool:
        return self.record.cycle.running

    @property
    def disinfection_failed(self) -> bool:
        return self.record.cycle.failed

    @property
    def disinfected_ago_s(self) -> "int | None":
        return self.record.cycle.age_s if self.record.cycle.ever_done else None

    @property
    def tau_h(self) -> float:
        return self.record.belief.tau_h

    @property
    def standby_kwh_per_day(self) -> float:
        return self.record.belief.capacity_kwh_per_k / self.tau_h * DATASHEET_RISE_K * 24

    @property
    def energy_today_kwh(self) -> float:
        return self.record.energy_today_kwh

    @property
    def cost_today_ct(self) -> float:
        return self.record.cost_today_ct

    @property
    def energy_total_kwh(self) -> float:
        return self.record.energy_wh / 1000

    @property
    def price_ct_kwh(self) -> "float | None":
        price = price_now(self.record, self._now_s)
        return price if price == price else None

    def _litres(self, heat_kwh: float) -> float:
        return heat_kwh / WATER_KWH_PER_L_K / (TAP_C - self.record.belief.inlet_c)
