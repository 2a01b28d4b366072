"""Giving attributes and parameters short names, which unrelated ones share."""

import array
import ast
import asyncio
import builtins
import io
import re
import socket
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from hashlib import sha256

from tauheat_hil.image.compact.program import Function, Program
from tauheat_hil.image.compact.scopes import short_names

# An attribute may share its name with one of the interpreter's, and then has to keep it.
_FOREIGN_TYPES = (
    *(str, bytes, bytearray, int, float, list, dict, set, OSError, array.array, io.FileIO),
    *(socket.socket, asyncio.Task, asyncio.Event, asyncio.StreamReader, asyncio.StreamWriter),
    *(sha256(), (_ for _ in ())),
)
_BY_NAME = {"getattr", "setattr", "hasattr", "delattr"}


def shorten_attributes(
    program: Program, callers: Sequence[ast.Module], named_classes: Collection[str]
) -> None:
    """Those that `callers` use stay, and so do the public ones of `named_classes`."""
    nodes: dict[str, list[ast.AST]] = defaultdict(list)  # of each module
    names: dict[str, set[str]] = defaultdict(set)
    for one in program.definitions.values():
        nodes[one.module] += ast.walk(one.node)
        names[one.module].update(program.attributes.get(one.key, ()))
    own = {name for declared in names.values() for name in declared if name[:2] != "__"}
    own -= {name for kind in _FOREIGN_TYPES for name in dir(kind)}
    own -= {name for tree in callers for name in _mentioned(ast.walk(tree))}
    own -= {
        name for key in named_classes for name in program.attributes.get(key, ()) if name[0] != "_"
    }
    for module, inside in nodes.items():
        names[module].update(node.attr for node in inside if isinstance(node, ast.Attribute))
        own -= set(_out_of_reach(inside))

    # A class names all its attributes in its module, so two that share no module share no object.
    modules_of = {name: [one for one in names.values() if name in one] for name in own}
    short = {}
    for name in sorted(own, key=lambda name: (-len(modules_of[name]), name)):
        near = modules_of[name]
        short[name] = next(one for one in short_names() if not any(one in it for it in near))
        for taken in near:
            taken.add(short[name])
    for node in (node for inside in nodes.values() for node in inside):
        if isinstance(node, ast.Attribute):
            node.attr = short.get(node.attr, node.attr)
        for member in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(member, Function):
                member.name = short.get(member.name, member.name)
            for target in member.targets if isinstance(member, ast.Assign) else ():
                assert isinstance(target, ast.Name)
                target.id = short.get(target.id, target.id)


def shorten_parameters(
    program: Program, callers: Sequence[ast.Module], named_classes: Collection[str]
) -> None:
    """Those that any call gives by name stay, and so do those of `named_classes`."""
    trees = [*callers, *(one.node for one in program.definitions.values())]
    kept = {node.arg for tree in trees for node in ast.walk(tree) if isinstance(node, ast.keyword)}
    kept.update(["self", *dir(builtins)])  # the interpreter has these already
    for one in program.definitions.values():
        members = one.node.body if isinstance(one.node, ast.ClassDef) else [one.node]
        for function in members if one.key not in named_classes else ():
            inside = list(ast.walk(function))
            listed = [node.arg for node in inside if isinstance(node, ast.arg)]
            parameters = [name for name in dict.fromkeys(listed) if name not in kept]
            short = {name: f"_{at}" for at, name in enumerate(parameters)}
            for node in inside:
                if isinstance(node, ast.arg):
                    node.arg = short.get(node.arg, node.arg)
                elif isinstance(node, ast.Name):
                    node.id = short.get(node.id, node.id)
                elif isinstance(node, ast.Nonlocal):
                    node.names = [short.get(name, name) for name in node.names]


def _mentioned(nodes: Iterable[ast.AST]) -> Iterator[str]:
    for node in nodes:
        match node:
            case ast.Attribute(attr=name) | ast.FunctionDef(name=name):
                yield name


def _out_of_reach(nodes: Sequence[ast.AST]) -> Iterator[str]:
    """Names that a module uses in a way which renaming would break."""
    reflects = any(isinstance(node, ast.Name) and node.id in _BY_NAME for node in nodes)
    for node in nodes:
        match node:
            case ast.Constant(value=str(text)) if reflects:
                yield from re.findall(r"\w+", text)
            case ast.Attribute(value=ast.Name(id=key)) if key.startswith(":"):  # like json.load
                yield node.attr
