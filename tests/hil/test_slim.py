"""The rewrites must change no behaviour. Every test of a virtual board runs their output too."""

import sys
from types import ModuleType

import pytest

from tauheat_hil.image.shrinking import shrink

LIBRARY = """
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
from math import floor

SHARED, OWN = 7, 3
LIMIT = 4
_WORDS = ("a", "b")
_DOUBLE = 2 * LIMIT
_COUNT = 0
PATCHED = 1
_seen = []

def never_called(): ...

def _helper(amount: "Any", floor_, len=len):
    global _COUNT
    _COUNT += 1
    _seen.append(amount)
    return [lambda step: amount + step for _ in _WORDS][0](len(floor_)) + _COUNT

def shadows(floor):
    return floor

def work(value, by_keyword=0):
    def inner():
        nonlocal value
        value += _DOUBLE
    inner()
    return _helper(value, "xy") + by_keyword + floor(1.5), f"{_WORDS}", -LIMIT ** 2, PATCHED

class Base:
    size = 1
    def __init__(self, size):
        self._hidden, self._inherited, self._poked = 1, 2, 3
        self.size = size
    def _private(self):
        return self._hidden, self._inherited, self.size
    def show(self):
        return self._private(), getattr(self, "_poked")
"""
PROGRAM = """
import library

class Derived(library.Base):
    def change(self):
        self._mine, self._inherited = 10, 20
        return self.show()

library.PATCHED = 9
result = library.work(1, by_keyword=5), Derived(6).change(), Derived(6)._poked, library.LIMIT
result += (library.shadows(8),)
"""


@pytest.fixture
def outcome(monkeypatch):
    def run(sources):
        for name, source in sources.items():
            module = ModuleType(name)
            monkeypatch.setitem(sys.modules, name, module)
            exec(source, module.__dict__)
        return module.result

    return run


def test_a_program_does_the_same_with_fewer_names(outcome):
    sources = {"library": LIBRARY, "program": PROGRAM}
    slimmed = shrink(sources, [], {"library": ()}, ["PATCHED"])
    assert outcome(slimmed) == outcome(sources)
    gone = ("TYPE_CHECKING", "typing", "never_called", "_helper", "_DOUBLE", "_hidden", "amount")
    assert not [word for word in gone if word in slimmed["library"]]


def test_what_a_caller_names_is_kept():
    caller = "library.never_called(); thing._hidden"
    slimmed = shrink({"library": LIBRARY}, [caller], {"library": ()})["library"]
    assert "never_called" in slimmed
    assert "work" not in slimmed
