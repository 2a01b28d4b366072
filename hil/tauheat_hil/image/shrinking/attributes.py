"""Giving the attributes of a program's own classes short names, which unrelated ones share."""

import array
import ast
import asyncio
import builtins
import io
import re
import socket
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from hashlib import sha256

from tauheat_hil.image.linking.scopes import bound_names, short_names

# An attribute may share its name with one of the interpreter's, and then has to keep it.
_FOREIGN_TYPES = (
    *(str, bytes, bytearray, int, float, list, dict, set, OSError, array.array, io.FileIO),
    *(socket.socket, asyncio.Task, asyncio.Event, asyncio.StreamReader, asyncio.StreamWriter),
    *(asyncio, sha256(), (_ for _ in ())),
)
_BY_NAME = {"getattr", "setattr", "hasattr", "__dict__"}


def shorten_attributes(
    trees: Mapping[str, ast.Module], callers: Sequence[ast.Module], interface: Collection[str]
) -> None:
    """All names in `callers` stay, as do those that the classes of `interface` modules define."""
    modules_of: dict[str, set[str]] = defaultdict(set)
    for module, tree in trees.items():
        for name in (*_defined(tree), *_accessed(tree)):
            modules_of[name].add(module)
    kept = {name for kind in _FOREIGN_TYPES for name in dir(kind)}
    for tree in callers:
        kept.update(_accessed(tree), _defined(tree), _spelt_out(tree))
    for module, tree in trees.items():
        kept.update(_spelt_out(tree), *map(bound_names, tree.body))
        if module in interface:
            kept.update(_defined(tree))
    if derived := {
        ast.unparse(base)
        for tree in trees.values()
        for node in ast.walk(tree)
        for base in getattr(node, "bases", ())
    }.difference(dir(builtins)):
        raise ValueError(f"attributes cannot be shortened in a class derived from {min(derived)}")
    own = {name for tree in trees.values() for name in _defined(tree) if name[0] != "_"} - kept

    # A class names all its attributes in its module, so two that share no module share no object.
    taken: dict[str, set[str]] = {
        module: {*_defined(tree), *_accessed(tree), *_variables(tree)}
        for module, tree in trees.items()
    }
    short = {}
    for name in sorted(own, key=lambda name: (-len(modules_of[name]), name)):
        near = [taken[module] for module in modules_of[name]]
        short[name] = next(one for one in short_names() if not any(one in it for it in near))
        for names in near:
            names.add(short[name])
    for tree in trees.values():
        _rename(tree, short)


def _defined(tree: ast.Module) -> Iterator[str]:
    for owner in ast.walk(tree):
        if isinstance(owner, ast.ClassDef):
            for statement in owner.body:
                yield from bound_names(statement)
            for node in ast.walk(owner):
                match node:
                    case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                        yield node.attr


def _accessed(tree: ast.Module) -> Iterator[str]:
    return (node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute))


def _variables(tree: ast.Module) -> Iterator[str]:
    return (node.id for node in ast.walk(tree) if isinstance(node, ast.Name))


def _spelt_out(tree: ast.Module) -> Iterator[str]:
    """Names that are used in a way that renaming would not follow."""
    reflects = _BY_NAME & {*_variables(tree), *_accessed(tree)}
    for node in ast.walk(tree):
        match node:
            case ast.Constant(value=str(text)):
                yield from re.findall(r"\w+", text) if reflects else [text]
            case ast.ClassDef():
                yield from _used_in_class_body(node)


def _used_in_class_body(owner: ast.ClassDef) -> Iterator[str]:
    for statement in owner.body:
        is_method = isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef)
        for part in getattr(statement, "decorator_list", []) if is_method else [statement]:
            yield from (node.id for node in ast.walk(part) if isinstance(node, ast.Name))


def _rename(tree: ast.Module, short: Mapping[str, str]) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            node.attr = short.get(node.attr, node.attr)
        elif isinstance(node, ast.ClassDef):
            for method in node.body:
                if isinstance(method, ast.FunctionDef | ast.AsyncFunctionDef):
                    method.name = short.get(method.name, method.name)
