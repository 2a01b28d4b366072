"""New code shows on a made-up tank that it plans, heats and stops, whatever the real one needs."""

from tauheat_core.pricelist import PriceList
from tauheat_fw.clock import Clock, SteppedTicks
from tauheat_fw.storage.memory import MemoryStore

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol

    from tauheat_fw.controller import Controller
    from tauheat_fw.platform import Storage

    class RehearsedHeater(Protocol):
        controller: Controller
        faults: dict[str, str]

        def step(self, raw_c: Sequence[float | None]) -> bool: ...
        def set_prices(self, prices: PriceList | None) -> None: ...

    DeviceMaker = Callable[[dict[str, Any], Storage, Clock], RehearsedHeater]

_NOW_S = 1_767_225_600
_STEP_MS = 60_000
_STEPS = 4  # more than the relay's least times
_PRICES_CT_KWH = (30, 35, 20, 25)
# The top is warm enough to show that the sensors are on the tank, and too cold for a shower.
_COLD_C, _HOT_C = (25.0, 38.0), (68.0, 69.0)


def flaw(document: "dict[str, Any]", make_device: "DeviceMaker") -> str:
    """What is wrong, or nothing. The tank is an ordinary one, as the home's may rightly wait."""
    tank = {"volume_l": 120, "power_kw": 2, "standby_kwh_per_day": 1.2}
    sensors = [{"rom": f"{at:016}", "height": height} for at, height in enumerate((0.2, 0.75))]
    made_up = {"format": document["format"], "board": document["board"]}
    ticks = SteppedTicks()
    clock = Clock(ticks)
    clock.set(_NOW_S)
    device = make_device(dict(made_up, tank=tank, sensors=sensors), MemoryStore(), clock)
    device.set_prices(PriceList(_NOW_S, 3600, _PRICES_CT_KWH * 6))
    for sensors_c, should_heat in ((_COLD_C, True), (_HOT_C, False)):
        for _ in range(_STEPS):
            ticks.now_ms += _STEP_MS
            heats = device.step(sensors_c)
        if "controller" in device.faults:
            return device.faults["controller"]
        if heats != should_heat:
            return "it does not heat" if should_heat else "it does not stop heating"
        if should_heat and not any(slot[3] for slot in device.controller.plan()):
            return "it does not plan"
    return ""
