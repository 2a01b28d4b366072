"""Finding the sensors, and telling the upper from the lower. A scan's order says nothing."""

import time
from collections.abc import Callable
from typing import Any

from tauheat import TauheatError
from tauheat_hil.flashing.link import Link
from tauheat_hil.image import files as image

CLEAR_DIFFERENCE_K = 3.0
_DRIVER = "lib/tauheat_fw/hardware/ds18b20.py"
_MEASURE = """
import time
from binascii import unhexlify
def measure(bus):
    time.sleep_ms(100)  # sensors that were just powered
    roms = bus.scan()
    bus.convert()
    time.sleep_ms(CONVERSION_MS + 10)
    return {rom: bus.read_c(unhexlify(rom)) for rom in roms}
"""

Readings = dict[str, float]


def thermometer(link: Link, board: dict[str, Any]) -> Callable[[], Readings]:
    """Reads every sensor by its id. The driver runs from memory, so nothing is written."""
    link.run(image.sources()[_DRIVER].read_text(encoding="utf-8") + _MEASURE)
    pin = board["sensor_pin"]
    call = f"measure(Bus({pin}, {board.get('sensor_power_pin')}))"

    def read() -> Readings:
        found = {rom: value_c for rom, value_c in link.value(call).items() if value_c is not None}
        if not found:
            raise TauheatError(
                f"{link.port}: no sensor answers on pin {pin}. Check its three wires, and the "
                "4.7 kΩ resistor from data to 3.3 V"
            )
        return found

    return read


def bind(
    sensors: list[dict[str, Any]], earlier: list[str], read: Callable[[], Readings], wait_s: float
) -> list[dict[str, Any]]:
    """Give each sensor, lowest first, its `rom`: the one named, or had `earlier`, or by warmth."""
    found = read()
    named = [sensor["rom"].lower() for sensor in sensors if "rom" in sensor]
    if missing := [rom for rom in named if rom not in found]:
        raise TauheatError(f"sensor {missing[0]} does not answer; found: {_listed(found)}")
    earlier = earlier if len(earlier) == len(sensors) else [""] * len(sensors)
    roms = [
        sensor.get("rom", "").lower() or (rom if rom in found and rom not in named else "")
        for sensor, rom in zip(sensors, earlier, strict=True)
    ]
    free = [rom for rom in found if rom not in roms]
    if "" in roms and len(free) != roms.count(""):
        raise TauheatError(
            f"the settings have {len(sensors)} sensor(s), and the board finds {len(found)}: "
            f"{_listed(found)}. Check the wiring, or run with --change sensors"
        )
    if roms.count("") > 1:
        free = _coldest_first(found, read, wait_s)
    return [one | {"rom": rom or free.pop(0)} for one, rom in zip(sensors, roms, strict=True)]


def _coldest_first(found: Readings, read: Callable[[], Readings], wait_s: float) -> list[str]:
    """The warmer sensor is the upper one, whether a tank warms it or a hand."""
    deadline_s = time.monotonic() + wait_s
    while max(found.values()) - min(found.values()) < CLEAR_DIFFERENCE_K:
        if time.monotonic() >= deadline_s:
            raise TauheatError(
                f"cannot tell the upper sensor from the lower: {_listed(found)}. Make the upper "
                f"one {CLEAR_DIFFERENCE_K:g} K warmer, or give each its `rom` in the settings"
            )
        again = read()
        found = {rom: again.get(rom, value_c) for rom, value_c in found.items()}
    return sorted(found, key=found.__getitem__)


def _listed(found: Readings) -> str:
    return ", ".join(f"{rom} at {value_c:.1f} °C" for rom, value_c in found.items())
