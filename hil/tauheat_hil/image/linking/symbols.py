"""The globals of several modules, as one table of definitions that refer to each other."""

import ast
import builtins
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from tauheat_hil.image.linking.imports import assign, import_as, redirect_imports
from tauheat_hil.image.linking.scopes import bound_names, global_uses, short_names
from tauheat_hil.image.shrinking.constants import constant_name

Function = ast.FunctionDef | ast.AsyncFunctionDef


@dataclass(eq=False)
class Symbol:
    """A top-level statement that binds one name. Until `name_all`, its uses are `key`."""

    key: str
    name: str
    node: ast.stmt
    rebound: bool = False  # by a `global` statement
    hidden_by: set[str] = field(default_factory=set)  # the local names that its uses can see

    @property
    def can_be_copied(self) -> bool:
        """Whether it has no identity, and so may stand in several files."""
        plain = isinstance(self.node, Function | ast.Import | ast.ImportFrom)
        has_state = any(isinstance(node, ast.Global) for node in ast.walk(self.node))
        return (plain or bool(constant_name(self.node))) and not (has_state or self.rebound)


class SymbolTable:
    """`modules` come after those that they import. Their trees are used up."""

    def __init__(self, modules: Sequence[str], trees: Mapping[str, ast.Module]) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.globals: dict[str, dict[str, Symbol]] = {}  # of each module, by their own names
        for module in modules:
            self.globals[module] = {}
            redirect_imports(trees[module], modules, lambda *target: target)
            self._add(module, trees[module])

    def new(self, name: str, node: ast.stmt, key: str = "") -> Symbol:
        key = key or f"@{len(self.symbols)}"
        return self.symbols.setdefault(key, Symbol(key, name, node))

    def needs(self, roots: Iterable[Symbol], but: Iterable[Symbol] = ()) -> set[Symbol]:
        """`roots` and all that they refer to. The search stops at those in `but`."""
        found, waiting, stops = set(), list(roots), set(but)
        while waiting:
            if (symbol := waiting.pop()) not in found:
                found.add(symbol)
                if symbol not in stops:
                    names = (one.id for one in ast.walk(symbol.node) if isinstance(one, ast.Name))
                    waiting += (self.symbols[name] for name in names if name in self.symbols)
        return found

    def name_all(self, reserved: Mapping[str, Symbol], files: Sequence[Collection[Symbol]]) -> None:
        """Give short names, unique in each of `files`, but not to classes, imports, `reserved`."""
        used: list[set[str]] = [{*dir(builtins), *reserved} for _ in files]
        named = ast.ClassDef | ast.Import | ast.ImportFrom
        for symbol in sorted(
            self.symbols.values(), key=lambda one: not isinstance(one.node, named)
        ):
            near = [names for names, file in zip(used, files, strict=True) if symbol in file]
            taken = symbol.hidden_by.union(*near)
            if reserved.get(symbol.name) is symbol:
                keeps = symbol.name not in symbol.hidden_by
            else:
                keeps = isinstance(symbol.node, named) and symbol.name not in taken
            if not keeps:
                symbol.name = next(name for name in short_names() if name not in taken)
            for names in near:
                names.add(symbol.name)
        for symbol in self.symbols.values():
            match symbol.node:
                case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]):
                    alias.asname = None if alias.name == symbol.name else symbol.name
                case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                    symbol.node.name = symbol.name
                case ast.Assign():
                    symbol.node.targets = [ast.Name(symbol.name, ast.Store())]
            for node in ast.walk(symbol.node):
                if isinstance(node, ast.Name) and node.id in self.symbols:
                    node.id = self.symbols[node.id].name
                elif isinstance(node, ast.Constant) and node.kind == "symbol":
                    node.value, node.kind = self.symbols[str(node.value)].name, None
                elif isinstance(node, ast.Global):
                    node.names = [self.symbols[key].name for key in node.names]

    def _add(self, module: str, tree: ast.Module) -> None:
        own, defined = self.globals[module], []
        for statement in _simple_statements(module, tree):
            (name,) = bound_names(statement)
            match statement:
                case ast.ImportFrom(module=str(source), names=[alias]) if (
                    source in self.globals and (alias.name in self.globals[source])
                ):
                    own[name] = self.globals[source][alias.name]
                case ast.ImportFrom(module=source, names=[alias]):
                    own[name] = self.new(alias.name, statement, f"@{source}:{alias.name}")
                case ast.Import(names=[alias]):
                    own[name] = self.new(alias.name, statement, f"@{alias.name}")
                case _:
                    own[name] = self.new(name, statement)
                    defined.append(statement)
        for statement in defined:
            for use, visible in list(global_uses(statement)):
                if use.id in own and not _is_target(use, statement):
                    own[use.id].hidden_by |= visible
                    use.id = own[use.id].key
            for node in ast.walk(statement):
                if isinstance(node, ast.Global):
                    for name in node.names:
                        own[name].rebound = True
                    node.names = [own[name].key for name in node.names]


def _is_target(use: ast.Name, statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Assign) and use is statement.targets[0]


def _simple_statements(module: str, tree: ast.Module) -> Iterable[ast.stmt]:
    for statement in tree.body:
        match statement:
            case ast.Pass():
                pass
            case ast.Import(names=names):
                yield from (ast.Import([alias]) for alias in names)
            case ast.ImportFrom(module=str(source), names=names):
                yield from (import_as(source, one.name, one.asname or one.name) for one in names)
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                yield assign(name, value)
            case ast.ClassDef():
                yield from _lift_private_methods(statement, tree)
                yield statement
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                yield statement
            case _:
                line = ast.unparse(statement).splitlines()[0]
                raise ValueError(f"{module} cannot be merged: `{line}` must bind just one name")


def _lift_private_methods(owner: ast.ClassDef, tree: ast.Module) -> Iterable[ast.stmt]:
    """Make functions of those that are only called on `self`, so that they follow their callers."""
    lifted = []
    for method in owner.body:
        if not (isinstance(method, Function) and re.fullmatch(r"_\d+", method.name)):
            continue
        name = method.name
        calls = [
            node
            for node in ast.walk(owner)
            if isinstance(node, ast.Call) and ast.unparse(node.func) == f"self.{name}"
        ]
        mentions = sum(
            name in (getattr(node, "attr", None), getattr(node, "name", None))
            for node in ast.walk(tree)
        )
        inherits = any(getattr(node, "id", None) == "super" for node in ast.walk(method))
        if mentions == len(calls) + 1 and not (method.decorator_list or inherits):
            method.name = "_method" + name
            for call in calls:
                call.func = ast.Name(method.name, ast.Load())
                call.args.insert(0, ast.Name("self", ast.Load()))
            lifted.append(method)
    owner.body = [member for member in owner.body if member not in lifted]
    return lifted
