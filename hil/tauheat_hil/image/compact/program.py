"""All modules as one table of definitions that refer to each other, with no imports left."""

import ast
import builtins
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from graphlib import TopologicalSorter

from tauheat_hil.image.compact.scopes import bound_names, global_uses

Function = ast.FunctionDef | ast.AsyncFunctionDef
ORIGIN = "origin"  # of a statement: its file, line and function in the source
SOURCE_NAME = "source_name"  # of a method, whose own name may have been shortened
_LITERAL = (ast.Constant, ast.Tuple, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.Load)


class LinkError(ValueError):
    """The source does something that the compact build cannot follow, or the layout is wrong."""


@dataclass(eq=False)
class Definition:
    """A top-level statement that binds one name. Other code refers to it by a `Name` of `key`."""

    module: str  # empty for an import of something else than the program
    name: str
    node: ast.stmt

    @property
    def key(self) -> str:
        return f"{self.module}:{self.name}"

    @property
    def is_variable(self) -> bool:
        return isinstance(self.node, ast.Assign) and not self.name.isupper()

    @property
    def has_methods(self) -> bool:
        members = self.node.body if isinstance(self.node, ast.ClassDef) else []
        return any(isinstance(member, Function) for member in members)

    @property
    def is_error(self) -> bool:
        return isinstance(self.node, ast.ClassDef) and bool(self.node.bases)


def parse_module(path: str | None, source: bytes) -> tuple[str, ast.Module]:
    """A module's name, and its tree without what only a type checker reads."""
    tree = ast.parse(source, path or "")
    tree.body = [statement for statement in tree.body if not _is_for_typing(statement)]
    if path:
        _note_origins(tree, path, "")
    name = (path or "").removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    return name, tree


class Program:
    """`definitions` are in an order in which they can run. The trees are used up."""

    def __init__(self, trees: Mapping[str, ast.Module]) -> None:
        self.definitions: dict[str, Definition] = {}
        self.attributes: dict[str, set[str]] = {}  # that each class declares, by its key
        self._modules = set(trees)
        self._globals: dict[str, dict[str, Definition | str]] = {}  # a text names a module
        # Sorted, so that the same source always gives the same files.
        needs = {name: sorted(self._imported(trees[name])) for name in sorted(trees)}
        for name in TopologicalSorter(needs).static_order():
            self._add(name, trees[name])

    def uses(self, definition: Definition) -> Iterator[Definition]:
        for node in ast.walk(definition.node):
            if isinstance(node, ast.Name) and node.id in self.definitions:
                yield self.definitions[node.id]

    def add_function(self, owner: Definition, method: Function) -> Definition:
        """Make a method a function of its own, defined just before its class."""
        made = Definition(owner.module, f"{owner.name}.{getattr(method, SOURCE_NAME)}", method)
        listed = list(self.definitions.values())
        listed.insert(listed.index(owner), made)
        self.definitions = {one.key: one for one in listed}
        return made

    def _imported(self, tree: ast.Module) -> Iterator[str]:
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module in self._modules:
                for alias in node.names:
                    inner = f"{node.module}.{alias.name}"
                    yield inner if inner in self._modules else node.module

    def _add(self, module: str, tree: ast.Module) -> None:
        own = self._globals[module] = {}
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                self.attributes[f"{module}:{node.name}"] = set(_declared(node))
        _Untyped().visit(tree)
        self._take_imports(tree, own)
        defined = []
        for statement in _simple_statements(module, tree):
            (name,) = bound_names(statement)
            if isinstance(statement, ast.Import | ast.ImportFrom):
                found = Definition("", ast.unparse(statement), statement)
            else:
                found = Definition(module, name, statement)
                defined.append(found)
            own[name] = self.definitions.setdefault(found.key, found)
        # Constants first, since a function may use one that is defined further down.
        for one in sorted(defined, key=lambda one: not isinstance(one.node, ast.Assign)):
            self._resolve(one, own)
        for one in defined:
            if isinstance(one.node, ast.ClassDef):
                self._lift_private_methods(one, one.node)

    def _take_imports(self, tree: ast.Module, own: dict[str, Definition | str]) -> None:
        """Wherever an import of the program stands, the layout decides when its code is loaded."""
        for node in list(ast.walk(tree)):
            for field in ("body", "orelse", "finalbody"):
                block = getattr(node, field, None)
                for at, statement in enumerate(block if isinstance(block, list) else ()):
                    if isinstance(statement, ast.ImportFrom) and statement.module in self._modules:
                        for alias in statement.names:
                            own[alias.asname or alias.name] = self._find(
                                statement.module, alias.name
                            )
                        block[at] = ast.Pass()  # type: ignore[index]

    def _find(self, module: str, name: str) -> Definition | str:
        inner = f"{module}.{name}"
        return inner if inner in self._modules else self._globals[module][name]

    def _resolve(self, definition: Definition, own: Mapping[str, Definition | str]) -> None:
        """Turn each use of a global into its key, or into the value of a constant."""
        node = definition.node
        target = node.targets[0] if isinstance(node, ast.Assign) else None
        uses = {use for use in global_uses(node) if use.id in own and use is not target}
        in_text = {
            inner
            for one in ast.walk(node)
            if isinstance(one, ast.JoinedStr)
            for inner in ast.walk(one)
        }
        find = self._find

        class Resolver(ast.NodeTransformer):
            def visit_Attribute(self, use: ast.Attribute) -> ast.AST:
                if isinstance(use.value, ast.Name) and use.value in uses:
                    module = own[use.value.id]
                    if isinstance(module, str):
                        return self._reference(find(module, use.attr), use)
                return self.generic_visit(use)

            def visit_Name(self, use: ast.Name) -> ast.AST:
                return self._reference(own[use.id], use) if use in uses else use

            def visit_Global(self, statement: ast.Global) -> ast.AST:
                statement.names = [f"{definition.module}:{name}" for name in statement.names]
                return statement

            def _reference(
                self, found: Definition | str, use: ast.Name | ast.Attribute
            ) -> ast.expr:
                if isinstance(found, str):
                    raise LinkError(f"{definition.key} uses the module {found} as a value")
                # MicroPython's f-strings cannot hold every literal.
                value = _literal(found, numbers_only=use in in_text)
                return deepcopy(value) if value else ast.Name(found.key, use.ctx)

        Resolver().visit(node)

    def _lift_private_methods(self, owner: Definition, node: ast.ClassDef) -> None:
        """Those that are only called on `self` become functions, which follow their callers."""
        inside = list(ast.walk(node))
        for method in list(node.body):
            if not isinstance(method, Function) or method.decorator_list:
                continue
            name = method.name
            calls = [
                one
                for one in inside
                if isinstance(one, ast.Call)
                and isinstance(one.func, ast.Attribute)
                and ast.unparse(one.func) == f"self.{name}"
            ]
            mentions = sum(isinstance(one, ast.Attribute) and one.attr == name for one in inside)
            if name[0] == "_" and name[:2] != "__" and mentions == len(calls):
                node.body.remove(method)
                key = self.add_function(owner, method).key
                for call in calls:
                    call.func = ast.Name(key, ast.Load())
                    call.args.insert(0, ast.Name("self", ast.Load()))


