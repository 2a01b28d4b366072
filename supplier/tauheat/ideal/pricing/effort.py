"""The annealing schedule, from a problem's size alone.

Nothing here looks at the clock, so the same input always gives the same prices. The constants are
empirical, for 50 rows and hourly slots; the exponents scale them to other sizes. To fit them, run
`python -m benchmarks.annealing`, which varies each in turn and prints the error and the time.
"""

from tauheat.ideal.pricing.annealing import AnnealingSchedule
from tauheat.ideal.pricing.problem import Problem

_REFERENCE_ROWS = 50
_LOSS_RATE_SPREAD_PER_H = 0.01  # between the best and the worst insulated tanks

MOVES = 320_000
MOVES_SLOT_EXPONENT = -0.3
MAX_MOVES_FACTOR = 1.5
FIRST_TEMPERATURE = 0.08  # in points of error
TEMPERATURE_SLOT_EXPONENT = 0.7
COOLING_RATIO = 4.0
MIN_STEP = 2e-5  # as a share of the price
MAX_STEP = 1.5e-3
MAX_STEP_SLOT_EXPONENT = 1.9
MIN_STALE_ROWS = 2.5  # rows that plan again in a move
MIN_STALE_SHARE = 0.045
MAX_STALE_SHARE = 0.5


def full_search(problem: Problem) -> AnnealingSchedule:
    """The whole effort for one core; the steps of a search each take a share of it."""
    slot_h = float(problem.horizon.slot_h[problem.day].min())
    size = problem.tanks.rows / _REFERENCE_ROWS
    tick = 1 / problem.tariff.low_ticks
    # One tick between two slots changes the plans of the heaters whose loss rates it passes.
    stale_share = min(MAX_STALE_SHARE, MIN_STALE_SHARE + tick / slot_h / _LOSS_RATE_SPREAD_PER_H)
    usual_stale = max(MIN_STALE_ROWS, problem.tanks.rows * stale_share)
    moves = MOVES * min(MAX_MOVES_FACTOR, slot_h**MOVES_SLOT_EXPONENT)
    moves *= min(size, size**-0.5)  # small fleets need few moves, and large ones' cost more
    moves = moves * MIN_STALE_ROWS / usual_stale
    if slot_h >= 1 and not problem.ahead:
        moves /= 2  # with so few prices to find, more moves gain next to nothing
    hot = FIRST_TEMPERATURE * min(1.0, slot_h) ** TEMPERATURE_SLOT_EXPONENT / size**0.5
    least_step = max(tick, MIN_STEP * slot_h / size)
    most_step = max(2 * least_step, MAX_STEP * slot_h**MAX_STEP_SLOT_EXPONENT / size**0.5)
    cold = hot / COOLING_RATIO
    return AnnealingSchedule(
        int(moves), hot, cold, least_step, most_step, usual_stale, edge_cost=0.0
    )


def part_of(search: AnnealingSchedule, begin: float, end: float) -> AnnealingSchedule:
    """The stretch of a search between two shares of its length."""
    cooling = search.cold / search.hot
    return search._replace(
        moves=int(search.moves * (end - begin)),
        hot=search.hot * cooling**begin,
        cold=search.hot * cooling**end,
    )


def last_steps(search: AnnealingSchedule, share: float, edge_cost: float) -> AnnealingSchedule:
    """A short, cold search that also weighs knife edges."""
    return search._replace(
        moves=max(500, int(search.moves * share)),
        hot=search.cold,
        cold=search.cold / 3,
        usual_stale=1.5 * search.usual_stale,
        edge_cost=edge_cost,
    )
