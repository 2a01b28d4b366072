"""Octopus Energy's standard-unit-rates: pence per kWh, newest first."""

from dataclasses import replace
from typing import Any

import numpy as np

from tauheat.model.series import Series
from tauheat.readers.markets.records import Records
from tauheat.readers.markets.request import PriceRequest
from tauheat.readers.markets.units import PriceUnit
from tauheat.readers.tables.slots import subdivided

_PENCE = PriceUnit("gbp", 10.0, "p/kWh")
_HALF_HOUR_S = 1800


def knows_json(document: dict[str, Any]) -> bool:
    results = document.get("results")
    return results == [] or (isinstance(results, list) and "valid_from" in str(results[0]))


def read_json(document: dict[str, Any], request: PriceRequest) -> Series:
    records = Records(request, document["results"], "results")
    request.pick(["GB"])
    readings = records.readings("valid_from", "value_inc_vat", "valid_to")
    methods = np.array([str(entry.get("payment_method")).upper() for entry in records.entries])
    request.note("took value_inc_vat, the retail price with VAT")
    if {"DIRECT_DEBIT", "NON_DIRECT_DEBIT"} <= set(methods):
        request.note("took the rates for direct debit")
        values = np.where(methods == "NON_DIRECT_DEBIT", np.nan, readings.values)
        readings = replace(readings, values=values)
    if document.get("next"):
        request.note("is one page of several; page_size=1500 asks Octopus for more at once")
    if readings.length_s is not None and not (readings.length_s % _HALF_HOUR_S).any():
        # Tariffs such as Go hold one rate for many half hours.
        readings = subdivided(readings, readings.length_s, _HALF_HOUR_S, request.source)
    return request.series(readings, _PENCE)
