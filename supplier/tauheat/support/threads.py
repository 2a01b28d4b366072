"""Using every core for work that releases the GIL: compiled kernels, and waiting for CBC."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from threadpoolctl import threadpool_limits

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results in the order of the items."""
    if len(items) == 1:
        return [work(items[0])]
    with ThreadPoolExecutor(_usable_cores()) as pool:
        return list(pool.map(work, items))


@contextmanager
def single_threaded_algebra() -> Iterator[None]:
    """The matrices are small, and idle BLAS threads would spin on the cores that kernels need."""
    with threadpool_limits(1, "blas"):
        yield


def _usable_cores() -> int | None:
    """A container or `taskset` may allow fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
