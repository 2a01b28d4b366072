"""Names that are imported on first use, so that --help loads neither numpy nor numba."""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any


def on_first_use(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__`. It offers whatever the module imports under `TYPE_CHECKING`."""

    def find(name: str) -> Any:
        if name.startswith("__") or name not in _origins(module):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(_origins(module)[name]), name)

    return find


@cache
def _origins(module: str) -> dict[str, str]:
    import ast
    import inspect

    nodes = ast.walk(ast.parse(inspect.getsource(sys.modules[module])))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    return {alias.name: node.module or "" for node in imports for alias in node.names}
