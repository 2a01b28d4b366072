"""Calibrating a fleet, and checking the fit on days that it has not seen."""

from datetime import timedelta

import numpy as np

from tauheat.model.days import instant_s, iso_time
from tauheat.model.scenario import Scenario
from tauheat.model.series import Series
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import InputError
from tauheat.twin.calibration.adjustment import DRAW, LOSS, MOST_FACTOR, adjusted
from tauheat.twin.calibration.fit import Fitter
from tauheat.twin.calibration.models import Model, ideal_model, twin_model
from tauheat.twin.calibration.result import Calibration
from tauheat.twin.readings import MeterReadings

MOST_DAYS = 28
_LEAD_DAYS = 2  # played before the first day that counts, so that tanks forget how they started
_LEAST_READINGS = 12
_FOLDS = 3
_WORTHWHILE = 0.9  # of the error on days left out, for a change of the profile to be kept
_POOR_PERCENT = 20.0


def fit_fleet(
    scenario: Scenario, prices: Series, metered: Series, learned_days: int | None = None
) -> Calibration:
    """Fit ideal heaters or, given how long controllers had learned before the prices, the twin."""
    model, readings = _model_and_readings(scenario, prices, metered, learned_days)
    fitter, weight = Fitter(model, readings), readings.length_s / 3600
    given_miss = fitter.miss(fitter.start)
    _check_level(float(np.average(given_miss, weights=weight)) + 1, metered)
    vector, held_out = fitter.fit_basics(weight), None
    if len(readings.days) > 1:
        held_out, weekends = _cross_validate(fitter, readings, weight)
        if weekends is not None:
            vector = fitter.fit_profile(vector, weekends, weight)
    errors = _error(given_miss, weight), _error(fitter.miss(vector), weight), held_out
    warnings = _warnings(vector, *errors[1:], realistic=learned_days is not None)
    return Calibration(adjusted(scenario, vector), vector, readings.days, *errors, warnings)


def _model_and_readings(
    scenario: Scenario, prices: Series, metered: Series, learned_days: int | None
) -> tuple[Model, MeterReadings]:
    """For the latest days that have both prices and readings."""
    timezone = scenario.timezone
    days = _usable(MeterReadings(metered, prices, timezone), prices, metered, scenario).days
    days = [day for day in days if (days[-1] - day).days < MOST_DAYS]
    counted = _between(metered, instant_s(days[0], 0, timezone), metered.end_s[-1])
    span = (days[0] - timedelta(days=_LEAD_DAYS), days[-1] + timedelta(days=2))
    played = _between(prices, *(instant_s(day, 0, timezone) for day in span))
    if learned_days is None:
        model = ideal_model(scenario, played)
    else:
        skipped = (played.days(timezone)[0] - prices.days(timezone)[0]).days
        model = twin_model(scenario, played, learned_days + skipped)
    priced = MeterReadings(counted, played, timezone).metered
    return model, _usable(MeterReadings(priced, model.slots, timezone), prices, metered, scenario)


def _cross_validate(
    fitter: Fitter, readings: MeterReadings, weight: FloatArray
) -> tuple[float, bool | None]:
    """The least error on days left out, and its profile: None if kept, else if weekends differ."""
    fold = readings.day_number % _FOLDS
    weights = [weight * (fold != left_out) for left_out in range(fold.max() + 1)]
    basics = [fitter.fit_basics(kept) for kept in weights]

    def unseen_error(fits: list[FloatArray]) -> float:
        return _error(np.choose(fold, [fitter.miss(fit) for fit in fits]), weight)

    least, chosen = unseen_error(basics), None
    weekend_days = sum(day.weekday() >= 5 for day in readings.days)
    for weekends in (False, True) if 1 < weekend_days < len(readings.days) else (False,):
        pairs = zip(basics, weights, strict=True)
        error = unseen_error([fitter.fit_profile(fit, weekends, kept) for fit, kept in pairs])
        if error < _WORTHWHILE * least:
            least, chosen = error, weekends
    return least, chosen


def _error(miss: FloatArray, weight: FloatArray) -> float:
    return float(100 * np.average(np.abs(miss), weights=weight))


def _between(series: Series, begin_s: int, end_s: int) -> Series:
    return series.slots(*np.searchsorted(series.start_s, [begin_s, end_s]).tolist())


def _usable(
    readings: MeterReadings, prices: Series, metered: Series, scenario: Scenario
) -> MeterReadings:
    def span(series: Series) -> str:
        ends_s = (series.start_s[0], series.end_s[-1])
        return " to ".join(iso_time(time_s, scenario.timezone) for time_s in ends_s)

    if len(readings.load_kw) < _LEAST_READINGS:
        raise InputError(
            f"{metered.source}: it has readings for {len(readings.load_kw)} priced slots, and "
            f"{_LEAST_READINGS} are needed. It runs from {span(metered)}, and {prices.source} "
            f"from {span(prices)}"
        )
    if not readings.load_kw.sum() > 0:
        raise InputError(f"{metered.source}: it shows no load in the priced slots")
    return readings


def _check_level(modelled_per_metered: float, metered: Series) -> None:
    if not 1 / MOST_FACTOR < modelled_per_metered < MOST_FACTOR:
        raise InputError(
            f"{metered.source}: the fleet would use {modelled_per_metered:.3g} times the energy "
            "that was metered; check that the file is in kW, and the fleet's count column"
        )


def _warnings(
    vector: FloatArray, fitted: float, held_out: float | None, realistic: bool
) -> tuple[str, ...]:
    warnings = []
    if held_out is None:
        warnings.append("a single day cannot be checked against days left out; meter five or more")
    if max(fitted, held_out or 0.0) > _POOR_PERCENT:
        hint = "" if realistic else "; for real tanks, try --realistic"
        warnings.append(f"the fit is poor: check that prices and readings belong together{hint}")
    if np.abs(vector[[LOSS, DRAW]]).max() > np.log(2.0):
        warnings.append("losses or draws moved by a factor of over two; check the fleet file")
    return tuple(warnings)
