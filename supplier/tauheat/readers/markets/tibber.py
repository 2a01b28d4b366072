"""Answers of Tibber's GraphQL API: a retail price per kWh for each of an account's homes."""

from collections.abc import Iterator
from typing import Any

from tauheat.readers.series.documents import Entry

_FIELDS = ("startsAt", "total", "energy", "currency")
_NO_PRICES = ("current", "priceRating", "consumption", "production")  # `current` repeats one


def knows(answer: Any) -> bool:
    return isinstance(_viewer(answer), dict)


def entries(answer: Any) -> list[Entry]:
    """Homes with different prices are told apart like zones: by nickname, or by number."""
    viewer = _viewer(answer)
    homes, offered = viewer.get("homes"), dict[str, list[dict[str, Any]]]()
    for number, home in enumerate(homes if isinstance(homes, list) else [viewer], 1):
        prices = list(_holders(home, ("startsAt", "total"), _NO_PRICES))
        if prices and prices not in offered.values():
            name = str((isinstance(home, dict) and home.get("appNickname")) or "")
            offered[name if name and name not in offered else f"home {number}"] = prices
    currency = next((str(holder["currency"]) for holder in _holders(viewer, ("currency",))), "")
    return [
        (
            {"home": name if len(offered) > 1 else "", "currency": currency},
            {field: str(price[field] or "") for field in _FIELDS if field in price},
        )
        for name, prices in offered.items()
        for price in prices
    ]


def _viewer(answer: Any) -> Any:
    body = answer.get("data", answer) if isinstance(answer, dict) else None
    return body.get("viewer") if isinstance(body, dict) else None


def _holders(node: Any, names: tuple[str, ...], skipped: tuple[str, ...] = ()) -> Iterator[Any]:
    """Every object below this one that has a value for one of these fields."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict) and any(map(node.get, names)):
            yield node
        elif isinstance(node, dict):
            waiting += [child for name, child in reversed(node.items()) if name not in skipped]
        elif isinstance(node, list):
            waiting += reversed(node)
