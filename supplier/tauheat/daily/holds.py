"""Holding back a day that looks wrong, since published prices cannot be changed."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from tauheat.daily.notices import warn
from tauheat.daily.settings import Limits
from tauheat.model.plausibility import implausible_prices
from tauheat.model.tariff import Tariff
from tauheat.publishing.runs import read_run, read_summary
from tauheat.support.errors import HeldError

_LEAST_BAND_RATIO = 1.01  # a tank loses about as much of its heat in an hour


class Hold(NamedTuple):
    check: str  # band, market, coverage, error or peak; --accept-CHECK overrules it
    cause: str
    remedy: str


def tariff_holds(tariff: Tariff, limits: Limits) -> Iterator[Hold]:
    yield from _price_holds(tariff.min_price, tariff.max_price, limits)
    if tariff.high < _LEAST_BAND_RATIO * tariff.low:
        cause = f"the band of {tariff.low:g} to {tariff.high:g} ct/kWh is too narrow to steer"
        yield Hold("band", cause, "move min-price and max-price apart in tauheat.toml")


def _price_holds(low_ct_kwh: float, high_ct_kwh: float, limits: Limits) -> Iterator[Hold]:
    if cause := implausible_prices(low_ct_kwh, high_ct_kwh, limits.plausible_ct_kwh):
        remedy = (
            "mend min-price, max-price or mean-price in tauheat.toml; for another currency, set "
            "plausible-prices in [daily]"
        )
        yield Hold("band", f"the band is implausible: {cause}", remedy)


def run_holds(run: Path, limits: Limits) -> Iterator[Hold]:
    """What is wrong with a saved run."""
    summary = read_summary(run)
    prices = [slot.price_ct_kwh for slot in read_run(run)[0]]
    yield from _price_holds(min(prices), max(prices), limits)
    look = f"look at {run / 'report.html'}, and mend the input or raise"
    error, peak_kw = summary.get("error_percent"), summary.get("peak_kw")
    if error is not None and not error <= limits.max_error_percent:
        cause = (
            f"the forecast misses the target with an error of {error:,.1f}%, and the limit is "
            f"{limits.max_error_percent:g}%"
        )
        yield Hold("error", cause, f"{look} max-error in [daily]")
    if peak_kw is not None and limits.max_peak_kw and not peak_kw <= limits.max_peak_kw:
        cause = f"the forecast's peak is {peak_kw:,.1f} kW, and the limit {limits.max_peak_kw:,g}"
        yield Hold("peak", cause, f"{look} max-peak in [daily]")
    over, most = summary.get("over_cap_percent"), limits.max_over_cap_percent
    if over and most and over > most:
        yield Hold("peak", f"the forecast passes a slot's cap by {over:,.1f}%", f"{look} that cap")


def enforce(holds: Iterable[Hold], limits: Limits, day: date, is_bid: bool = False) -> list[str]:
    """Raise unless every hold is overruled. Returns the names of those that were."""
    found = list(holds)
    if standing := [hold for hold in found if hold.check not in limits.accepted]:
        checks = sorted({hold.check for hold in standing} | limits.accepted)
        lines = [f"{day} is held back, and nothing was published:"]
        if is_bid:
            lines = [f"The bid for {day} is held back, and there is nothing to buy yet:"]
        lines += [f"  - {hold.cause}\n    To put it right: {hold.remedy}" for hold in standing]
        flags = " ".join(f"--accept-{check}" for check in checks)
        lines.append(f"To overrule the hold, run the job again with {flags}")
        raise HeldError("\n".join(lines))
    for hold in found:
        warn(f"overruled: {hold.cause}")
    return [hold.check for hold in found]
