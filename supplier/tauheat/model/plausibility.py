"""Inputs that are valid but probably not meant. Each check gives its cause in words, or None."""

from datetime import date

import numpy as np

from tauheat.model.series import Series

PLAUSIBLE_CT_KWH = (5.0, 100.0)  # retail prices, in hundredths of these currencies
PLAUSIBLE_CURRENCIES = ("EUR", "GBP", "CHF")
# German and Austrian auctions of 2016 and 2024 to 2026 kept one price for 8 hours at most.
_FLAT_HOURS = 20
_PADDED_HOURS = 10
# (the target's energy over the fleet's need, what would explain that)
_UNIT_MISTAKES = ((1e-6, "GW"), (1e-3, "MW"), (1e3, "W"))
_UNIT_TOLERANCE = 10
_ENERGY_TOLERANCE = 1.5


def implausible_prices(
    low_ct_kwh: float, high_ct_kwh: float, plausible: tuple[float, float] = PLAUSIBLE_CT_KWH
) -> str | None:
    """Whether a range of retail prices looks mistyped."""
    least, most = plausible
    prices = f"prices of {low_ct_kwh:g} to {high_ct_kwh:g} ct/kWh"
    if high_ct_kwh > most:
        hint = "; are they ten times too high, or per MWh?" * (high_ct_kwh <= 10 * most)
        return f"{prices} go above the plausible {most:g} ct/kWh{hint}"
    if low_ct_kwh < least:
        in_euros = least <= 100 * low_ct_kwh <= most
        hint = f"; were they typed in euros? {low_ct_kwh:g} EUR is {100 * low_ct_kwh:g} ct"
        return f"{prices} go below the plausible {least:g} ct/kWh{hint * in_euros}"
    return None


def implausible_market(market_day: Series, day: date) -> str | None:
    """Whether a day of market prices looks like a source's stand-in for missing ones."""
    values, length_h = market_day.values, market_day.length_h
    prices, which = np.unique(values.round(2), return_inverse=True)
    hours = np.bincount(which, length_h)
    if hours.max() >= _FLAT_HOURS:
        span = "the whole day" if len(prices) == 1 else f"{hours.max():g} hours"
        return (
            f"{market_day.source}: {day} is flat, with one price ({prices[hours.argmax()]:g}) for "
            f"{span}, which is not what an auction gives"
        )
    zeros_h = length_h[np.flatnonzero(values)[-1] + 1 :].sum()
    if zeros_h >= _PADDED_HOURS:
        return (
            f"{market_day.source}: {day} ends with {zeros_h:g} hours at a price of 0, like a "
            "partial day that was padded"
        )
    return None


def implausible_target(target: Series, target_kwh: float, needed_kwh: float) -> str | None:
    """Whether a target's energy is so far from the fleet's need that its unit may be wrong."""
    if not (target_kwh > 0 and needed_kwh > 0):
        return None
    ratio, slot_h = target_kwh / needed_kwh, float(target.length_h[0])
    units = [unit for scale, unit in _UNIT_MISTAKES if _is_near(ratio, scale, _UNIT_TOLERANCE)]
    if slot_h < 0.5 and _is_near(ratio, slot_h, _ENERGY_TOLERANCE):
        units.append("kWh a slot")
    if not units:
        return None
    return (
        f"{target.source}: the target adds up to {target_kwh:,.2f} kWh, and the fleet needs about "
        f"{needed_kwh:,.0f}. Is it in {units[0]}? It was read as kW"
    )


def _is_near(value: float, other: float, factor: float) -> bool:
    return other / factor <= value <= other * factor
