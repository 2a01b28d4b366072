"""A small private noise on the prices that a controller plans with.

Identical optimisers all take the same cheapest slot. With dither they part, and a fleet's load
becomes a smooth function of the price. The noise is fixed by the device and the instant, so a
new plan sees the same noise as the last. Every product stays a small integer on MicroPython.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.buffers import Floats

# Chosen by trial: more noise smooths a fleet's load, and costs each household more.
# `python -m benchmarks.dither` measures both.
LIMIT = 0.039  # no price moves by a larger share; the standard deviation is a third of it
KNOT_S = 5400  # the noise is linear between independent values this far apart
LEAST_LEVEL_CT = 10.0  # prices nearer to zero move as far as this one, so free hours part too
_FULL_RANGE = 0.06  # where prices differ by a smaller share, the dither fades
_FLAT_SHARE = 0.6  # to this share of itself on a flat price
_PRIME = 1_000_003


def apply(price: "Floats", slots: int, start_s: int, slot_s: int, phase: float) -> None:
    """Dither the prices of equal slots from Unix time `start_s`, for the device of this phase."""
    limit = strength(price, slots)
    seed = int(phase * _PRIME + 0.5)
    knot = start_s // KNOT_S
    into_s = start_s % KNOT_S + slot_s // 2 + _hash(seed, 0) % KNOT_S
    left, right = _value(seed, knot), _value(seed, knot + 1)
    for slot in range(slots):
        while into_s >= KNOT_S:
            into_s -= KNOT_S
            knot += 1
            left, right = right, _value(seed, knot + 1)
        price[slot] = moved(price[slot], limit * (left + (right - left) * into_s / KNOT_S))
        into_s += slot_s


def strength(price: "Floats", slots: int) -> float:
    """The largest share by which these prices move. On a flat price dither only wastes heat."""
    low = high = price[0]
    for slot in range(slots):
        low = min(low, price[slot])
        high = max(high, price[slot])
    varied = (high - low) / max(LEAST_LEVEL_CT, abs(high)) / _FULL_RANGE
    return LIMIT * min(1.0, max(_FLAT_SHARE, varied))


def moved(price: float, share: float) -> float:
    return price + share * max(LEAST_LEVEL_CT, abs(price))


def _value(seed: int, knot: int) -> float:
    """Between -1 and 1, with a triangular density."""
    state = _hash(seed, knot) % 1_000_000
    return (state % 1000 + state // 1000 - 999) / 1000


def _hash(seed: int, knot: int) -> int:
    state = (seed + knot % _PRIME * 1021) % _PRIME
    for _ in range(3):
        state = ((state ^ (state >> 7)) * 1021 + 1) % _PRIME
    return state
