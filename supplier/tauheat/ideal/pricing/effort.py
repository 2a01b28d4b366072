"""How long, how hot and how far to search, from a problem's size alone.

Nothing here looks at the clock, so the same input always gives the same prices. The constants
were tuned on real markets, around a fleet of 50 rows with hourly slots.
"""

from tauheat.ideal.pricing.problem import Problem
from tauheat.ideal.pricing.walk import Schedule

_USUAL_ROWS = 50
_USUAL_MOVES = 320_000
_LOSS_RATE_SPREAD_PER_H = 0.01  # between the best and the worst insulated tanks


def full_search(problem: Problem) -> Schedule:
    """The whole effort for one core; the steps of a search each take a share of it."""
    slot_h = float(problem.horizon.slot_h[problem.day].min())
    size = problem.tanks.rows / _USUAL_ROWS
    tick = 1 / problem.tariff.low_ticks
    # One tick between two slots sways the heaters whose loss rates it passes.
    swayed = min(0.5, 0.045 + tick / slot_h / _LOSS_RATE_SPREAD_PER_H)
    usual_stale = max(2.5, problem.tanks.rows * swayed)
    moves = _USUAL_MOVES * min(1.5, slot_h**-0.3) * min(size, size**-0.5) * 2.5 / usual_stale
    if slot_h >= 1 and not problem.ahead:
        moves /= 2  # with so few prices to find, more moves gain next to nothing
    hot = 0.08 * min(1.0, slot_h) ** 0.7 / size**0.5
    least_step = max(tick, 2e-5 * slot_h / size)
    most_step = max(2 * least_step, 1.5e-3 * slot_h**1.9 / size**0.5)
    return Schedule(int(moves), hot, hot / 4, least_step, most_step, usual_stale, edge_cost=0.0)


def part_of(search: Schedule, begin: float, end: float) -> Schedule:
    """The stretch of a search between two shares of its length."""
    cooling = search.cold / search.hot
    return search._replace(
        moves=int(search.moves * (end - begin)),
        hot=search.hot * cooling**begin,
        cold=search.hot * cooling**end,
    )


def last_steps(search: Schedule, share: float, edge_cost: float) -> Schedule:
    """A short, cold search that also weighs knife edges."""
    return search._replace(
        moves=max(500, int(search.moves * share)),
        hot=search.cold,
        cold=search.cold / 3,
        usual_stale=1.5 * search.usual_stale,
        edge_cost=edge_cost,
    )
