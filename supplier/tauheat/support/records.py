"""The device's records of numbers and buffers as numpy records, which numba reads alike."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def as_records(objects: Sequence[object], floats: type = np.float64) -> NDArray[np.void]:
    """One record for each of these objects of one class, with a field for each attribute.

    Buffers keep their item type. `floats` is the type of single numbers; an ESP32 has float32.
    """
    return np.array([_values(item) for item in objects], _layout(objects[0], floats))


def _layout(item: object, floats: type) -> np.dtype[Any]:
    if isinstance(item, array):
        return np.dtype((item.typecode, (len(item),)))
    if isinstance(item, bool | int | float):
        return np.dtype({bool: np.bool_, int: np.int64}.get(type(item), floats))
    fields = [(name, _layout(value, floats)) for name, value in vars(item).items()]
    return np.dtype(fields, align=True)


def _values(item: object) -> object:
    if isinstance(item, array):
        return np.frombuffer(item, item.typecode)
    if isinstance(item, bool | int | float):
        return item
    return tuple(_values(value) for value in vars(item).values())
