"""Runs on the board: the calls from one file of the compact build into another.

A file named `k...` is kept once it is loaded. One named `s...` is a segment, which leaves the heap
after the call, unless an object of one of its classes still lives.
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACKAGE = "tauheat_fw"
_ROOMY_BYTES = 256_000  # with so much heap free at the start, segments are kept too

_roomy = gc.mem_free() >= _ROOMY_BYTES
_in_use: "dict[str, list[Any]]" = {}  # each running segment, and the number of calls into it


def load(file: str) -> "Any":
    name = _PACKAGE + "." + file
    if name in sys.modules:
        return sys.modules[name]
    if not _roomy:
        gc.collect()
    module = __import__(name, None, None, ("",))
    if file[0] == "s" and not _roomy:
        del sys.modules[name]
        delattr(sys.modules[_PACKAGE], file)
    return module


def call(file: str, function: str, *arguments: "Any") -> "Any":
    """A segment whose last act is a call of another answers with that call, and leaves first."""
    while True:
        try:
            result = _enter(file, function, arguments)
        finally:
            _leave(file)
        if not (type(result) is tuple and result and result[0] is call):
            return result
        file, function, arguments = result[1], result[2], result[3:]


async def call_async(file: str, function: str, *arguments: object) -> "Any":
    """Tasks that are in the same segment at once share one copy of it."""
    try:
        return await _enter(file, function, arguments)
    finally:
        _leave(file)


def later(caller: "Any", file: str, function: str) -> "Any":
    """Stands for a function that is passed on as a value, and loads nothing until it is called."""
    return lambda *arguments: caller(file, function, *arguments)


def _enter(file: str, function: str, arguments: "Any") -> "Any":
    """Apart from its callers, since the collector would find the segment in their old stacks."""
    use = _in_use.setdefault(file, [None, 0])
    use[1] += 1
    use[0] = use[0] or load(file)
    return getattr(use[0], function)(*arguments)


def _leave(file: str) -> None:
    use = _in_use.get(file)
    if use:
        use[1] -= 1
        if not use[1]:
            use[0] = None  # a stale pointer to the list must not hold the segment
            del _in_use[file]
