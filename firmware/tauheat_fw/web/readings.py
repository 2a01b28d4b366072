"""What the page reads. JSON goes item by item, as the whole may not fit the heap in one piece."""

import json

from tauheat_core.tank import TAP_C
from tauheat_fw.history import export

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from tauheat_fw.web.exchange import Answer
    from tauheat_fw.web.site import Site


def answer(site: "Site", name: str) -> "Answer":
    if name not in _READINGS:
        return 404, "", {"error": "there is no such page"}
    return 200, "Content-Type: application/json\r\n", _READINGS[name](site)


def _status(site: "Site") -> "list[bytes]":
    """Of a known length, since programs read it, and not all of them understand chunks."""
    heater = site.heater
    settings, shown = heater.settings, heater.status()
    rise_k = settings.t_max_c - settings.t_inlet_c
    shown["full_l"] = settings.volume_l * rise_k / (TAP_C - settings.t_inlet_c)
    shown["usual_mode"] = heater.controller.usual_mode
    shown["recovery"] = bool(site.recovery_url)
    items = (f'"{key}":{json.dumps(shown.pop(key))}' for key in list(shown))
    return [piece.encode() for piece in _joined("{", items, "}")]


def _plan(site: "Site") -> "Iterator[str]":
    slots = (
        f"[{start_s},{slot_s},{price_ct_kwh:.3f},{duty:.2f}]"
        for start_s, slot_s, price_ct_kwh, duty in site.heater.controller.plan()
    )
    return _joined("[", slots, "]")


def _prices(site: "Site") -> "Iterator[str]":
    """As `_plan`, without duties. It serves the modes in which nothing is planned."""
    state, now_s = site.heater.controller.record, site.heater.clock.now_s() or 0
    slots = (
        f"[{start_s},{state.slot_s},{state.prices[at]:.3f}]"
        for at in range(state.price_count if now_s else 0)
        if (start_s := state.prices_start_s + at * state.slot_s) + state.slot_s > now_s
        and state.prices[at] == state.prices[at]
    )
    return _joined("[", slots, "]")


def _history(site: "Site") -> "Iterator[str]":
    return export.pieces(site.history)


def _log(site: "Site") -> "Iterator[str]":
    return _joined("[", (json.dumps(line) for line in site.heater.log.lines()), "]")


def _joined(opening: str, items: "Iterator[str]", closing: str) -> "Iterator[str]":
    yield opening
    for at, item in enumerate(items):
        yield "," + item if at else item
    yield closing


_READINGS: "dict[str, Callable[[Site], Iterable[str | bytes]]]" = {
    "status": _status,
    "plan": _plan,
    "prices": _prices,
    "history": _history,
    "log": _log,
}
