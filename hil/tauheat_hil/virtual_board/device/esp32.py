"""The ESP32's `esp32` module: a made-up system heap, which Python's own or a test can empty."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

HEAP_DATA = 4
# Each region's size, free bytes, largest free block and least free bytes so far.
regions = [(113_840, 48_000, 40_000, 36_000)]
_EMPTIED = [(113_840, 3_000, 1_400, 600)]

is_starved: "Callable[[], bool]" = bool  # whether Python holds Wi-Fi's block; see `heap_cap`


def idf_heap_info(capabilities: int) -> "list[tuple[int, int, int, int]]":
    return _EMPTIED if is_starved() else regions
