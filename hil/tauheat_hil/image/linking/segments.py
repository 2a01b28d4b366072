"""Moving a rarely run function to a segment: a file that is in the heap only during the call."""

import ast
from collections.abc import Iterator
from copy import copy

from tauheat_hil.image.linking.symbols import Function, Symbol, SymbolTable

_MARK = "segment"
_LEAST_NODES = 40  # a smaller function takes no more heap than the stub that would replace it


def mark(function: Function, segment: str) -> None:
    setattr(function, _MARK, segment)


def move_marked(table: SymbolTable, loader: Symbol) -> dict[str, list[Symbol]]:
    """Leave stubs that call `loader` in place of the marked functions. Returns them by segment."""
    moved: dict[str, list[Symbol]] = {}
    for symbol in list(table.symbols.values()):
        for function in _marked(symbol.node):
            segment = getattr(function, _MARK)
            names = [node.arg for node in ast.walk(function.args) if isinstance(node, ast.arg)]
            original = copy(function)
            original.args = ast.arguments(
                [], [ast.arg(name) for name in names], None, [], [], None, []
            )
            original.decorator_list = []
            moved.setdefault(segment, []).append(table.new("_", original))
            where = [ast.Constant(segment), ast.Constant(moved[segment][-1].key, "symbol")]
            arguments = [ast.Name(name, ast.Load()) for name in names]
            call = ast.Call(ast.Name(loader.key, ast.Load()), [*where, *arguments], [])
            function.body = [ast.Return(call)]
            function.__class__ = ast.FunctionDef  # a coroutine's stub hands it on
            loader.hidden_by.update(names)
    return moved


def _marked(statement: ast.stmt) -> Iterator[Function]:
    for node in statement.body if isinstance(statement, ast.ClassDef) else [statement]:
        if isinstance(node, Function) and hasattr(node, _MARK) and _can_move(node):
            yield node


def _can_move(function: Function) -> bool:
    """A function that it makes and keeps would hold the whole segment in the heap."""
    inner = [node for statement in function.body for node in ast.walk(statement)]
    return len(inner) >= _LEAST_NODES and not any(
        isinstance(node, ast.Lambda | Function | ast.Global) or getattr(node, "id", "") == "super"
        for node in inner
    )
