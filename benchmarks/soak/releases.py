"""Signed releases: the genuine one, and one whose source is mutated to carry a flaw.

The mutant asks the world at a few places whether its flaw strikes there. So one build serves every
flaw, and the world knows when the release runs and when its flaw has shown.
"""

import ast
import marshal
import time
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from benchmarks.soak.device import calls
from tauheat.publishing.keys import create_key, device_key
from tauheat.support.atomic import write_file
from tauheat_hil.flashing.release import make_release
from tauheat_hil.image import files as image
from tauheat_hil.virtual_board.stepped import DEVICE_FOLDER

_PLACES = {
    calls.AT_START: ("tauheat_fw/app.py", "main"),
    calls.AT_STEP: ("tauheat_fw/device.py", "step"),
    calls.AT_PLAN: ("tauheat_core/planner.py", "plan"),
    calls.AT_DEMAND: ("tauheat_fw/controller.py", "step"),
    calls.AT_PERMIT: ("tauheat_fw/control/safety.py", "permit"),
}
_KEPT = Path(__file__).with_name("__pycache__") / "mutant.marshal"


@cache
def _key_folder() -> TemporaryDirectory[str]:
    folder = TemporaryDirectory(prefix="tauheat-soak-")
    create_key(Path(folder.name) / "key")
    return folder


def update_key() -> str:
    return device_key(Path(_key_folder().name) / "key")


def release_files(broken: bool, sequence: int) -> dict[str, bytes]:
    """What the supplier's server holds, by name. The compact build stands for both."""
    files = _mutant() if broken else image.build(image.Build.COMPACT)
    key = Path(_key_folder().name) / "key"
    with (
        TemporaryDirectory() as folder,
        mock.patch.object(image, "build", return_value=files),
        mock.patch.object(time, "time", return_value=sequence),
    ):
        make_release(key, Path(folder), 100)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@cache
def _mutant() -> dict[str, bytes]:
    genuine = image.build(image.Build.COMPACT)
    key = sha256(marshal.dumps((sorted(genuine.items()), Path(__file__).read_bytes()), 2)).digest()
    with suppress(OSError, EOFError, ValueError, TypeError):
        kept_key, kept = marshal.loads(_KEPT.read_bytes())
        if kept_key == key:
            return dict(kept)
    sources = {name: path.read_bytes() for name, path in image.sources().items()}
    for place, (path, function) in _PLACES.items():
        sources["lib/" + path] = _mutated(sources["lib/" + path], function, place)
    callers = [(DEVICE_FOLDER / f"{name}.py").read_bytes() for name in image._CALLERS]
    built = image.compile_libraries(sources, image.Build.COMPACT, callers)
    write_file(_KEPT, marshal.dumps((key, built)))
    return built


def _mutated(source: bytes, name: str, place: int) -> bytes:
    tree = ast.parse(source)
    (function,) = (n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef) and n.name == name)
    if place in (calls.AT_DEMAND, calls.AT_PERMIT):
        for node in ast.walk(function):
            if isinstance(node, ast.Return) and node.value:
                text = f"({ast.unparse(node.value)}) and not flaw_strikes({place})"
                node.value = ast.parse(text, mode="eval").body
    else:
        after_docstring = ast.get_docstring(function) is not None
        function.body.insert(after_docstring, ast.parse(f"flaw_strikes({place})").body[0])
    return ast.unparse(tree).encode()
