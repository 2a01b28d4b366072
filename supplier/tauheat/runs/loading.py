"""Reading a run's files into a scenario."""

from math import inf
from pathlib import Path

from tauheat.ideal.reachable import SURPLUS_UNIT, ReachableTarget
from tauheat.model.days import DEFAULT_TIMEZONE, find_timezone
from tauheat.model.draws import DEFAULT_DRAWS
from tauheat.model.scenario import AnyPath, Scenario
from tauheat.readers.inputs import (
    read_caps,
    read_draws,
    read_fleet,
    read_metered,
    read_series,
    read_target,
)
from tauheat.readers.markets import read_market
from tauheat.support.errors import InputError


def load(
    fleet: AnyPath,
    *,
    market: AnyPath | None = None,
    target: AnyPath | None = None,
    draws: AnyPath | None = None,
    base_load: AnyPath | None = None,
    surplus: AnyPath | None = None,
    peak_cap_kw: float | None = None,
    zone: str | None = None,
    timezone: str = DEFAULT_TIMEZONE,
    slot_minutes: int | None = None,
    peak_cap_file: AnyPath | None = None,
    max_ramp_kw: float | None = None,
    imbalance_price: float | None = None,
) -> Scenario:
    """Read a run's files. The arguments are the command line's options of the same names.

    Parameters
    ----------
    fleet : path
        The heaters.
    market, target : path, optional
        Exchange prices from which the target is made, or a target in kW. With both, the target
        is followed and its cost is reported.
    draws : path, optional
        When in the day hot water is drawn.
    base_load : path, optional
        Other load in kW, which is subtracted from `target`.
    surplus : path, optional
        Wind or solar power to follow, in kW.
    peak_cap_kw : float, optional
        Keep the load under this. Without a target, aim at the least market cost.
    zone : str, optional
        The bidding zone, in a market file with several.
    timezone : str
        For local days.
    slot_minutes : int, optional
        By default as in the input.
    peak_cap_file : path, optional
        A cap for each slot, as ``start,cap_kw``. With `peak_cap_kw`, the lower of the two holds.
    max_ramp_kw : float, optional
        For real fleets: the most that the forecast may change from one slot to the next.
    imbalance_price : float, optional
        For real fleets: what a MWh off the position is expected to cost, beyond its market price.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If a file is unusable, or the arguments exclude each other.
    """
    if base_load and not target:
        raise InputError("--base-load is subtracted from a given schedule, so it needs --target")
    if target and surplus:
        raise InputError("--surplus makes a target, so it excludes --target")
    for name, size, unit in (
        ("peak-cap", peak_cap_kw, "kW"),
        ("max-ramp", max_ramp_kw, "kW"),
        ("imbalance-price", imbalance_price, "a MWh"),
    ):
        if size is not None and not 0 < size < inf:
            raise InputError(f"--{name} must be above 0 {unit}, not {size:g}")
    if slot_minutes is not None and not 5 <= slot_minutes <= 360:
        raise InputError(f"--slot must be 5 to 360 minutes, not {slot_minutes}")
    local = find_timezone(timezone)
    profile = read_draws(Path(draws)) if draws else DEFAULT_DRAWS
    shaped = surplus or peak_cap_kw or peak_cap_file
    return Scenario(
        read_fleet(Path(fleet)),
        local,
        read_market(Path(market), local, zone) if market else None,
        read_target(Path(target), local) if target else None,
        read_metered(Path(base_load), local) if base_load else None,
        profile,
        slot_minutes,
        str(fleet),
        ReachableTarget(profile, local) if shaped else None,
        read_series(Path(surplus), local, SURPLUS_UNIT, "power_kw") if surplus else None,
        peak_cap_kw,
        read_caps(Path(peak_cap_file), local) if peak_cap_file else None,
        max_ramp_kw,
        imbalance_price,
    )
