"""Taking the free heap away for a while, so that allocation fails wherever it next must."""

# mypy: ignore-errors

import gc

import heap_cap

_LARGE_BYTES = 256
_large, _small = [None] * 96, [None] * 400


def begin(left_bytes, spares_wifi_block):
    """Take all but `left_bytes`. If Wi-Fi's block is spared, the firmware grows into it."""
    end()
    left = block = None
    try:
        if spares_wifi_block:
            block = heap_cap.reserve_wifi_block()
        left = heap_cap.reserve(max(1, min(left_bytes, heap_cap.largest_free_bytes() - 256)))
    except MemoryError:
        pass  # there is a shortage already
    _fill(_large, heap_cap.reserve, 1 << 16, _LARGE_BYTES)
    _fill(_small, _nones, _LARGE_BYTES // 8, 1)
    if left:
        left.close()
    if block:
        block.close()


def end():
    for at in range(len(_large)):
        if _large[at]:
            _large[at].close()
            _large[at] = None
    for at in range(len(_small)):
        _small[at] = None
    gc.collect()


def _nones(count):
    return (None,) * count


def _fill(pieces, allocate, size, least):
    at = 0
    while size >= least and at < len(pieces):
        try:
            pieces[at] = allocate(size)
            at += 1
        except MemoryError:
            size //= 2
