"""Giving private names and parameters short ones, which all modules share."""

import ast
import builtins
import re
from collections.abc import Iterable, Iterator

_PRIVATE = re.compile(r"_[A-Za-z]\w*")
_NAMING_FIELDS = ("id", "attr", "arg", "name", "asname")


def pinned_names(trees: Iterable[ast.Module]) -> set[str]:
    """Names that may be used across modules, and so must stay as they are."""
    pinned = {"self"}  # the interpreter has this one already
    for tree in trees:
        own = {node.name for node in tree.body if isinstance(node, ast.ClassDef)}
        for node in ast.walk(tree):
            match node:
                case ast.keyword(arg=str(word)) | ast.alias(name=word):
                    pinned.add(word)
                case ast.Constant(value=str(word)):
                    pinned.add(word)
                case ast.Attribute(attr=word) if _PRIVATE.fullmatch(word):
                    if not (isinstance(node.value, ast.Name) and node.value.id == "self"):
                        pinned.add(word)
                case ast.ClassDef() if _has_foreign_base(node, own):
                    pinned.update(word for inner in ast.walk(node) for _, word in _names(inner))
    return pinned


def shorten_names(tree: ast.Module, pinned: set[str]) -> None:
    nodes = list(ast.walk(tree))
    parameters = {node.arg for node in nodes if isinstance(node, ast.arg)} - set(_public(tree))
    short: dict[str, str] = {}
    for node in nodes:
        for field, word in _names(node):
            is_parameter = word in parameters and field != "attr"
            if word not in pinned and (is_parameter or _PRIVATE.fullmatch(word)):
                setattr(node, field, short.setdefault(word, f"_{len(short)}"))
    for node in nodes:
        if isinstance(node, ast.Global | ast.Nonlocal):
            node.names = [short.get(word, word) for word in node.names]


def _names(node: ast.AST) -> Iterator[tuple[str, str]]:
    for field in _NAMING_FIELDS:
        if isinstance(word := getattr(node, field, None), str):
            yield field, word


def _has_foreign_base(node: ast.ClassDef, own: set[str]) -> bool:
    return any(ast.unparse(base) not in own | set(dir(builtins)) for base in node.bases)


def _public(scope: ast.AST) -> Iterator[str]:
    """What a parameter's name might also mean: anything bound outside functions, or built in."""
    if isinstance(scope, ast.Module):
        yield from dir(builtins)
        for node in ast.walk(scope):
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                yield node.name
            elif isinstance(node, ast.Global):
                yield from node.names
    for node in ast.iter_child_nodes(scope):
        if not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
            yield from (word for _, word in _names(node))
            yield from _public(node)
