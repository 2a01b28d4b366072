"""The paper's experiments on a single tank: its example plan (Fig. 2) and Monte Carlo (Fig. 6)."""

from typing import NamedTuple

import numpy as np

from tauheat.ideal.response import Response, respond
from tauheat.ideal.tanks import Horizon, tanks_of, temperatures_c
from tauheat.model.draws import DEFAULT_DRAWS
from tauheat.model.fleet import Fleet, make_fleet
from tauheat.model.measures import error_percent
from tauheat.support.arrays import FloatArray
from tauheat_core.effective import effective_prices, tau_prices

SLOTS = 24
PROFILES = 1000
_DRAWS_PER_DAY = 10
_DEMAND_DEVIATION = 0.25
_SLOT_H = np.ones(SLOTS)
_AVERAGE_SHARES = DEFAULT_DRAWS.shares / DEFAULT_DRAWS.shares.sum()
# The paper gives the volume; the standby loss is that of a middling generated tank.
CLUSTER = make_fleet(np.array([65.0]), np.array([0.75]))
# The slots, counted from one, in which the price grows fast enough for the tank to heat ahead.
_TWICE = (*range(5, 11), *range(16, 20))
_CASES = {
    "minimum": (),
    "maximum": tuple(range(1, SLOTS + 1)),
    "twice": (*range(1, 8), 15, 16, 17, 18, 19),
}


class Example(NamedTuple):
    tau_h: float
    price_tau_h: FloatArray
    effective_price: FloatArray
    duty: FloatArray
    t_c: FloatArray


class ModelGap(NamedTuple):
    """Duty per slot."""

    average_model: FloatArray
    profiles: FloatArray  # [profile, slot]

    @property
    def error_percent(self) -> float:
        return error_percent(self.profiles.mean(axis=0), self.average_model, _SLOT_H)

    def peak_percent(self, slots: slice) -> float:
        """The mean profile's peak within these slots, as a share of the average model's."""
        return float(
            100 * self.profiles.mean(axis=0)[slots].max() / self.average_model[slots].max()
        )


class MonteCarlo(NamedTuple):
    draws_l: FloatArray  # [profile, slot]
    cases: dict[str, ModelGap]


def example() -> Example:
    """Two changes from holding the minimum to heating ahead, in slots 5 and 16."""
    tank = make_fleet(np.array([80.0]), np.array([0.85]))
    tau_h = float(tank.tau_h[0])
    price_tau_h, price = _prices(tau_h, _TWICE)
    effective = np.zeros(SLOTS)
    effective_prices(price, _SLOT_H, tau_h, effective)
    plan = _plan(tank, _AVERAGE_SHARES, price)
    t_c = temperatures_c(tank, plan.band_heat_kwh[0])
    return Example(tau_h, price_tau_h, effective, plan.load_kw / tank.power_kw, t_c)


def monte_carlo() -> MonteCarlo:
    """Each profile is ten equal draws, whose slots are drawn from the average profile."""
    random = np.random.default_rng(0)
    demand = np.maximum(0.0, random.normal(1, _DEMAND_DEVIATION, (PROFILES, 1)))
    shares = demand * random.multinomial(_DRAWS_PER_DAY, _AVERAGE_SHARES, PROFILES) / _DRAWS_PER_DAY
    cases = {}
    for name, ahead in _CASES.items():
        _, price = _prices(float(CLUSTER.tau_h[0]), ahead)
        loads_kw = [_plan(CLUSTER, row, price).load_kw for row in (_AVERAGE_SHARES, *shares)]
        duty = np.array(loads_kw) / CLUSTER.power_kw
        cases[name] = ModelGap(duty[0], duty[1:])
    return MonteCarlo(shares * CLUSTER.daily_draw_l, cases)


def tank_numbers(plan: Example, sample: MonteCarlo) -> dict[str, float]:
    """By their keys in claims.toml."""
    demand = sample.draws_l.sum(axis=1) / CLUSTER.daily_draw_l
    twice = sample.cases["twice"]
    return {
        "first_change_duty": plan.duty[4],
        "second_change_duty": plan.duty[15],
        "slots_at_maximum": float(np.sum(plan.t_c[5:] > 69.99)),
        "demand_mean": float(demand.mean()),
        "demand_deviation": float(demand.std()),
        **{f"{name}_error": case.error_percent for name, case in sample.cases.items()},
        "first_peak": twice.peak_percent(slice(0, 12)),
        "second_peak": twice.peak_percent(slice(12, SLOTS)),
    }


def _prices(tau_h: float, ahead: tuple[int, ...]) -> tuple[FloatArray, FloatArray]:
    """τ^p and the price (Eq. 12). The effective price falls more gently than it rises."""
    price_tau_h = np.where(np.isin(np.arange(1, SLOTS + 1), ahead), 0.8 * tau_h, 1.25 * tau_h)
    price = np.zeros(SLOTS)
    tau_prices(1.0, price_tau_h, _SLOT_H, price)
    return price_tau_h, price


def _plan(tank: Fleet, shares: FloatArray, price: FloatArray) -> Response:
    return respond(tanks_of(tank), Horizon(_SLOT_H, shares), price)
