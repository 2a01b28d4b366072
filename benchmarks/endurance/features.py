"""The settings that give a device each feature."""

from collections.abc import Collection
from typing import Any, NamedTuple

from tauheat_fw.settings.values import PAGE_SECRET
from tauheat_fw.web import password
from tauheat_hil.virtual_board.stepped import rig_settings

PASSWORD = "endurance"


class Addresses(NamedTuple):
    """Of a device's peers, with the supplier's keys."""

    ntp: str
    site: str  # a URL, with /prices, /release/ and a meter's /api/ beneath it
    broker: str  # a URL, with the topic of the prices
    price_key: str
    update_key: str


def feature_parts(peers: Addresses, page_port: int) -> dict[str, dict[str, dict[str, Any]]]:
    """For each feature of the table of costs, the keys that it sets in each section."""
    supplier = {"source": "supplier", "public_key": peers.price_key}
    meter = {"type": "homewizard", "url": peers.site}
    updates = {"url": peers.site + "/release/", "public_key": peers.update_key}
    fees = [{"ct_kwh": 5, "months": "Nov-Mar", "days": "Mon-Fri", "hours": "07:00-21:00"}]
    return {
        "Wi-Fi and time": {"net": {"wifi_ssid": "Home", "ntp_servers": [peers.ntp] * 2}},
        "page": {"web": {"port": page_port}},
        "prices by HTTP": {"net": {"prices": supplier | {"url": peers.site + "/prices"}}},
        "prices by MQTT": {"net": {"prices": supplier | {"url": peers.broker}}},
        "Home Assistant": {"net": {"home_assistant": {"url": peers.broker}}},
        "updates": {"net": {"updates": updates}},
        "solar surplus": {"net": {"meter": meter}, "home": {"feed_in_ct_kwh": 8}},
        "peak limit": {"net": {"meter": meter}, "home": {"peak_limit_kw": 4}},
        "meter by MQTT": {"net": {"meter": {"type": "mqtt", "url": peers.broker + "/grid"}}},
        "price list": {"net": {"price_list": {"url": peers.broker + "/list"}}},
        "tariff": {"home": {"fixed_ct_kwh": 30, "fees": fees}},
        "supply hours": {"tank": {"supply_hours": "22:00-06:00"}},
        "hot by": {"home": {"hot_by": [{"days": "Mon-Fri", "time": "06:30", "showers": 2}]}},
    }


def settings_with(features: Collection[str], peers: Addresses, page_port: int) -> dict[str, Any]:
    document, parts = rig_settings(), feature_parts(peers, page_port)
    document["secrets"] = {"wifi_password": "x" * 20, PAGE_SECRET: password.hashed(PASSWORD)}
    for feature in features:
        for section, keys in parts.get(feature, {}).items():
            document[section] = document.get(section, {}) | keys
    return document
