"""Lists of JSON objects with a time and a price each."""

from math import isinf, nan
from typing import Any

import numpy as np

from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.tables.numbers import NO_VALUE
from tauheat.readers.tables.slots import Readings
from tauheat.readers.tables.table import quoted
from tauheat.readers.tables.times import TimeError, instants_s
from tauheat.support.arrays import FloatArray, IntArray
from tauheat.support.errors import InputError


class Records:
    def __init__(self, request: PriceRequest, entries: object, name: str) -> None:
        self.request, self.name = request, name
        if not entries:
            raise request.unpublished()
        if not isinstance(entries, list):
            raise request.error(f"{name} must be a list")
        self.entries: list[dict[str, Any]] = entries
        for at, entry in enumerate(entries):
            if not isinstance(entry, dict):
                raise self.error(at, f"{quoted(entry)} is no object with a time and a price")

    def place(self, at: int) -> str:
        return f"entry {at + 1} of {self.name}"

    def error(self, at: int, cause: str) -> InputError:
        return self.request.error(f"{self.place(at)}: {cause}")

    def field(self, name: str) -> list[Any]:
        for at, entry in enumerate(self.entries):
            if name not in entry:
                raise self.error(at, f"{name} is missing")
        return [entry[name] for entry in self.entries]

    def readings(self, start: str, price: str | list[Any], end: str | None = None) -> Readings:
        """Each argument names a field; the prices may also be given as they are."""
        start_s = self._times_s(start)
        values = self._prices(self.field(price) if isinstance(price, str) else price)
        if end is None or not any(entry.get(end) for entry in self.entries):
            return Readings(start_s, values, self.place)
        length_s = (self._times_s(end) - start_s + 30) // 60 * 60
        if (length_s <= 0).any():
            raise self.error(int(length_s.argmin()), f"{end} is not after {start}")
        return Readings(start_s, values, self.place, length_s)

    def _times_s(self, name: str) -> IntArray:
        cells = ["" if value is None else str(value).strip() for value in self.field(name)]
        try:
            times_s = instants_s(cells, self.request.timezone)
        except TimeError as error:
            raise self.error(error.index, f"{name}: {error}") from None
        if np.isnan(times_s).any():
            raise self.error(int(np.isnan(times_s).argmax()), f"{name}: the clocks skip this time")
        return times_s.astype(np.int64)

    def _prices(self, values: list[Any]) -> FloatArray:
        prices = np.empty(len(values))
        for at, value in enumerate(values):
            try:
                prices[at] = parse_price(value)
            except ValueError as error:
                raise self.error(at, str(error)) from None
        return prices


def parse_price(value: object) -> float:
    """A price as JSON or XML has it. Null is a gap."""
    text = str(value).strip().replace("−", "-")
    if text.lower() in NO_VALUE:
        return nan
    try:
        price = float(text.replace("_", "?"))
    except ValueError:
        raise ValueError(f"the price {quoted(value)} is no number") from None
    if isinf(price):
        raise ValueError(f"the price {quoted(value)} is not finite")
    return price
