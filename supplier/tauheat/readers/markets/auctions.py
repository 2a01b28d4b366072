"""Choosing among the day-ahead auctions that ENTSO-E lists for one zone."""

from collections.abc import Iterable

from tauheat.readers.markets.request import PriceRequest


def first_auction(sequences: Iterable[int], request: PriceRequest) -> int:
    """Sequence 1 is Europe's coupled auction. In Germany and Austria, 2 is EXAA's earlier one."""
    present = set(sequences)
    taken = min(present)
    if taken != 1 and request.coupled_only:
        raise request.unpublished()
    if taken != 1:
        request.note(f"has only sequence {taken}, which is not the coupled auction")
    elif len(present) > 1:
        request.note("took sequence 1, the coupled auction")
    return taken
