"""What the page reads. JSON goes item by item, as the whole may not fit the heap in one piece."""

import json

from tauheat_fw import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from tauheat_fw.web.exchange import Answer
    from tauheat_fw.web.server import Site

_JSON = "Content-Type: application/json\r\n"
_TAP_C = 40


def status(site: "Site") -> "Answer":
    device = site.device
    settings, shown = device.settings, device.status()
    rise_k = settings.t_max_c - settings.t_inlet_c
    shown["full_l"] = settings.volume_l * rise_k / (_TAP_C - settings.t_inlet_c)
    shown["usual_mode"] = device.controller.usual_mode
    shown["recovery"] = device.clock.uptime_s < site.recovery_until_s
    return 200, _JSON, _joined("{", (f'"{key}":{json.dumps(shown[key])}' for key in shown), "}")


def plan(site: "Site") -> "Answer":
    slots = (
        f"[{start_s},{slot_s},{price_ct_kwh:.3f},{duty:.2f}]"
        for start_s, slot_s, price_ct_kwh, duty in site.device.controller.plan()
    )
    return 200, _JSON, _joined("[", slots, "]")


def prices(site: "Site") -> "Answer":
    """As `plan`, without duties. It serves the modes in which nothing is planned."""
    home, now_s = site.device.controller.record, site.device.clock.now_s() or 0
    slots = (
        f"[{start_s},{home.slot_s},{home.prices[at]:.3f}]"
        for at in range(home.price_count if now_s else 0)
        if (start_s := home.prices_start_s + at * home.slot_s) + home.slot_s > now_s
        and home.prices[at] == home.prices[at]
    )
    return 200, _JSON, _joined("[", slots, "]")


def history(site: "Site") -> "Answer":
    return 200, _JSON, overlay.call("tauheat_fw.history.export", "pieces", site.device)


def log(site: "Site") -> "Answer":
    return 200, _JSON, _joined("[", (json.dumps(line) for line in site.device.log.lines()), "]")


def _joined(opening: str, items: "Iterator[str]", closing: str) -> "Iterator[str]":
    yield opening
    for at, item in enumerate(items):
        yield "," + item if at else item
    yield closing
