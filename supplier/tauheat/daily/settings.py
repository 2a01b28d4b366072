"""What the daily job is told. The names are those of the commands' options."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from tauheat.model.tariff import Tariff
from tauheat.support.errors import InputError

_MOST_PRICE = 50_000
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]{0,6}|\.[0-9]{1,6})")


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
    homes_per_meter: float | None = None  # by default, the meters' load shows it

    @property
    def gaps(self) -> str:
        return str(self.options.get("gaps") or "scale").lower()


@dataclass(frozen=True)
class BillingTerms:
    """What customers are charged beside the published prices."""

    fallback_ct_kwh: Decimal | None = None  # while no published price is in force
    fee_ct_kwh: Decimal = Decimal(0)
    standing_ct_per_day: Decimal = Decimal(0)
    vat_percent: Decimal = Decimal(0)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "BillingTerms":
        """From the options of `tauheat bill`, with exactly the digits that were given."""
        return cls(
            _decimal(options, "fallback_price", -_MOST_PRICE, _MOST_PRICE),
            _decimal(options, "fee", -_MOST_PRICE, _MOST_PRICE) or Decimal(0),
            _decimal(options, "standing_charge", -_MOST_PRICE, _MOST_PRICE) or Decimal(0),
            _decimal(options, "vat", 0, 100) or Decimal(0),
        )


def _decimal(options: Mapping[str, Any], name: str, least: int, most: int) -> Decimal | None:
    if (given := options.get(name)) is None:
        return None
    text = str(given).strip().replace(",", ".")
    if not (_DECIMAL.fullmatch(text) and least <= Decimal(text) <= most):
        raise InputError(
            f"{name.replace('_', '-')} must be a number from {least:,} to {most:,} with at most "
            f"six decimals, not {str(given)!r}"
        )
    return Decimal(text)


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
    terms: BillingTerms = BillingTerms()
    # The options that are set for reading "market", "imbalance" and "target" files.
    reading: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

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