def _literal(definition: Definition, numbers_only: bool) -> ast.expr | None:
    if not isinstance(definition.node, ast.Assign) or definition.is_variable:
        return None
    parts = list(ast.walk(definition.node.value))
    kinds = {type(part.value) for part in parts if isinstance(part, ast.Constant)}
    fits = kinds <= {int, float} or not numbers_only
    return definition.node.value if fits and all(isinstance(p, _LITERAL) for p in parts) else None


def _simple_statements(module: str, tree: ast.Module) -> Iterator[ast.stmt]:
    """Statements that bind one name each."""
    for statement in tree.body:
        match statement:
            case ast.Pass():
                pass
            case ast.Import(names=names):
                yield from (ast.Import([alias]) for alias in names)
            case ast.ImportFrom(module=source, names=names):
                yield from (ast.ImportFrom(source, [alias], 0) for alias in names)
            case ast.Assign(targets=[ast.Tuple(elts=names)], value=value):
                values = eval(ast.unparse(value), {"__builtins__": vars(builtins)})
                for name, one in zip(names, values, strict=True):
                    yield ast.Assign([name], ast.parse(repr(one), mode="eval").body, lineno=0)
            case ast.Assign(targets=[ast.Name()]) | ast.ClassDef():
                yield statement
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                yield statement
            case _:
                line = ast.unparse(statement).splitlines()[0]
                raise LinkError(f"{module}: `{line}` must bind just one name")


def _declared(owner: ast.ClassDef) -> Iterator[str]:
    for statement in owner.body:
        yield from bound_names(statement)
    for node in ast.walk(owner):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                yield node.attr


def _note_origins(node: ast.AST, path: str, function: str) -> None:
    if isinstance(node, Function | ast.ClassDef):
        setattr(node, SOURCE_NAME, node.name)
        function = node.name
    if isinstance(node, ast.stmt | ast.ExceptHandler):
        setattr(node, ORIGIN, (path, node.lineno, function or "<module>"))
    for child in ast.iter_child_nodes(node):
        _note_origins(child, path, function)


def _is_for_typing(statement: ast.stmt) -> bool:
    match statement:
        case ast.If(test=ast.Name(id="TYPE_CHECKING"), orelse=[]):
            return True
        case ast.Assign(targets=[ast.Name(id="__all__" | "TYPE_CHECKING")]):
            return True
    return False


class _Untyped(ast.NodeTransformer):
    """Drops annotations, docstrings, and assertions, which are there for the type checker."""

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: Function) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        return ast.Pass()

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value is None:
            return ast.Pass()
        plain = ast.Assign([node.target], self.visit(node.value), lineno=0)
        setattr(plain, ORIGIN, getattr(node, ORIGIN, None))
        return plain
