"""The linear programs, in PuLP for CBC: one heater's bill, and a whole fleet's schedule."""

from typing import NamedTuple

import numpy as np
import pulp

from tauheat.ideal.tanks import Horizon, Tanks
from tauheat.support.arrays import FloatArray
from tauheat.support.errors import TauheatError

Variables = tuple[list[pulp.LpVariable], ...]  # [row][slot]


class FleetSchedule(NamedTuple):
    load_kw: FloatArray
    price: FloatArray  # the duals of the balance rows, per kWh
    heat_kwh: FloatArray  # [row, slot]


def follower_lp(
    price: FloatArray,
    slot_h: FloatArray,
    draw_kwh: FloatArray,
    low_kwh: FloatArray,
    high_kwh: FloatArray,
    start_kwh: float,
    power_kw: float,
    tau_h: float,
) -> FloatArray:
    """The cheapest duty per slot (Eqs. 5-7). The shared planner is held to this."""
    problem = pulp.LpProblem("follower", pulp.LpMinimize)
    duty, _ = _add_tank(problem, 0, slot_h, draw_kwh, low_kwh, high_kwh, start_kwh, power_kw, tau_h)
    problem.setObjective(_weighted(duty, price * slot_h * power_kw))
    _solve(problem)
    return _values(duty)


def fleet_lp(
    tanks: Tanks,
    horizon: Horizon,
    target_kw: FloatArray,
    over_price: FloatArray | float,
    under_price: FloatArray | float,
    drained: bool = False,
) -> FleetSchedule:
    """Control every heater, paying `over_price` a kWh above the target and earning `under_price`
    below it. The duals lie between the two, and under them each heater's plan is a cheapest one.
    `drained` tanks end at their minimum, as they do under any positive prices.
    """
    problem = pulp.LpProblem("fleet", pulp.LpMinimize)
    duties, heats, weights, unit_kw = _add_fleet(problem, tanks, horizon, drained)
    over = [problem.add_variable(f"over{slot}", 0) for slot in range(horizon.slots)]
    under = [problem.add_variable(f"under{slot}", 0) for slot in range(horizon.slots)]
    balance = [
        _weighted([*duty, over[slot], under[slot]], np.append(weights, (-1, 1)))
        == target_kw[slot] / unit_kw
        for slot, duty in enumerate(zip(*duties, strict=True))
    ]
    for row in balance:
        problem.addConstraint(row)
    costs = np.append(over_price * horizon.slot_h, -under_price * horizon.slot_h)
    problem.setObjective(_weighted(over + under, costs))
    _solve(problem, "barrier")  # several times faster here than the simplex method
    return FleetSchedule(
        target_kw + unit_kw * (_values(over) - _values(under)),
        -np.array([row.pi for row in balance]) / horizon.slot_h,
        np.array([_values(heat) for heat in heats]),
    )


def cheapest_lp(
    tanks: Tanks, horizon: Horizon, tier_kw: FloatArray, tier_price: FloatArray
) -> FloatArray:
    """The fleet's cheapest load, with every tank back at its minimum in the end.

    Power comes in tiers [tier, slot], each with a size and a price that rises from tier to tier.
    """
    problem = pulp.LpProblem("cheapest", pulp.LpMinimize)
    duties, _, weights, unit_kw = _add_fleet(problem, tanks, horizon, drained=True)
    bought = [
        [problem.add_variable(f"tier{slot}_{tier}", 0, size) for tier, size in enumerate(sizes)]
        for slot, sizes in enumerate((tier_kw.T / unit_kw).tolist())
    ]
    signs = np.append(weights, -np.ones(len(tier_kw)))
    for duty, tiers in zip(zip(*duties, strict=True), bought, strict=True):
        problem.addConstraint(_weighted([*duty, *tiers], signs) == 0)
    every = [tier for tiers in bought for tier in tiers]
    problem.setObjective(_weighted(every, (tier_price * horizon.slot_h).T.ravel()))
    _solve(problem, "barrier")
    load_kw: FloatArray = unit_kw * _values(every).reshape(horizon.slots, -1).sum(axis=1)
    return load_kw.clip(0.0)


