"""A home as the options of `hil run` and `hil bridge` describe it, checked."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from tauheat import InputError
from tauheat.toolkit import find_timezone, read_market
from tauheat_fw.settings.config import SettingsError
from tauheat_fw.settings.parser import parse
from tauheat_hil.flashing.zones import posix_rule
from tauheat_hil.rig.tariff import RetailTariff
from tauheat_hil.virtual_board.stepped import Board, VirtualBoard, rig_settings

_OPTION_OF_KEY = {
    "tank.volume_l": "--volume",
    "tank.power_kw": "--power",
    "tank.standby_kwh_per_day": "--standby",
    "tank.t_min_c": "--t-min",
    "tank.t_max_c": "--t-max",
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
    market: Path
    zone: str | None
    timezone: str
    vat: float
    fee: float
    publish_hour: int
    port: str | None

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
        try:
            parse(document)
        except SettingsError as error:
            key, _, why = str(error).partition(": ")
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
        market = read_market(self.market, timezone, self.zone)
        return RetailTariff(market, timezone, self.vat, self.fee, self.publish_hour)

    def board(
        self, settings: dict[str, Any], unique_id: bytes, log: IO[Any] | None
    ) -> AbstractContextManager[Board]:
        if self.port is None:
            return VirtualBoard(settings, unique_id, log=log)
        from tauheat_hil.rig.serial_board import SerialBoard

        return SerialBoard(self.port, settings, unique_id)
