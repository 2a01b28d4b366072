"""Dropping what only a type checker reads, and what nothing refers to."""

import ast
from collections.abc import Collection, Iterator, Mapping, Sequence

from tauheat_hil.image.shrinking.constants import constant_name


def strip_typing(tree: ast.Module) -> None:
    tree.body = [statement for statement in tree.body if not _is_for_typing(statement)]
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            node.returns = None


def drop_unused(
    trees: Mapping[str, ast.Module],
    outside: Sequence[ast.Module],
    unused: Mapping[str, Collection[str]],
) -> None:
    """Drop constants that nobody reads, and the unused definitions of the modules in `unused`."""
    pruned = {name: trees[name] for name in unused}
    others = [tree for name, tree in trees.items() if name not in unused]
    used_by_others = {word for tree in (*others, *outside) for word in _references(tree)}
    used: set[str] = set()
    while used != (now := used_by_others.union(*map(_references, pruned.values()))):
        used = now
        for name, tree in pruned.items():
            _drop_definitions(tree, used, unused[name])
    for tree in trees.values():
        tree.body = [
            one for one in tree.body if constant_name(one) in used or not constant_name(one)
        ]


def _is_for_typing(statement: ast.stmt) -> bool:
    match statement:
        case ast.If(test=ast.Name(id="TYPE_CHECKING"), orelse=[]):
            return True
        case ast.Assign(targets=[ast.Name(id="__all__")]):
            return True
    return False


def _references(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case (
                ast.Name(id=word, ctx=ast.Load()) | ast.Attribute(attr=word) | ast.alias(name=word)
            ):
                yield word
            case ast.Constant(value=str(word)):  # for getattr
                yield word


def _drop_definitions(tree: ast.Module, used: set[str], unused: Collection[str]) -> None:
    def is_needed(statement: ast.stmt) -> bool:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)]):
                return name not in unused
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                return name not in unused and (name in used or name.startswith("__"))
        return True

    for scope in ast.walk(tree):
        if isinstance(scope, ast.Module | ast.ClassDef):
            scope.body = list(filter(is_needed, scope.body)) or [ast.Pass()]
