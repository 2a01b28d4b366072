"""A home as the options of `hil run` and `hil bridge` describe it, checked."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from tauheat import InputError
from tauheat.model.days import find_timezone
from tauheat.model.series import Series
from tauheat.readers.markets import read_market
from tauheat_fw.clock import EARLIEST_S, LATEST_S
from tauheat_fw.household.periods import DAYS
from tauheat_fw.household.wishes import read_wish
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings_file import parse
from tauheat_hil.flashing.zones import posix_rule
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import Board, VirtualBoard, rig_settings

_OPTION_OF_KEY = {
    "tank.volume_l": "--volume",
    "tank.power_kw": "--power",
    "tank.standby_kwh_per_day": "--standby",
    "tank.t_min_c": "--t-min",
    "tank.t_max_c": "--t-max",
    "tank.supply_hours": "--supply-hours",
    "tank.cutoff_c": "--cutoff",
    "home.fixed_ct_kwh": "--fixed",
    "home.fees": "--timed-fee",
    "home.feed_in_ct_kwh": "--feed-in",
    "home.peak_limit_kw": "--peak-limit",
    "home.hot_by": "--hot-by",
}


@dataclass(frozen=True)
class HomeOptions:
    volume: float
    power: float
    standby: float
    sensor_heights: Sequence[float]
    t_min: float
    t_max: float
    mixing_valve: bool
    market: Path | None
    zone: str | None
    timezone: str
    vat: float
    fee: float
    publish_hour: int
    port: str | None
    fixed: float | None = None
    timed_fee: Sequence[str] = ()
    feed_in: float | None = None
    peak_limit: float | None = None
    hot_by: Sequence[str] = ()
    supply_hours: str | None = None
    cutoff: float | None = None
    second_heat_source: bool = False
    sensor_gain: float | None = None

    def settings(self, entry_factor: float = 1.0) -> dict[str, Any]:
        """The firmware's settings, with volume and standby loss entered as this multiple."""
        document = rig_settings(
            self.volume * entry_factor,
            self.power,
            self.standby * entry_factor,
            self.sensor_heights,
            posix_rule(self.timezone),
            t_min_c=self.t_min,
            t_max_c=self.t_max,
            mixing_valve=self.mixing_valve,
        )
        document["tank"] |= {
            "supply_hours": self.supply_hours,
            "cutoff_c": self.cutoff,
            "second_heat_source": self.second_heat_source,
        }
        for sensor in document["sensors"]:
            sensor["gain"] = self.sensor_gain
        if section := self._home_section():
            document["home"] = section
        try:
            parse(document)
        except SettingsError as error:
            key, _, why = str(error).partition(": ")
            key = key.partition("[")[0]
            why = why.replace("the same rom or ", "")
            why = why.replace("a mixing valve", "a mixing valve, declared with --mixing-valve")
            raise InputError(f"{_OPTION_OF_KEY.get(key, '--sensor-heights')}: {why}") from None
        return document

    def tariff(self) -> RetailTariff:
        if not 0 <= self.vat <= 100:
            raise InputError("--vat: must be a percentage from 0 to 100")
        if not -1000 <= self.fee <= 1000:
            raise InputError("--fee: must be from -1000 to 1000 ct/kWh")
        timezone = find_timezone(self.timezone)
        fees = parse(self.settings()).home.get("tariff", (None, ()))[1]
        if self.market is not None:
            market = read_market(self.market, timezone, self.zone)
            return RetailTariff(market, timezone, self.vat, self.fee, self.publish_hour, fees)
        if self.fixed is None:
            raise InputError("give prices with --market, or a fixed tariff with --fixed")
        span_s = (np.array([EARLIEST_S]), np.array([LATEST_S - EARLIEST_S]))
        free = Series(*span_s, np.zeros(1), "price_eur_mwh", "a fixed tariff")
        return RetailTariff(free, timezone, 0.0, self.fixed, timed_fees=fees, has_service=False)

    def _home_section(self) -> dict[str, Any]:
        try:
            wishes = [read_wish(text) for text in self.hot_by]
        except ValueError as error:
            raise InputError(f"--hot-by: {error}") from None
        section = {
            "fixed_ct_kwh": self.fixed,
            "fees": [_fee(text) for text in self.timed_fee] or None,
            "feed_in_ct_kwh": self.feed_in,
            "peak_limit_kw": self.peak_limit,
            "hot_by": wishes or None,
        }
        return {key: value for key, value in section.items() if value is not None}

    def board(
        self, settings: dict[str, Any], unique_id: bytes, log: IO[Any] | None
    ) -> AbstractContextManager[Board]:
        if self.port is None:
            return VirtualBoard(settings, unique_id, log=log)
        from tauheat_hil.rig.serial_board import SerialBoard

        return SerialBoard(self.port, settings, unique_id)


def _fee(text: str) -> dict[str, Any]:
    """An entry of `home.fees` from "5 Nov-Mar Mon-Fri 07:00-21:00"; each period may be left out."""
    amount, *periods = re.sub(r",\s+", ",", text).split() or [""]
    try:
        fee: dict[str, Any] = {"ct_kwh": float(amount.replace(",", "."))}
    except ValueError:
        raise InputError(f"--timed-fee {text!r}: write it like '5 Mon-Fri 07:00-21:00'") from None
    for period in periods:
        is_day = any(day.startswith(period[:3].lower()) for day in DAYS.split())
        key = "hours" if period[0].isdigit() else "days" if is_day else "months"
        fee[key] = f"{fee[key]},{period}" if key in fee else period
    return fee
