"""The web services that give prices, and how each is asked for a span of time."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from tauheat.readers.markets.zones import GERMANY, eic_code
from tauheat.readers.tables.table import quoted
from tauheat.support.errors import InputError

TOKEN_VARIABLE = "TAUHEAT_ENTSOE_TOKEN"


@dataclass(frozen=True)
class Service:
    name: str
    url: str
    path: str
    query: Callable[[int, int], dict[str, str]]  # for a span of Unix time, without its end
    days_at_once: int = 366
    empty_status: int | None = None  # says that there are no prices, in place of an empty list
    token: str = ""
    has_joint_zone: bool = True  # it files the years before the split under DE-AT-LU


def _awattar(zone: str) -> Service:
    country = {GERMANY: "de", "AT": "at"}.get(zone)
    if country is None:
        raise InputError(f"aWATTar has the zones DE-LU and AT, not {quoted(zone)}")
    return Service(
        "aWATTar",
        f"https://api.awattar.{country}",
        "/v1/marketdata",
        lambda begin_s, end_s: {"start": f"{begin_s}000", "end": f"{end_s}000"},
        has_joint_zone=False,
    )


def _energy_charts(zone: str) -> Service:
    return Service(
        "energy-charts",
        "https://api.energy-charts.info",
        "/price",
        # Its end is inclusive.
        lambda begin_s, end_s: {"bzn": zone, "start": str(begin_s), "end": str(end_s - 1)},
        empty_status=404,
    )


def _entsoe(zone: str) -> Service:
    code, token = eic_code(zone), os.environ.get(TOKEN_VARIABLE, "").strip()
    if code is None:
        raise InputError(
            f"unknown zone {quoted(zone)}; give one like DE-LU or SE3, or its EIC code"
        )
    if not token:
        raise InputError(f"ENTSO-E needs your security token in the variable {TOKEN_VARIABLE}")

    def query(begin_s: int, end_s: int) -> dict[str, str]:
        return {
            "documentType": "A44",
            "contract_MarketAgreement.type": "A01",
            "in_Domain": code,
            "out_Domain": code,
            "periodStart": f"{datetime.fromtimestamp(begin_s, UTC):%Y%m%d%H00}",
            "periodEnd": f"{datetime.fromtimestamp(end_s + 3599, UTC):%Y%m%d%H00}",
            "securityToken": token,
        }

    # A reply holds at most 100 time series, and a day may have two.
    return Service("ENTSO-E", "https://web-api.tp.entsoe.eu", "/api", query, 45, token=token)


SERVICES = {"awattar": _awattar, "energy-charts": _energy_charts, "entsoe": _entsoe}
