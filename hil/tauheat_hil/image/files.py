"""The files that are flashed. The virtual board runs the same ones."""

import ast
import marshal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from enum import Enum
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import mpy_cross

from tauheat import TauheatError
from tauheat.support.atomic import write_file
from tauheat_fw import tracebacks
from tauheat_fw.capacity import LARGE_HEAP_BYTES
from tauheat_hil.image.compact import arrange
from tauheat_hil.image.compact.source_map import source_map

_HERE = Path(__file__).parent
_ENTRIES = ("boot.py", "main.py")
_HOST_ONLY = ("py.typed", "buffers.py", "platform.py")
# The rig's code on a board. It uses the firmware's names, or defines those of the hardware.
_CALLERS = (
    "orders",
    "stepper",
    "lockstep",
    "network",
    "virtual_machine",
    "virtual_onewire",
    "virtual_time",
)


class Build(Enum):
    AS_WRITTEN = "as written"  # each module of the source, with its names and line numbers
    COMPACT = "compact"  # for a small heap; see `compact`


def build_for(heap_bytes: int) -> Build:
    return Build.AS_WRITTEN if heap_bytes >= LARGE_HEAP_BYTES else Build.COMPACT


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


def build(kind: Build) -> dict[str, bytes]:
    """The content of each path on the board, with the libraries compiled to .mpy."""
    return dict(_built(kind))


def mpy_version() -> int:
    """Plain bytecode depends on the major version alone, which is a file's second byte."""
    return build(Build.COMPACT)["lib/tauheat_fw/app.mpy"][1]


def install(folder: Path, kind: Build) -> None:
    """Write the image into a folder that stands for a board's flash."""
    for name, content in build(kind).items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise TauheatError(f"the package {package} is missing; install Tauheat again")
    return Path(spec.origin).parent


@cache
def _built(kind: Build) -> dict[str, bytes]:
    """Kept on disk where that is possible, as every virtual board starts with it."""
    files = {name: path.read_bytes() for name, path in sources().items()}
    rig = _HERE.parent / "virtual_board" / "device"
    callers = [(rig / f"{name}.py").read_bytes() for name in _CALLERS]
    tools = [path.read_bytes() for path in sorted(_HERE.rglob("*.py"))]
    key = sha256(marshal.dumps((files, callers, tools, version("mpy-cross")), 2)).digest()
    kept = _HERE / "__pycache__" / f"{kind.name.lower()}.marshal"
    with suppress(OSError, EOFError, ValueError, TypeError):
        cached_key, cached = marshal.loads(kept.read_bytes())
        if cached_key == key:
            return dict(cached)
    built = compile_libraries(files, kind, callers)
    with suppress(TauheatError):
        write_file(kept, marshal.dumps((key, built)))
    return built


def compile_libraries(
    files: Mapping[str, bytes], kind: Build, callers: Sequence[bytes]
) -> dict[str, bytes]:
    """`files`, with the source under lib/ replaced by its build."""
    built = dict(files)
    paths = [name for name in files if name.startswith("lib/") and name.endswith(".py")]
    code = {name.removeprefix("lib/"): built.pop(name) for name in paths}
    if kind is Build.AS_WRITTEN:
        return built | {
            f"lib/{path[:-3]}.mpy": _compiled(path, text) for path, text in code.items()
        }
    modules = arrange(code, callers)
    built[f"lib/tauheat_fw/{tracebacks.MAP}"] = source_map(modules).encode()
    for name, tree in modules.items():  # under the module's name, which is in the heap anyway
        built[f"lib/{name.replace('.', '/')}.mpy"] = _compiled(name, ast.unparse(tree).encode())
    return built


def _compiled(name: str, source: bytes) -> bytes:
    """`name` is what tracebacks show."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "module.py"
        path.write_bytes(source)
        arguments = ("-s", name, str(path))
        compiler = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = compiler.communicate()[0].decode(errors="replace")
        if compiler.returncode:
            raise TauheatError(f"{name}: mpy-cross cannot compile it: {said.strip()}")
        return path.with_suffix(".mpy").read_bytes()
