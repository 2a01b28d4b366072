"""Everything that the decisions remember, in one record of numbers and buffers."""

from array import array
from math import isnan

from tauheat_core.belief import Belief
from tauheat_core.disinfection import Cycle
from tauheat_core.habits import Habits
from tauheat_core.outlook import Outlook
from tauheat_core.pricelist import MAX_SLOTS
from tauheat_core.sensing import Sensors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from tauheat_core.buffers import Floats

NO_TIME = -1
NO_CEILING_C = 95.0  # no maximum that can be set is higher
QUARTERS = 96  # of an hour, in a day
_CUT_SURCHARGE_CT_KWH = 1000.0  # far above any real price

MODES = ("prices", "thermostat", "boost", "away", "off")
PRICES, THERMOSTAT, BOOST, AWAY, OFF = range(5)

REASONS = ("", "plan", "comfort", "thermostat", "boost", "frost", "disinfection")
IDLE, FOR_PLAN, FOR_COMFORT, FOR_THERMOSTAT, FOR_BOOST, FOR_FROST, FOR_DISINFECTION = range(7)


class ControlState:
    """One heater. Under numba a numpy record with the same fields stands in for it."""

    def __init__(
        self,
        volume_l: float,
        power_kw: float,
        standby_kwh_per_day: float,
        sensor_heights: "Sequence[float]",
        t_min_c: float,
        t_max_c: float,
        *,
        room_c: float = 20.0,
        inlet_c: float = 10.0,
        min_on_s: int = 180,
        min_off_s: int = 180,
        phase: float = 0.0,
        disinfect: bool = True,
        dither: bool = True,
    ) -> None:
        self.belief = Belief(volume_l, power_kw, standby_kwh_per_day, room_c, inlet_c)
        self.sensors = Sensors(sensor_heights)
        self.habits = Habits(volume_l, power_kw)
        self.outlook = Outlook()
        self.cycle = Cycle(disinfect, phase)

        self.t_min_c = float(t_min_c)
        self.t_max_c = float(t_max_c)
        self.min_on_s = float(min_on_s)
        self.min_off_s = float(min_off_s)
        self.phase = float(phase)
        self.dither = dither

        self.prices = array("f", bytes(4 * MAX_SLOTS))
        self.price_count = 0
        self.prices_start_s = 0
        self.slot_s = 3600

        self.mode = self.usual_mode = PRICES
        self.active_mode = THERMOSTAT
        self.until_s = NO_TIME
        self.reason = IDLE  # why heat is wanted; the relay may have to wait
        self.on = False
        self.held_s = self.min_off_s  # how long the relay has been as it is
        self.thermostat_on = self.frost_on = False
        self.unsaved = False

        # What a flawed installation allows. The firmware's diagnosis sets these.
        self.supply_cut = array("b", [0] * QUARTERS)  # 1 where the element has no power, local time
        self.has_cuts = False
        self.cutoff_c = NO_CEILING_C  # where the heater's own thermostat was seen to open
        self.ceiling_c = NO_CEILING_C  # heat no further than this, whatever the maximum
        self.keep_full = False  # heat whenever there is room, whatever the price
        self.heat_arrives = True  # False while a closed relay gives no heat
        self.budget_spent = False  # safety's, for heat that no sensor has shown
        self.filled = False  # the last step found a running element at its limit

        self.stale = True  # something has changed since the last decision
        self.span_s = self.span_on_s = 0.0  # since the last decision
        self.planned_s = NO_TIME
        self.owed_s = 0.0  # heating that the plan still wants in this slot
        self.urgent_s = 0.0  # heating that comfort wants at once
        self.joined = False
        self.surprise_kwh = 0.0  # drawn since the plan was made

        self.day = 0
        self.energy_today_kwh = self.cost_today_ct = self.drawn_today_kwh = 0.0
        self.energy_wh = 0  # whole units: a 32-bit float would stop counting
        self.energy_part_wh = 0.0


def set_prices(state: ControlState, start_s: int, slot_s: int, prices: "Floats") -> None:
    """Take over a list of prices, of which NaN are gaps. An empty list withdraws them."""
    state.price_count = min(len(prices), MAX_SLOTS)
    for slot in range(state.price_count):
        state.prices[slot] = prices[slot]
    state.prices_start_s = start_s
    state.slot_s = slot_s
    start_afresh(state)


def set_mode(state: ControlState, mode: int, until_s: int) -> None:
    """Boost and away end by themselves, and give way to the mode that they interrupted."""
    passing = mode in (BOOST, AWAY)
    state.mode = mode
    state.until_s = until_s if passing else NO_TIME
    if not passing:
        state.usual_mode = mode
    state.unsaved = True
    start_afresh(state)


def start_afresh(state: ControlState) -> None:
    """Have the next step plan and decide, however soon it comes."""
    state.stale = True
    state.planned_s = NO_TIME


def price_now(state: ControlState, now_s: int) -> float:
    """The price in force, or NaN."""
    slot = (now_s - state.prices_start_s) // state.slot_s
    if now_s < 0 or not 0 <= slot < state.price_count:
        return float("nan")
    return state.prices[slot]


def is_cut(state: ControlState, local_minute: int, slot: int) -> bool:
    """Whether the supply is cut in any part of a slot of the outlook that starts now."""
    start, end = local_minute, local_minute + int(state.outlook.slot_h[0] * 60)
    if slot:
        minutes = state.slot_s // 60
        # Rounded to five minutes, since the clock's minute may have begun a little earlier.
        start = (end + 2) // 5 * 5 + (slot - 1) * minutes
        end = start + minutes
    cut = 0
    for quarter in range(start // 15, (end + 13) // 15):
        cut = max(cut, state.supply_cut[quarter % QUARTERS])
    return cut > 0


def avoid_cuts(state: ControlState, local_minute: int) -> None:
    """Make the outlook's slots without supply so dear that the plan heats before them."""
    for slot in range(state.outlook.slots if state.has_cuts else 0):
        if is_cut(state, local_minute, slot):
            state.outlook.price[slot] += _CUT_SURCHARGE_CT_KWH


def count(state: ControlState, now_s: int, day: int, used_kwh: float, drawn_kwh: float) -> None:
    """Add the last minute to the totals. `day` is the local one."""
    if now_s != NO_TIME and day != state.day:
        state.day = day
        state.energy_today_kwh = state.cost_today_ct = state.drawn_today_kwh = 0.0
    state.drawn_today_kwh += drawn_kwh
    if used_kwh == 0.0:
        return
    state.energy_today_kwh += used_kwh
    state.energy_part_wh += 1000 * used_kwh
    state.energy_wh += int(state.energy_part_wh)
    state.energy_part_wh -= int(state.energy_part_wh)
    price = price_now(state, now_s - 30)
    if not isnan(price):
        state.cost_today_ct += price * used_kwh
