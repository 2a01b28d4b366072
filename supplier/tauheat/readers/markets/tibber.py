"""Answers of Tibber's GraphQL API: a retail price per kWh for each of an account's homes."""

from collections.abc import Iterator
from typing import Any

from tauheat.model.series import Series
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables.table import quoted

_FIGURES = {"total": "the retail price with tax", "energy": "the price without tax"}


def knows_json(document: dict[str, Any]) -> bool:
    return "viewer" in _body(document) or "errors" in document


def read_json(document: dict[str, Any], request: PriceRequest) -> Series:
    viewer = _body(document).get("viewer")
    if not isinstance(viewer, dict):
        raise request.error(f"holds an error and no prices: {quoted(document.get('errors'))}")
    records = Records(request, _chosen_home(viewer, request), "the prices")
    figure = next((name for name in _FIGURES if any(name in e for e in records.entries)), "total")
    request.note(f"took {figure}, {_FIGURES[figure]}")
    currencies = {str(holder["currency"]) for holder in _holders(records.entries, "currency")}
    currencies = currencies or {str(holder["currency"]) for holder in _holders(viewer, "currency")}
    if not currencies:
        request.note("names no currency; took it as EUR. Add the field currency to the query")
    unit = request.unit(f"{currency}/kWh" for currency in currencies or ["EUR"])
    return request.series(records.readings("startsAt", figure), unit)


def _body(document: dict[str, Any]) -> dict[str, Any]:
    data = document.get("data")
    return data if isinstance(data, dict) else document


def _chosen_home(viewer: dict[str, Any], request: PriceRequest) -> list[dict[str, Any]]:
    """Homes with different prices are told apart like zones: by nickname, or by number."""
    homes = viewer.get("homes")
    offered: dict[str, list[dict[str, Any]]] = {}
    for number, home in enumerate(homes if isinstance(homes, list) else [viewer], 1):
        entries = list(_prices(home))
        if entries and entries not in offered.values():
            name = str((isinstance(home, dict) and home.get("appNickname")) or "")
            offered[name if name and name not in offered else f"home {number}"] = entries
    if len(offered) == 1:
        offered = {"": next(iter(offered.values()))}
    return offered[request.pick(offered)[0]]


def _prices(node: object) -> Iterator[dict[str, Any]]:
    """The entries of today, tomorrow and any range. `current` repeats one of them."""
    if isinstance(node, list):
        for child in node:
            yield from _prices(child)
    elif isinstance(node, dict):
        if "startsAt" in node or "total" in node:
            yield node
        else:
            skipped = ("current", "priceRating", "consumption", "production")
            yield from _prices([child for name, child in node.items() if name not in skipped])


def _holders(node: object, name: str) -> Iterator[dict[str, Any]]:
    """Every object below this one that has a value for the field."""
    if isinstance(node, dict) and node.get(name):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _holders(child, name)
