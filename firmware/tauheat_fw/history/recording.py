"""Adding the last minute to the record."""

from tauheat_fw import overlay
from tauheat_fw.history import thermostat, today

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tauheat_fw.device import Device

    Counters = tuple[int, int, int, float]  # uptime; the controller's day, Wh and cost today


def update(device: "Device", before: "Counters | None") -> "Counters | None":
    """Call about once a minute, each time with what the last call returned."""
    home, now_s = device.controller.record, device.clock.now_s()
    counters = device.clock.uptime_s, home.day, home.energy_wh, home.cost_today_ct
    if now_s is None or before is None or home.energy_wh < before[2]:
        return counters
    data = today.record(device)
    fields, day = today.read(data), device.zone.local_s(now_s) // 86400
    if day != fields["day"]:
        if fields["day"] and not overlay.call("tauheat_fw.history.ledger", "add", device, fields):
            return before  # until the write budget allows it
        fields.update(dict.fromkeys(today.TOTALS, 0.0), day=day)
    used_kwh, span_h = (home.energy_wh - before[2]) / 1000, (counters[0] - before[0]) / 3600
    thermostat_kwh = thermostat.advance(device, fields, used_kwh, span_h)
    features = device.home
    price = features.heating_ct_kwh if features else device.controller.price_ct_kwh
    fields["energy_kwh"] += used_kwh
    fields["cost_ct"] += home.cost_today_ct - (before[3] if home.day == before[1] else 0.0)
    fields["solar_kwh"] += used_kwh * (features.solar_share if features else 0.0)
    fields["thermostat_kwh"] += thermostat_kwh
    fields["thermostat_ct"] += thermostat_kwh * (price or 0.0)
    _note_quarter(device, data, fields, (now_s - 30) // today.QUARTER_S, used_kwh)
    today.write(data, fields)
    return counters


def _note_quarter(
    device: "Device", data: bytearray, fields: "dict[str, Any]", quarter: int, used_kwh: float
) -> None:
    passed = quarter - fields["quarter"]
    for back in range(passed if 0 <= passed < today.QUARTERS else today.QUARTERS):
        at = today.place(quarter - back)
        data[at], data[at + 1] = today.UNKNOWN, 0
    fields["quarter"], at, mean_c = quarter, today.place(quarter), device.controller.estimate_c
    if mean_c is not None:
        data[at] = max(0, min(today.UNKNOWN - 1, round(mean_c * today.STEPS_PER_K)))
    duty = used_kwh / device.settings.power_kw * 3600 / today.QUARTER_S
    data[at + 1] = min(today.FULL_DUTY, data[at + 1] + round(duty * today.FULL_DUTY))
