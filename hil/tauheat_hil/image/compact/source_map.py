"""The map from the compact build's lines to the source's. tauheat_fw/tracebacks.py reads it."""

import ast
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise

from tauheat_hil.image.compact.program import ORIGIN

Origin = tuple[str, int, str]


def source_map(modules: Mapping[str, ast.Module]) -> str:
    return "".join(f"@{name}\n" + "".join(_rows(tree)) for name, tree in modules.items())


def _rows(tree: ast.Module) -> Iterator[str]:
    origins = _origins(tree)
    lines = [(at, origins.get(at)) for at in range(1, max(origins, default=0) + 1)]
    last_path = ""
    for place, run in groupby(lines, lambda line: line[1] and (line[1][0], line[1][2])):
        if place:
            numbered = [(at, origin[1]) for at, origin in run if origin]
            steps = (b - a for a, b in pairwise([0, *(line for _, line in numbered)]))
            path, last_path = "" if place[0] == last_path else place[0], place[0]
            yield f"{numbered[0][0]} {path} {place[1]} {' '.join(map(str, steps))}\n"


def _origins(tree: ast.Module) -> dict[int, Origin]:
    """By the line that each statement has once the tree is written out."""
    found: dict[int, Origin] = {}
    for ours, written in zip(
        _statements(tree), _statements(ast.parse(ast.unparse(tree))), strict=True
    ):
        origin = getattr(ours, ORIGIN, None)
        # A compound statement first takes all its lines, and so gives one to `else` and the like.
        for line in range(written.lineno, (written.end_lineno or 0) + 1):
            if origin:
                found[line] = origin
            elif not isinstance(ours, ast.Pass):
                found.pop(line, None)
    return found


def _statements(node: ast.AST) -> Iterator[ast.stmt | ast.ExceptHandler]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt | ast.ExceptHandler):
            yield child
            yield from _statements(child)
