"""Run by MicroPython for bench_firmware: times a recorded home's control against the planner."""

import json
import sys
import time
from array import array

from tauheat_core import planner
from tauheat_core.pricelist import PriceList
from tauheat_fw.clock import Clock, SteppedTicks
from tauheat_fw.device import Device
from tauheat_fw.settings_file import parse
from tauheat_fw.storage.store import Store

_SLOTS = 192
_STEPS_PER_MINUTE = 6


def plan_ns(prices: PriceList) -> int:
    """The time of one plan for a 120 l tank between 45 and 65 °C."""
    price = array("f", (prices.prices_ct_kwh[at % 96] for at in range(_SLOTS)))
    slot_h, draw, low, high, duty = (
        array("f", [one] * _SLOTS) for one in (0.25, 0.04, 3.5, 6.3, 0)
    )
    work, queue = array("f", [0] * planner.WORK_PER_SLOT * _SLOTS), array("H", [0] * _SLOTS)
    began_ns = time.time_ns()
    planner.plan(_SLOTS, price, slot_h, draw, low, high, 4.0, 2.0, 137.0, duty, work, queue)
    return time.time_ns() - began_ns


def main(folder: str) -> None:
    store, ticks = Store(folder), SteppedTicks()
    device = Device(parse(store.load_settings()), store, Clock(ticks), b"rig")
    minutes_ns, plans_ns = [], []
    with open(folder + "/minutes.jsonl") as file:
        for line in file:
            time_s, sensors_c, prices = json.loads(line)
            began_ns = time.time_ns()
            if prices:
                device.clock.set(time_s)
                device.set_prices(PriceList(*prices))
            for _ in range(_STEPS_PER_MINUTE):
                device.step(sensors_c)
                ticks.now_ms += 60_000 // _STEPS_PER_MINUTE
            minutes_ns.append(time.time_ns() - began_ns)
            if device.prices and len(minutes_ns) % 10 == 0:  # in turn, so that load hits both
                plans_ns.append(plan_ns(device.prices))
    means_ns = [sum(spans) / len(spans) for spans in (minutes_ns, plans_ns)]
    print(json.dumps([means_ns, list(device.faults)]))


main(sys.argv[1])
