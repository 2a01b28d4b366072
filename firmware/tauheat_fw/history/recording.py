"""Adding each minute to the history, beside what a plain thermostat would have used."""

from tauheat_core.tank import capacity_kwh_per_k
from tauheat_fw.history import records

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_core.localtime import Zone
    from tauheat_fw.clock import Clock
    from tauheat_fw.controller import Controller
    from tauheat_fw.household.features import Features
    from tauheat_fw.platform import Storage
    from tauheat_fw.settings.values import Settings

SET_C = 60.0  # the thermostat's, or the tank's maximum, if that is lower
# Both are in kelvin of the tank's mean, and fitted by `python -m benchmarks.savings --fit`.
BELOW_SET_K = 2.0  # cold water lies under the element, and after each draw
START_LACK_K = 2.0
_MAX_SPARE_K = 25.0  # of heat from a second source


class Recorder:
    """Its recent record lives in `kept`, which is stored with the device's state."""

    def __init__(
        self,
        settings: "Settings",
        store: "Storage",
        clock: "Clock",
        zone: "Zone",
        kept: "dict[str, bytearray]",
    ) -> None:
        self._settings = settings
        self.store = store
        self._clock = clock
        self._zone = zone
        self._kept = kept
        # The uptime, and the controller's day, Wh and cost today, when they were last added.
        self._before: "tuple[int, int, int, float] | None" = None

    def recent(self) -> bytearray:
        if records.RECENT not in self._kept:
            self._kept[records.RECENT] = records.load_recent(self.store)
        return self._kept[records.RECENT]

    def add(self, controller: "Controller", household: "Features | None") -> None:
        """Call about once a minute."""
        state, now_s, before = controller.record, self._clock.now_s(), self._before
        counters = self._clock.uptime_s, state.day, state.energy_wh, state.cost_today_ct
        if now_s is None or before is None or state.energy_wh < before[2]:
            self._before = counters
            return
        data = self.recent()
        head, day = records.read_head(data), self._zone.local_s(now_s) // 86400
        if day != head["day"]:
            if head["day"] and not records.add_day(self.store, head):
                return  # until the write budget allows it
            head.update(dict.fromkeys(records.TOTALS, 0.0), day=day)
        used_kwh, span_h = (state.energy_wh - before[2]) / 1000, (counters[0] - before[0]) / 3600
        thermostat_kwh = _thermostat_kwh(self._settings, controller, head, used_kwh, span_h)
        price = household.heating_ct_kwh if household else controller.price_ct_kwh
        head["energy_kwh"] += used_kwh
        head["cost_ct"] += state.cost_today_ct - (before[3] if state.day == before[1] else 0.0)
        head["solar_kwh"] += used_kwh * (household.solar_share if household else 0.0)
        head["thermostat_kwh"] += thermostat_kwh
        head["thermostat_ct"] += thermostat_kwh * (price or 0.0)
        duty = used_kwh / self._settings.power_kw * 3600 / records.QUARTER_S
        _add_to_quarter(data, head, (now_s - 30) // records.QUARTER_S, controller.estimate_c, duty)
        records.write_head(data, head)
        self._before = counters


def _add_to_quarter(
    data: bytearray, head: "dict[str, Any]", quarter: int, mean_c: "float | None", duty: float
) -> None:
    passed = quarter - head["quarter"]
    for back in range(passed if 0 <= passed < records.QUARTERS else records.QUARTERS):
        at = records.place(quarter - back)
        data[at], data[at + 1] = records.UNKNOWN, 0
    head["quarter"], at = quarter, records.place(quarter)
    if mean_c is not None:
        data[at] = max(0, min(records.UNKNOWN - 1, round(mean_c * records.STEPS_PER_K)))
    data[at + 1] = min(records.FULL_DUTY, data[at + 1] + round(duty * records.FULL_DUTY))


def _thermostat_kwh(
    settings: "Settings",
    controller: "Controller",
    head: "dict[str, Any]",
    used_kwh: float,
    span_h: float,
) -> float:
    """What a thermostat would have taken in this time, while the real element took `used_kwh`.

    It has to replace the heat that left the real tank, and the losses of its own, hotter one on
    top. It does so at full power, soon after each draw.
    """
    mean_c = controller.estimate_c
    if mean_c is None:
        return used_kwh
    capacity = capacity_kwh_per_k(settings.volume_l)
    left_kwh = used_kwh - capacity * (mean_c - (head["mean_c"] or mean_c))
    warmer_k = min(SET_C, settings.t_max_c) - BELOW_SET_K - mean_c
    lacking_kwh = head["lacking_kwh"] + left_kwh
    lacking_kwh += capacity * warmer_k * span_h / controller.tau_h
    heating = lacking_kwh > (0.0 if head["heating"] else START_LACK_K * capacity)
    taken_kwh: float = min(lacking_kwh, settings.power_kw * span_h) if heating else 0.0
    head["mean_c"], head["heating"] = mean_c, taken_kwh < lacking_kwh and heating
    head["lacking_kwh"] = max(lacking_kwh - taken_kwh, -_MAX_SPARE_K * capacity)
    return taken_kwh
