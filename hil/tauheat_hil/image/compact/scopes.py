"""Which names in a module's source mean its globals, and short ones to give them."""

import ast
import builtins
from collections.abc import Iterator
from itertools import count, product
from keyword import iskeyword
from string import ascii_letters

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_NOTHING: frozenset[str] = frozenset()


def global_uses(
    node: ast.AST, hidden: frozenset[str] = _NOTHING, in_class: frozenset[str] = _NOTHING
) -> Iterator[ast.Name]:
    """Each `Name` below `node` that means a global."""
    if isinstance(node, ast.Name):
        if node.id not in hidden and node.id not in in_class:
            yield node
        return
    inner: list[ast.AST] = []
    if isinstance(node, (*_FUNCTIONS, ast.ClassDef)):
        inner += node.body if isinstance(node.body, list) else [node.body]
    elif isinstance(node, _COMPREHENSIONS):
        inner += ast.iter_child_nodes(node)
    own = _bound_in(node, inner)
    for child in ast.iter_child_nodes(node):
        if not any(child is one for one in inner):
            yield from global_uses(child, hidden, in_class)
        elif isinstance(node, ast.ClassDef):
            yield from global_uses(child, hidden, own)
        else:
            yield from global_uses(child, hidden | own)


def bound_names(node: ast.AST) -> Iterator[str]:
    """The names that a statement binds in the scope where it stands."""
    match node:
        case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
            yield name
            return
        case ast.Name(id=name, ctx=ast.Store() | ast.Del()) | ast.ExceptHandler(name=str(name)):
            yield name
        case ast.alias():
            yield node.asname or node.name.partition(".")[0]
        case _ if isinstance(node, (ast.Lambda, *_COMPREHENSIONS)):
            walruses = (one for one in ast.walk(node) if isinstance(one, ast.NamedExpr))
            yield from (one.target.id for one in walruses)
            return
    for child in ast.iter_child_nodes(node):
        yield from bound_names(child)


def short_names() -> Iterator[str]:
    """Always the same ones, so that the heap holds each only once."""
    for length in count(1):
        names = map("".join, product(ascii_letters, repeat=length))
        yield from (name for name in names if not (iskeyword(name) or hasattr(builtins, name)))


def _bound_in(scope: ast.AST, body: list[ast.AST]) -> frozenset[str]:
    names = {name for node in body for name in bound_names(node)}
    if isinstance(scope, _FUNCTIONS):
        names.update(node.arg for node in ast.walk(scope.args) if isinstance(node, ast.arg))
        for node in ast.walk(scope):
            if isinstance(node, ast.Global):
                names.difference_update(node.names)
    return frozenset(names)
