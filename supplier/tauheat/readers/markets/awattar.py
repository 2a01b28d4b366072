"""aWATTar's /v1/marketdata."""

import re
from typing import Any

from tauheat.model.series import Series
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.zones import zone_name


def knows_json(document: dict[str, Any]) -> bool:
    data = document.get("data")
    first = data[0] if isinstance(data, list) and data else {}
    known = isinstance(first, dict) and bool({"marketprice", "start_timestamp"} & set(first))
    return known or data == []


def read_json(document: dict[str, Any], request: PriceRequest) -> Series:
    records = Records(request, document["data"], "data")
    country = re.match(r"/(at|de)/", str(document.get("url")).strip().lower())
    request.pick([zone_name(country[1]) if country else ""])
    unit = request.unit(str(entry.get("unit") or "EUR/MWh") for entry in records.entries)
    return request.series(records.readings("start_timestamp", "marketprice", "end_timestamp"), unit)
