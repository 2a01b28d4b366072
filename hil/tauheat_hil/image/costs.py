"""How much of an ESP32's heap the compact build needs with each feature."""

from collections.abc import Mapping
from typing import Any

HEAP_BYTES = 112_000  # what a board without PSRAM can give Python, and still run Wi-Fi
SPARE_BYTES = 10_000

WORKING_ROOM = "room to work in"
# What each holds at rest, on a 32-bit build with single floats; and what the code that is loaded
# only while it runs needs beyond that. `make bench ONLY=heap` measures them.
COSTS_BYTES = {
    "control": 51_700,
    WORKING_ROOM: 23_000,
    "Wi-Fi and time": 11_400,
    "page": 3_400,
    "prices by HTTP": 5_900,
    "prices by MQTT": 9_700,
    "Home Assistant": 6_500,
    "updates": 4_400,
    "solar surplus": 8_400,
    "peak limit": 8_000,
    "tariff": 3_500,
    "hot by": 2_700,
    "supply hours": 5_200,
}


def feature_costs(document: Mapping[str, Any]) -> dict[str, int]:
    """The heap that a settings document's features take, in bytes. Their sum is the peak.

    TLS is left out: its 35 kB come from the system's heap, which has room for them only with
    PSRAM or a frozen image. Features share some code, so the sum of many errs on the high side.
    """
    net, home, tank = (document.get(name) or {} for name in ("net", "home", "tank"))
    by_mqtt = str((net.get("prices") or {}).get("url")).lower().startswith("mqtt")
    chosen = {
        "control": True,
        WORKING_ROOM: True,
        "Wi-Fi and time": net,
        "page": document.get("web") is not None,
        "prices by HTTP": net.get("prices") and not by_mqtt,
        "prices by MQTT": by_mqtt or net.get("price_list"),
        "Home Assistant": net.get("home_assistant"),
        "updates": net.get("updates"),
        "solar surplus": home.get("feed_in_ct_kwh") is not None,
        "peak limit": home.get("peak_limit_kw"),
        "tariff": home.get("fees") or home.get("fixed_ct_kwh") is not None,
        "hot by": home.get("hot_by"),
        "supply hours": tank.get("supply_hours"),
    }
    return {name: cost for name, cost in COSTS_BYTES.items() if chosen[name]}
