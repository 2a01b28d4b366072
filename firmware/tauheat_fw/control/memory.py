"""What a controller keeps through a power cut, as bytes."""

import struct
from array import array

from tauheat_core.control.home import MODES, Home, start_afresh

FORMAT = 1
_NUMBERS = "<BBBq3fi3fqiq3B2fi"
_TABLES = "<72f"
_TABLES_AT = struct.calcsize(_NUMBERS)


def export(home: Home) -> bytes:
    belief, cycle, habits = home.belief, home.cycle, home.habits
    numbers = (
        (FORMAT, home.mode, home.usual_mode, home.until_s)
        # As a ratio, so that a corrected data sheet in the settings still counts.
        + (belief.tau_h / belief.rated_tau_h, belief.element, home.sensors.offset_k)
        + (home.day, home.energy_today_kwh, home.cost_today_ct, home.drawn_today_kwh)
        + (home.energy_wh, cycle.age_s, cycle.dated_s)
        + (cycle.ever_done, cycle.running, cycle.failed)
        + (cycle.running_s, cycle.rest_s, habits.booked_h)
    )
    tables = struct.pack(_TABLES, *(habits.mean_kwh + habits.burst_kwh))
    return struct.pack(_NUMBERS, *numbers) + tables


def restore(home: Home, data: bytes) -> None:
    """Raise ValueError, and leave `home` as it was, unless `data` is sound."""
    if data and data[0] > FORMAT:
        raise ValueError("the learned state has format %d, newer than this firmware's" % data[0])
    if len(data) != _TABLES_AT + struct.calcsize(_TABLES) or data[0] != FORMAT:
        raise ValueError("the learned state is damaged")
    numbers = struct.unpack_from(_NUMBERS, data)
    tables = struct.unpack_from(_TABLES, data, _TABLES_AT)
    if not (
        max(numbers[1:3]) < len(MODES)
        and 0.3 < numbers[4] < 3.0
        and 0.0 <= numbers[5] < 0.5
        and all(abs(number) < 1e12 for number in numbers)
        and all(0.0 <= number < 1e4 for number in tables)
    ):
        raise ValueError("the learned state is damaged")
    belief, cycle, habits = home.belief, home.cycle, home.habits
    home.mode, home.usual_mode, home.until_s = numbers[1:4]
    belief.tau_h = numbers[4] * belief.rated_tau_h
    belief.element, home.sensors.offset_k = numbers[5:7]
    home.day, home.energy_today_kwh, home.cost_today_ct, home.drawn_today_kwh = numbers[7:11]
    home.energy_wh, cycle.age_s, cycle.dated_s = numbers[11:14]
    cycle.ever_done, cycle.running, cycle.failed = (bool(flag) for flag in numbers[14:17])
    cycle.running_s, cycle.rest_s, habits.booked_h = numbers[17:]
    habits.mean_kwh = array("f", tables[:48])
    habits.burst_kwh = array("f", tables[48:])
    start_afresh(home)
