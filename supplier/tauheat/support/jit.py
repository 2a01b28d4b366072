"""Compiling loops over the shared code with numba, which leaves that code as it is."""

import hashlib
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_registered: set[Callable[..., Any]] = set()


def kernel(
    *uses: ModuleType, inline: ModuleType | tuple[ModuleType, ...] = (), **options: Any
) -> Callable[[Function], Function]:
    """Compile a function that calls the plain functions of the modules in `uses`.

    Those of the modules in `inline` are compiled into their callers, which pays where they pass
    many arrays. The result releases the GIL and is cached on disk. numba notices changes to the
    function's own file alone, so the cache folder is named after the source of the modules used.
    """
    digest, inlined = hashlib.sha256(), inline if isinstance(inline, tuple) else (inline,)
    for module in _with_core_imports(uses):
        digest.update(Path(str(module.__file__)).read_bytes())
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and function not in _registered:
                _registered.add(function)
                register_jitable(error_model="numpy", forceinline=module in inlined)(function)

    def compile_lazily(function: Function) -> Function:
        configured = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(Path(configured or _cache_home()) / digest.hexdigest()[:16])
        try:
            jit = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
            return cast(Function, jit(function))
        finally:
            numba.config.CACHE_DIR = configured

    return compile_lazily


def _with_core_imports(modules: tuple[ModuleType, ...]) -> list[ModuleType]:
    """The modules, and those of the core whose functions they import, however indirectly."""
    found = list(dict.fromkeys(modules))
    for module in found:
        for value in vars(module).values():
            if inspect.ismodule(value) or inspect.isfunction(value):
                used = inspect.getmodule(value)
                if used and used.__name__.startswith("tauheat_core.") and used not in found:
                    found.append(used)
    return found


def _cache_home() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "tauheat"
