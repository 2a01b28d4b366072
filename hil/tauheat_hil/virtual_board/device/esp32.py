"""The ESP32's `esp32` module: a made-up system heap, which a test can empty."""

HEAP_DATA = 4
# Each region's size, free bytes, largest free block and least free bytes so far.
regions = [(113_840, 48_000, 40_000, 36_000)]


def idf_heap_info(capabilities: int) -> "list[tuple[int, int, int, int]]":
    return regions
