"""The rewrites must change no behaviour. Every test of a virtual board runs their output too."""

import ast
import builtins
import fnmatch
from types import ModuleType, SimpleNamespace

from tauheat_hil import image
from tauheat_hil.image import layout
from tauheat_hil.image.linking.merge import merge
from tauheat_hil.image.linking.scopes import bound_names, global_uses
from tauheat_hil.image.linking.segments import mark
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


def run(trees, first="program"):
    """Import a program from its syntax trees, and return its `result` and the modules it loaded."""
    loaded = {}

    def load(name, *_):
        if name not in loaded:
            loaded[name] = module = ModuleType(name)
            module.__getattr__ = lambda leaf: load(f"{name}.{leaf}")
            module.__builtins__ = vars(builtins) | {"__import__": find}
            exec(ast.unparse(trees[name]) if name in trees else "", vars(module))
        return loaded[name]

    def find(name, *arguments):
        ours = name in trees or name.startswith("tauheat_fw")
        return load(name) if ours else builtins.__import__(name, *arguments)

    loaded["tauheat_fw.overlay"] = SimpleNamespace(
        call_segment=lambda segment, name, *more: getattr(load("tauheat_fw." + segment), name)(
            *more
        )
    )
    return load(first).result, set(loaded)


def parsed(**sources):
    return {name.replace("__", "."): ast.parse(source) for name, source in sources.items()}


def test_a_program_does_the_same_with_fewer_names():
    trees = parsed(library=LIBRARY, program=PROGRAM)
    expected = run(trees)[0]
    shrink(trees, [], ["PATCHED"])
    assert run(trees)[0] == expected
    gone = ("TYPE_CHECKING", "typing", "_helper", "_DOUBLE", "_hidden", "amount")
    assert not [word for word in gone if word in ast.unparse(trees["library"])]


def test_what_a_caller_names_is_kept():
    trees = parsed(library=LIBRARY)
    shrink(trees, [ast.parse("library.OWN; thing._hidden")])
    assert "OWN" in ast.unparse(trees["library"])
    assert "_hidden" in ast.unparse(trees["library"])


LOW = """
from math import floor
IDLE, BUSY = range(2)
log = []
def mean(values): return sum(values) / len(values)
def total(values): return floor(sum(values))
def only_for_tests(): return total([1.5, 2])
"""
HOST = """
from tauheat_fw import low
from tauheat_fw.low import BUSY, log
def total(values):
    mean = low.mean(values)
    return mean, low.total(values), [low for low in (1, 2)]
class Tank:
    def __init__(self, size, *more, unit="l", **options):
        self.size = self._doubled(size) + len(more) + len(options) + BUSY
        self.text = f"{self.size} {unit}, " + "and some words " * len(more)
        log.append(total([size, self.size, 0.5]))
    def _doubled(self, value):
        return 2 * value + self._mean(value)
    def _mean(self, value):
        return low.mean([value, 1])
"""
USER = """
from tauheat_fw.host import Tank
from tauheat_fw.low import log
result = Tank(3, "x", unit="m3", colour=1).text, Tank(size=4).size, log
"""


def test_merged_modules_and_their_segments_do_the_same():
    trees = parsed(tauheat_fw__low=LOW, tauheat_fw__host=HOST, program=USER)
    expected = run(trees)[0]
    mark(dict(layout.functions(trees))["tauheat_fw.host:Tank.__init__"], "_rare")
    shrink(trees, [])
    merge("tauheat_fw.host", ["tauheat_fw.low", "tauheat_fw.host"], trees)
    result, loaded = run(trees)
    assert result == expected
    assert "tauheat_fw._rare" in loaded
    assert "tauheat_fw.low" not in loaded
    assert "some words" not in ast.unparse(trees["tauheat_fw.host"])
    trees |= parsed(test="from tauheat_fw import low; result = low.only_for_tests(), low.mean([1])")
    assert run(trees, "test")[0] == (3, 1)


def firmware():
    paths = {name: path for name, path in image.sources().items() if name.endswith(".py")}
    return {
        name[4:-3].removesuffix("/__init__").replace("/", "."): ast.parse(path.read_text())
        for name, path in paths.items()
        if name.startswith("lib/")
    }


def test_every_pattern_of_a_segment_names_a_function():
    names = dict(layout.functions(firmware()))
    patterns = [pattern for patterns in layout.SEGMENTS.values() for pattern in patterns]
    assert not [pattern for pattern in patterns if not fnmatch.filter(names, pattern)]


def test_every_global_and_import_of_the_arranged_firmware_resolves():
    """Also in the rare branches that no other test reaches."""
    trees = firmware()
    layout.arrange(trees, [])
    bound = {name: set().union(*map(bound_names, tree.body)) for name, tree in trees.items()}
    for name, tree in trees.items():
        used = {use.id for use, _ in global_uses(tree)}
        assert used <= {*bound[name], *dir(builtins), "__file__"}, name
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module in trees:
                for alias in node.names:
                    assert (
                        alias.name in bound[node.module] or f"{node.module}.{alias.name}" in trees
                    )
