"""The files that are flashed. The virtual board runs the same ones."""

import ast
import marshal
import subprocess
import tempfile
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import mpy_cross

from tauheat import TauheatError
from tauheat.toolkit import write_file
from tauheat_hil.image import layout

_HERE = Path(__file__).parent
_CACHE = _HERE / "__pycache__" / "image.marshal"
_ENTRIES = ("boot.py", "main.py")
_HOST_ONLY = ("py.typed", "buffers.py")


def sources() -> dict[str, Path]:
    """The source of each path on the board."""
    entry = _HERE.parent / "entry"  # in a wheel; a checkout has them beside the package
    entry = entry if entry.is_dir() else _folder("tauheat_fw").parent
    found = {name: entry / name for name in _ENTRIES}
    for package in ("tauheat_core", "tauheat_fw"):
        folder = _folder(package)
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder)
            hidden = any(part.startswith((".", "__pycache__")) for part in name.parts)
            if path.is_file() and not hidden and path.name not in _HOST_ONLY:
                found[f"lib/{package}/{name.as_posix()}"] = path
    return found


def build() -> dict[str, bytes]:
    """The content of each path on the board, with the libraries compiled to .mpy."""
    return dict(_built())


def install(folder: Path) -> None:
    """Write the image into a folder that stands for a board's flash."""
    for name, content in build().items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise TauheatError(f"the package {package} is missing; install Tauheat again")
    return Path(spec.origin).parent


@cache
def _built() -> dict[str, bytes]:
    """Kept on disk where that is possible, as every virtual board starts with it."""
    files = {name: path.read_bytes() for name, path in sources().items()}
    rig_side = [
        path.read_bytes() for path in sorted(_HERE.parent.glob("virtual_board/device/*.py"))
    ]
    tools = [path.read_bytes() for path in sorted(_HERE.rglob("*.py"))]
    key = sha256(marshal.dumps((files, rig_side, tools, version("mpy-cross")), 2)).digest()
    with suppress(OSError, EOFError, ValueError, TypeError):
        cached_key, cached = marshal.loads(_CACHE.read_bytes())
        if cached_key == key:
            return dict(cached)
    built = _compile_libraries(files, [*rig_side, *(files[name] for name in _ENTRIES)])
    with suppress(TauheatError):
        write_file(_CACHE, marshal.dumps((key, built)))
    return built


def _compile_libraries(files: dict[str, bytes], callers: list[bytes]) -> dict[str, bytes]:
    built = dict(files)
    paths = {
        _module(name): name for name in files if name.startswith("lib/") and name[-3:] == ".py"
    }
    trees = {module: ast.parse(built.pop(name), name) for module, name in paths.items()}
    layout.arrange(trees, [ast.parse(source) for source in callers])
    for module, tree in sorted(trees.items()):
        name = paths.get(module, f"lib/{module.replace('.', '/')}.py")
        built[name.removesuffix("py") + "mpy"] = _compiled(name, ast.unparse(tree))
    return built


def _module(path: str) -> str:
    return path.removeprefix("lib/").removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _compiled(name: str, source: str) -> bytes:
    """Without line numbers, and under the module's name, which is in the heap anyway."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "module.py"
        path.write_bytes(source.encode())
        arguments = ("-O3", "-s", _module(name), str(path))
        compiler = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = compiler.communicate()[0].decode(errors="replace")
        if compiler.returncode:
            raise TauheatError(f"{name}: mpy-cross cannot compile it: {said.strip()}")
        return path.with_suffix(".mpy").read_bytes()
