"""The compact build must change no behaviour. Most tests of a virtual board run its output too."""

import ast
import builtins
import json
import os
import subprocess
import sys

import pytest

from tauheat_hil import image
from tauheat_hil.image.compact import arrange
from tauheat_hil.image.compact.layout import PARTS, Part
from tauheat_hil.image.compact.program import LinkError
from tauheat_hil.image.compact.scopes import bound_names, global_uses
from tauheat_hil.virtual_board.interpreter import find_micropython

LOW = '''
"""A docstring."""
import json
from math import floor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

IDLE, BUSY = range(2)
LIMIT = -4
_WORDS = ("a", "b")
seen = []
_count = 0

class Refusal(ValueError):
    pass

def mean(values: "Any"):
    return sum(values) / len(values)

def counted(amount, len=len):
    global _count
    _count += 1
    seen.append(amount)
    return [lambda step: amount + step for _ in _WORDS][0](len("xy")) + _count

def work(value, by_keyword=0):
    def inner():
        nonlocal value
        value += 2 * LIMIT
    inner()
    return counted(value) + by_keyword + floor(1.5), f"{_WORDS}", LIMIT ** 2, json.loads("1")

def refuse():
    raise Refusal("some rare words")
'''
TANK = """
from tauheat_fw import low
from tauheat_fw.low import BUSY

class Tank:
    kind = "plain"

    def __init__(self, size, *, unit="l"):
        self.contents = self._doubled(size) + BUSY
        self.loads = unit

    @property
    def described(self):
        return f"{self.contents} {self.loads}", self.kind, [low for low in (1, 2)]

    def __getattr__(self, name):
        return name

    def _doubled(self, value):
        return 2 * value + low.mean([value, 1])

    def hand_over(self, far):
        if far:
            return low.refuse()
        return "near"

class Visitor:
    def greet(self):
        return "hello"

async def slow(number):
    import asyncio
    await asyncio.sleep(0.01)
    return number, id(globals())
"""
APP = """
import asyncio
from tauheat_fw import low

async def both():
    from tauheat_fw.tank import slow
    (one, here), (two, there) = await asyncio.gather(slow(1), slow(2))
    return one, two, here == there

def main():
    from tauheat_fw.tank import Tank, Visitor
    tank, found = Tank(3, unit="m3"), [low.work(1, by_keyword=5), Visitor().greet()]
    try:
        tank.hand_over(True)
    except low.Refusal as error:
        found.append(repr(error))
    kept = {"mean": low.mean}
    found += tank.described, tank.hand_over(False), tank.missing, low.seen
    return found, kept["mean"]([1, 2]), asyncio.run(both())
"""
SOURCES = {
    f"tauheat_fw/{name}.py": text.encode()
    for name, text in {"__init__": "", "low": LOW, "tank": TANK, "app": APP}.items()
}
SEGMENTS = {
    "start": "tank:Tank.__init__ tank:Tank.described tank:Tank.hand_over",
    "rare": "low:refuse low:mean tank:slow tank:Visitor",
}
LAYOUT = (
    Part("app", None, "loader loader:* low", module="app", exports="main"),
    Part("tank", "app", "tank", SEGMENTS),
)


def run(folder, files):
    """What `main` returns on MicroPython in a small heap, and the modules that are left."""
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(text)
    script = "import json, sys; from tauheat_fw.app import main\n"
    script += "print(json.dumps([main(), list(sys.modules)]))"
    said = subprocess.check_output(
        [find_micropython(), "-X", "heapsize=200K", "-c", script],
        env=os.environ | {"MICROPYPATH": f".frozen:{folder}"},
    )
    result, modules = json.loads(said)
    return result, {name for name in modules if name.startswith("tauheat_fw.")}


def test_a_program_does_the_same_and_leaves_its_segments_behind(tmp_path):
    texts = {name: ast.unparse(tree) for name, tree in arrange(SOURCES, [], LAYOUT).items()}
    files = {name.replace(".", "/") + ".py": text.encode() for name, text in texts.items()}
    result, left = run(tmp_path / "compact", files)
    assert result == run(tmp_path / "source", SOURCES)[0]
    assert left == {"tauheat_fw.app", "tauheat_fw.k1"}
    gone = ("rare words", "docstring", "typing", "_doubled", "contents", "amount", "LIMIT")
    assert [word for word in gone if any(word in texts[name] for name in left)] == []


def test_what_a_caller_names_is_kept():
    modules = arrange(SOURCES, [b"thing.contents"], LAYOUT)
    assert any(".contents" in ast.unparse(tree) for tree in modules.values())


@pytest.mark.parametrize(
    ("holds", "segments", "cause"),
    [
        ("tank low:Refusal", {}, "cannot stand in several files"),
        ("low", {}, "place the class"),
        ("tank low low:gone", {}, "matches nothing"),
        ("tank low", {"rare": "low:work"}, "without keywords"),
        ("tank low", {"rare": "low:counted"}, "does not hold it"),
    ],
)
def test_a_layout_that_would_change_behaviour_is_refused(holds, segments, cause):
    app = Part("app", None, "loader loader:* " + holds, segments, "app", "main")
    with pytest.raises(LinkError, match=cause):
        arrange(SOURCES, [], [app])


def test_every_global_and_import_of_the_compact_firmware_resolves():
    """Also in the rare branches that no other test reaches."""
    paths = {name[4:]: path for name, path in image.sources().items() if name.startswith("lib/")}
    code = {name: path.read_bytes() for name, path in paths.items() if name.endswith(".py")}
    trees = {name: ast.parse(ast.unparse(tree)) for name, tree in arrange(code, [], PARTS).items()}
    bound = {name: set().union(*map(bound_names, tree.body)) for name, tree in trees.items()}
    for name, tree in trees.items():
        used = {use.id for use in global_uses(tree)}
        assert used <= {*bound[name], *dir(builtins), "__file__"}, name
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tauheat_"):
                assert {alias.name for alias in node.names} <= bound[node.module]


def test_the_same_source_gives_the_same_files_in_every_process():
    """Or a second `flash` would write them again, and a wider share would be a new release."""
    script = (
        "import hashlib; from tauheat_hil.image import files\n"
        "source = {name: path.read_bytes() for name, path in files.sources().items()}\n"
        "built = files.compile_libraries(source, files.Build.COMPACT, [])\n"
        "print(hashlib.sha256(repr(sorted(built.items())).encode()).hexdigest())"
    )
    digests = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(digests) == 1
