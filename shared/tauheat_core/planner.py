"""The cheapest heating plan for one tank: the optimum of Eqs. 5-7, found without a solver.

This one function is flashed to controllers and compiled by numba for the supplier, so it
allocates nothing and works on the caller's buffers. docs/model.md proves it optimal.
"""

from tauheat_core.tank import slot_factors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_core.buffers import Floats, Ints

WORK_PER_SLOT = 3


def plan(
    slots: int,
    price: "Floats",
    slot_h: "Floats",
    draw_kwh: "Floats",
    low_kwh: "Floats",
    high_kwh: "Floats",
    start_kwh: float,
    power_kw: float,
    tau_h: float,
    duty: "Floats",
    work: "Floats",
    queue: "Ints",
) -> float:
    """Write the share of each slot to heat into `duty`, and return the worst shortfall in kWh.

    Heat is counted above room temperature. `low_kwh` and `high_kwh` bound it at the end of each
    slot; where they cross, the upper bound wins. An element too weak for a lower bound heats flat
    out, and a tank above its upper bound waits. `work` needs WORK_PER_SLOT floats a slot and
    `queue` one integer.
    """
    # Heat is valued as of time zero, by dividing it by the share that has been `kept` since.
    # Losses then vanish: each slot is an offer of some size at some unit cost. The open offers
    # are queue[head:tail], cheapest first; `work` holds their cost, size and what is left.
    size_at = slots
    left_at = 2 * slots
    head = tail = 0
    kept = 1.0
    stored = start_kwh  # with what has been bought so far
    offered = shortfall_kwh = 0.0
    span_h = lost = arrives = 0.0
    for slot in range(slots):
        if slot_h[slot] != span_h:
            span_h = slot_h[slot]
            lost, arrives = slot_factors(tau_h, span_h)
        kept -= kept * lost
        worth = 1.0 / kept
        stored -= draw_kwh[slot] * arrives * worth
        cost = price[slot] * kept / arrives
        size = power_kw * span_h * arrives * worth
        work[slot] = cost
        work[size_at + slot] = work[left_at + slot] = size
        duty[slot] = 0.0
        offered += size

        cost = work[slot]  # as the buffer rounded it, so that equal costs compare equal
        place = tail
        while place > head and work[queue[place - 1]] >= cost:  # on a tie the later slot leads
            queue[place] = queue[place - 1]
            place -= 1
        queue[place] = slot
        tail += 1

        high = high_kwh[slot] * worth
        missing = min(low_kwh[slot] * worth, high) - stored
        while missing > 0.0 and head < tail:
            cheapest = queue[head]
            amount = work[left_at + cheapest]
            if amount > missing:
                amount = missing
                work[left_at + cheapest] -= amount
            else:
                head += 1
            duty[cheapest] += amount
            stored += amount
            offered -= amount
            missing -= amount
        if missing * kept > shortfall_kwh:
            shortfall_kwh = missing * kept

        excess = stored + offered - high
        while excess > 0.0 and head < tail:
            dearest = queue[tail - 1]
            amount = work[left_at + dearest]
            if amount > excess:
                amount = excess
                work[left_at + dearest] -= amount
            else:
                tail -= 1
            offered -= amount
            excess -= amount

    while head < tail and work[queue[head]] < 0.0:  # being paid to heat
        duty[queue[head]] += work[left_at + queue[head]]
        head += 1
    for slot in range(slots):
        if duty[slot] > 0.0:
            duty[slot] = min(1.0, duty[slot] / work[size_at + slot])
    return shortfall_kwh
