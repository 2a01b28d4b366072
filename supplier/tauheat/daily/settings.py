"""What the daily job is told. The names are those of the commands' options."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from tauheat.model.tariff import Tariff
from tauheat.support.errors import InputError

_MOST_PRICE = 50_000


@dataclass(frozen=True)
class Limits:
    """Past these the job holds a day back, unless the check's name is in `accepted`."""

    plausible_ct_kwh: tuple[float, float]
    max_error_percent: float
    max_peak_kw: float | None
    accepted: frozenset[str]
    max_over_cap_percent: float | None = None  # for a cap that changes by the slot

    def __post_init__(self) -> None:
        least, most = self.plausible_ct_kwh
        if not least < most:
            raise InputError(f"plausible-prices must rise, and are {least:g} and {most:g}")
        for name, limit in (("max-error", self.max_error_percent), ("max-peak", self.max_peak_kw)):
            if limit is not None and not limit > 0:
                raise InputError(f"{name} must be above 0, not {limit:g}")


@dataclass(frozen=True)
class Metering:
    """What the exports in metered/ and comparison/ measure."""

    options: Mapping[str, Any]  # of `read_meters`
    more_exports: Path | None = None
    homes: float | None = None  # by default, as many as the fleet has heaters
    whole_homes: bool = False
    comparison_homes: float | None = None
    comparison_heaters: bool = False


@dataclass(frozen=True)
class JobSettings:
    timezone: ZoneInfo
    fetch: Mapping[str, Any]  # arguments of `fetch_days`
    scenario: Mapping[str, Any]  # arguments of `load`
    tariff: Tariff
    realistic: bool
    model: Mapping[str, Any]  # further arguments of `price_realistic` or `price`
    publish: Mapping[str, Any]  # options of `tauheat publish`
    limits: Limits
    metering: Metering
    imbalance_price_per_mwh: float | None = None
    mean_price_ct_kwh: float | None = None  # if given, the band only sets the prices' ratio

    def __post_init__(self) -> None:
        prices = {
            "mean-price": self.mean_price_ct_kwh,
            "imbalance-price": self.imbalance_price_per_mwh,
        }
        for name, price in prices.items():
            if price is not None and not 0 < price <= _MOST_PRICE:
                raise InputError(
                    f"{name} must be above 0 and at most {_MOST_PRICE:,}, not {price:g}"
                )
