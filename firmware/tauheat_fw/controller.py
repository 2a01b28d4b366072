"""The controller as the rest of the firmware sees it: readings and prices in, a relay state out."""

from tauheat_core import belief, layers, sensing
from tauheat_core.control import decide
from tauheat_core.control import state as record
from tauheat_core.control.state import NO_TIME, REASONS, ControlState
from tauheat_core.tank import DATASHEET_RISE_K, TAP_C, WATER_KWH_PER_L_K
from tauheat_fw import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from tauheat_core.pricelist import PriceList

MODES = record.MODES
_NAN = float("nan")


class Controller:
    """Takes the arguments of `ControlState`, and trusts them. It touches no pin, clock or file."""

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
        self._home = ControlState(
            volume_l, power_kw, standby_kwh_per_day, sensor_heights, t_min_c, t_max_c, **options
        )
        self.record = self._home  # for the diagnosis, and the household's optional features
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
            self._home,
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
            self._home.price_count = 0
            record.start_afresh(self._home)
        else:
            record.set_prices(self._home, prices.start_s, prices.slot_s, prices.prices_ct_kwh)

    def set_mode(self, mode: str, until_s: "int | None" = None) -> None:
        """Boost ends when the tank is hot; boost and away end at `until_s`."""
        if mode not in MODES:
            raise ValueError("the mode must be one of " + ", ".join(MODES))
        record.set_mode(self._home, MODES.index(mode), NO_TIME if until_s is None else until_s)

    def set_temperatures(self, t_min_c: float, t_max_c: float) -> None:
        self._home.t_min_c = t_min_c
        self._home.t_max_c = t_max_c
        record.start_afresh(self._home)

    def export_state(self) -> bytes:
        """What was learned, the mode, the counters and the disinfection cycle."""
        data: bytes = overlay.call("tauheat_fw.control.memory", "export", self._home)
        self._home.unsaved = False
        return data

    def restore_state(self, data: bytes) -> None:
        overlay.call("tauheat_fw.control.memory", "restore", self._home, data)

    def plan(self) -> "Iterator[tuple[int, int, float, float]]":
        """Start, length in seconds, price and duty of each planned slot that has a price."""
        home = self._home
        if home.planned_s == NO_TIME:
            return
        start_s = home.planned_s - (home.planned_s - home.prices_start_s) % home.slot_s
        for slot in range(home.outlook.slots):
            price = record.price_now(home, start_s)
            if price == price:
                yield start_s, home.slot_s, price, home.outlook.duty[slot]
            start_s += home.slot_s

    @property
    def unsaved(self) -> bool:
        """Whether something has happened that should be stored soon."""
        return self._home.unsaved

    @property
    def mode(self) -> str:
        return MODES[self._home.mode]

    @property
    def usual_mode(self) -> str:
        """The mode that boost and away give way to."""
        return MODES[self._home.usual_mode]

    @property
    def active_mode(self) -> str:
        """The mode in effect: a thermostat stands in while time or prices are missing."""
        return MODES[self._home.active_mode]

    @property
    def until_s(self) -> "int | None":
        return None if self._home.until_s == NO_TIME else self._home.until_s

    @property
    def reason(self) -> str:
        """Why the element is on; empty while it is off."""
        return (REASONS[self._home.reason] or "minimum run") if self._on else ""

    @property
    def t_min_c(self) -> float:
        return self._home.t_min_c

    @property
    def t_max_c(self) -> float:
        return self._home.t_max_c

    @property
    def estimate_c(self) -> "float | None":
        """The tank's mean temperature, unless no sensor answers."""
        reading_c = sensing.lowest_c(self._home.sensors)
        return layers.mean_c(self._home.belief.temps_c) if reading_c == reading_c else None

    @property
    def hot_water_l(self) -> "float | None":
        """The litres at 40 °C that the tank can give."""
        if self.estimate_c is None:
            return None
        return self._litres(belief.hot_water_kwh(self._home.belief))

    @property
    def drawn_today_l(self) -> float:
        return self._litres(max(0.0, self._home.drawn_today_kwh))

    @property
    def disinfecting(self) -> bool:
        return self._home.cycle.running

    @property
    def disinfection_failed(self) -> bool:
        return self._home.cycle.failed

    @property
    def disinfected_ago_s(self) -> "int | None":
        return self._home.cycle.age_s if self._home.cycle.ever_done else None

    @property
    def tau_h(self) -> float:
        return self._home.belief.tau_h

    @property
    def standby_kwh_per_day(self) -> float:
        return self._home.belief.capacity_kwh_per_k / self.tau_h * DATASHEET_RISE_K * 24

    @property
    def energy_today_kwh(self) -> float:
        return self._home.energy_today_kwh

    @property
    def cost_today_ct(self) -> float:
        return self._home.cost_today_ct

    @property
    def energy_total_kwh(self) -> float:
        return self._home.energy_wh / 1000

    @property
    def price_ct_kwh(self) -> "float | None":
        price = record.price_now(self._home, self._now_s)
        return price if price == price else None

    def _litres(self, heat_kwh: float) -> float:
        return heat_kwh / WATER_KWH_PER_L_K / (TAP_C - self._home.belief.inlet_c)