def _add_fleet(
    problem: pulp.LpProblem, tanks: Tanks, horizon: Horizon, drained: bool
) -> tuple[Variables, Variables, FloatArray, float]:
    """Add all tanks. Return their duties and heats, and each one's power in a unit, also given."""
    ones = np.ones(horizon.slots)
    duties, heats = zip(
        *(
            _add_tank(
                problem,
                row,
                horizon.slot_h,
                tanks.daily_draw_kwh[row] * horizon.draw_share,
                tanks.low_kwh[row] * ones,
                tanks.high_kwh[row] * ones,
                tanks.start_kwh[row],
                tanks.power_kw[row],
                tanks.tau_h[row],
            )
            for row in range(tanks.rows)
        ),
        strict=True,
    )
    if drained:
        for heat in heats:
            heat[-1].upBound = heat[-1].lowBound
    # A mean row weighs one, so that CBC's absolute tolerances mean the same for any fleet size.
    unit_kw = float((tanks.heaters * tanks.power_kw).mean()) or 1.0
    weights = tanks.heaters * tanks.power_kw / unit_kw
    return duties, heats, weights, unit_kw


def _add_tank(
    problem: pulp.LpProblem,
    name: int,
    slot_h: FloatArray,
    draw_kwh: FloatArray,
    low_kwh: FloatArray,
    high_kwh: FloatArray,
    start_kwh: float,
    power_kw: float,
    tau_h: float,
) -> tuple[list[pulp.LpVariable], list[pulp.LpVariable]]:
    """Add one tank's duty and heat per slot, tied by Eq. 2.

    A bound that no plan can keep gives way to the nearest value in reach, as in the planner.
    """
    # Not the core's functions: tests hold those to this LP, which must be independent of them.
    kept = np.exp(-slot_h / tau_h)
    gain_h = -tau_h * np.expm1(-slot_h / tau_h)
    slots = np.column_stack(
        [kept, gain_h * power_kw, gain_h * draw_kwh / slot_h, low_kwh, high_kwh]
    )
    duty: list[pulp.LpVariable] = []
    heat: list[pulp.LpVariable] = []
    coldest = hottest = start_kwh = float(start_kwh)
    for slot, (keep, gain, drawn, low, high) in enumerate(slots.tolist()):
        coldest, hottest = keep * coldest - drawn, keep * hottest + gain - drawn
        hottest = min(hottest, max(high, coldest))
        coldest = max(coldest, min(low, hottest))
        duty.append(problem.add_variable(f"h{name}_{slot}", 0, 1))
        heat.append(problem.add_variable(f"x{name}_{slot}", coldest, hottest))
        terms = [(heat[slot], 1.0), (duty[slot], -gain)]
        if slot:
            terms.append((heat[slot - 1], -keep))
        given = -drawn if slot else keep * start_kwh - drawn
        problem.addConstraint(pulp.LpConstraint(terms, pulp.LpConstraintEQ, rhs=given))
    return duty, heat


def _weighted(variables: list[pulp.LpVariable], weights: FloatArray) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression(zip(variables, weights.tolist(), strict=True))


def _values(variables: list[pulp.LpVariable]) -> FloatArray:
    return np.array([variable.varValue for variable in variables], dtype=float)


def _solve(problem: pulp.LpProblem, *options: str) -> None:
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    try:
        status = problem.solve(
            pulp.COIN_CMD(path=bundled, msg=False, mip=False, options=list(options))
        )
    except (pulp.PulpSolverError, OSError) as error:
        raise TauheatError(f"the LP solver CBC did not run: {error}") from error
    if status != pulp.LpStatusOptimal:
        raise TauheatError(f"the LP solver CBC found no optimum: {pulp.LpStatus[status]}")
