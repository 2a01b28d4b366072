"""What the chain of days does for ideal heaters."""

from collections import deque
from collections.abc import Callable

from tauheat.ideal.chain import Chain, extend, rolling_problem
from tauheat.ideal.pricing.problem import Problem
from tauheat.model.series import Series
from tauheat.model.tariff import Tariff
from tauheat.runs.chain import DayChain
from tauheat.support.arrays import FloatArray

Method = Callable[[Problem], FloatArray]


def price_days(
    days: DayChain[Chain | None],
    tariff: Tariff,
    method: Method,
    before: Chain | None = None,
    method_name: str = "",
) -> tuple[list[Series], Chain | None]:
    """Each day's prices, and the state after the last. `method_name` goes into the checkpoint."""
    scenario, priced = days.scenario, []

    def price_day(
        chain: Chain | None, target: Series, found: FloatArray | None
    ) -> tuple[Chain, FloatArray]:
        if found is None:
            problem = rolling_problem(scenario, target, tariff, chain)
            found = method(problem)[problem.day]
        priced.append(target.with_values(found, "price_ct_kwh"))
        return extend(scenario, chain, target, priced[-1]), found

    inputs = []
    if before:
        start_c = before.temperatures_for(scenario.fleet)
        inputs = [start_c, before.afternoon.values, before.usual_shape]
    (chain,) = deque(days.states(before, price_day, f"{method_name} {tariff}", inputs), maxlen=1)
    return priced, chain
