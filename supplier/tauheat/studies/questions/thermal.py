"""Can other thermostatic loads follow the same price, through the same planner?

The planner needs only a store that leaks in proportion to its content. A freezer stores cold, and
a heat pump's buffer stores heat. Both are counted in kWh of electricity, at a constant coefficient
of performance. The devices are synthetic, with sizes that we assume.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tauheat.ideal.floor import direct_control
from tauheat.ideal.response import respond
from tauheat.ideal.tanks import Tanks
from tauheat.model.measures import error_percent
from tauheat.studies.cases import Case
from tauheat.studies.finding import Finding, mean
from tauheat.support.arrays import FloatArray
from tauheat_core.tank import WATER_KWH_PER_L_K

FREEZERS = 50
BUFFERS = 10
_ROOM_C = 20.0


def freezers(random: np.random.Generator) -> Tanks:
    """Between −18 and −26 °C, with 30 to 90 kg of food at 2 kJ/(kg K) and 1 to 1.6 W/K of leak."""
    performance = 1.5
    capacity_kwh_per_k = random.uniform(30, 90, FREEZERS) * 2 / 3600
    tau_h = capacity_kwh_per_k / random.uniform(1.0e-3, 1.6e-3, FREEZERS)
    low_kwh, high_kwh = (capacity_kwh_per_k * (_ROOM_C - t_c) / performance for t_c in (-18, -26))
    ones = np.ones(FREEZERS)
    return Tanks(tau_h, 0.12 * ones, low_kwh, high_kwh, 0 * ones, low_kwh, ones)


def buffers(random: np.random.Generator) -> Tanks:
    """500 to 1,000 l between 35 and 55 °C, of which a house takes 30 to 60 kWh of heat a day."""
    performance = 3.0
    capacity_kwh_per_k = random.uniform(500, 1000, BUFFERS) * WATER_KWH_PER_L_K
    tau_h = capacity_kwh_per_k / random.uniform(2.2e-3, 3.4e-3, BUFFERS)
    low_kwh, high_kwh = (capacity_kwh_per_k * (t_c - _ROOM_C) / performance for t_c in (35, 55))
    daily_kwh, ones = random.uniform(30, 60, BUFFERS) / performance, np.ones(BUFFERS)
    return Tanks(tau_h, 3.0 * ones, low_kwh, high_kwh, daily_kwh, low_kwh, ones)


def study(cases: list[Case]) -> list[Finding]:
    kinds: dict[str, Callable[[np.random.Generator], Tanks]] = {
        f"{FREEZERS} freezers": freezers,
        f"{BUFFERS} buffer tanks": buffers,
    }
    header = [
        "Median τ, h",
        "Share of energy, %",
        "Shifted, %",
        "Heaters' prices",
        "Priced together",
    ]
    rows = [["Beside the heaters", *header, "Floor"]]
    for name, make in kinds.items():
        found = np.array([_measure(case, make(np.random.default_rng(case.seed))) for case in cases])
        rows.append([name, *(mean(column) for column in found.T)])
    text = (
        "Shifted is the share of the other loads' energy that the heaters' prices move to other "
        "slots. The last three columns are errors of the sum, against the same shape of target "
        "scaled to the sum's need. Buffers are drawn on at the same hours as hot water."
    )
    return [Finding("Other thermostatic loads", text, rows)]


def _measure(case: Case, others: Tanks) -> list[float]:
    alone, slot_h = case.problem, case.target.length_h
    flat_kw = respond(others, alone.horizon, np.ones(len(slot_h))).load_kw
    share = flat_kw @ slot_h / ((flat_kw + alone.target_kw) @ slot_h)
    tanks = Tanks(*(np.append(*pair) for pair in zip(alone.tanks, others, strict=True)))
    both = replace(alone, tanks=tanks, target_kw=alone.target_kw / (1 - share))

    def error(load_kw: FloatArray) -> float:
        return error_percent(load_kw, both.target_kw, slot_h)

    return [
        float(np.median(others.tau_h)),
        100 * float(share),
        error_percent(respond(others, alone.horizon, case.price).load_kw, flat_kw, slot_h) / 2,
        error(both.load_kw(case.price)),
        error(both.load_kw(case.method(both))),
        error(direct_control(tanks, both.horizon, both.target_kw).load_kw),
    ]
