"""Dealing the program's definitions out to the files that the layout names.

The layout places a few of them. All others go into each file whose code reaches them, unless a
part that this file needs has them already. A use of what is placed elsewhere goes by the loader.
"""

import ast
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from tauheat_hil.image.compact.layout import PASSING_CLASSES, Part, full_names
from tauheat_hil.image.compact.program import SOURCE_NAME, Definition, Function, LinkError, Program
from tauheat_hil.image.compact.scopes import short_names

PACKAGE = "tauheat_fw"
LOADER = "loader"


@dataclass(eq=False)
class _File:
    title: str
    module: str
    needs: "_File | None"
    is_segment: bool = False
    exports: dict[str, Definition] = field(default_factory=dict)
    holds: set[Definition] = field(default_factory=set)
    local_names: set[str] = field(default_factory=set)  # which a global must not take
    names: dict[Definition, str] = field(default_factory=dict)  # of those, and of what it imports

    def below(self) -> Iterator["_File"]:
        """The files that are loaded whenever this one is."""
        if self.needs:
            yield self.needs
            yield from self.needs.below()

    def lender(self, definition: Definition) -> "_File | None":
        """Imports from outside the program are not passed on: each file makes its own."""
        lenders = (one for one in self.below() if definition in one.holds and definition.module)
        return next(lenders, None)

    def name_for(self, definition: Definition) -> str:
        if definition not in self.names:
            taken = {*self.names.values(), *self.local_names}
            self.names[definition] = next(name for name in short_names() if name not in taken)
        return self.names[definition]


Placed = dict[Definition, _File]  # what the layout names


def link(program: Program, parts: Sequence[Part]) -> dict[str, ast.Module]:
    """Each file's code, by the name of its module."""
    files, placed = _lay_out(program, parts)
    for file in files:
        _fill(file, program, placed)
    return {file.module: _Writer(file, program, placed).module() for file in files}


def _lay_out(program: Program, parts: Sequence[Part]) -> tuple[list[_File], Placed]:
    """The files, each after those that it needs. Of two patterns that match, the later counts."""
    files: dict[str, _File] = {}
    placed: Placed = {}

    def add(title: str, needs: str | None, patterns: str, module: str) -> _File:
        if title in files:
            raise LinkError(f"the layout has two files called {title!r}")
        file = files[title] = _File(title, module, files[needs] if needs else None)
        for pattern in full_names(patterns):
            found = list(_matches(program, pattern))
            if not found:
                raise LinkError(f"{pattern} in the layout of {title!r} matches nothing")
            placed.update(dict.fromkeys(found, file))
        return file

    # Files are numbered, since the heap would keep a word three times over.
    for part in parts:
        module = full_names(part.module)[0] if part.module else f"{PACKAGE}.k{len(files)}"
        file = add(part.name, part.needs, part.holds, module)
        file.exports = {
            name: program.definitions[f"{module}:{name}"] for name in part.exports.split()
        }
    for part in parts:
        for title, patterns in part.segments.items():
            add(title, part.name, patterns, f"{PACKAGE}.s{len(files)}").is_segment = True
    return list(files.values()), placed


def _matches(program: Program, pattern: str) -> Iterator[Definition]:
    """A method that matches becomes a function, and leaves a stub in its class."""
    for one in list(program.definitions.values()):
        if ":" not in pattern:
            lasts = one.is_variable or isinstance(one.node, ast.ClassDef)
            if lasts and fnmatchcase(one.module, pattern):
                yield one
        elif fnmatchcase(one.key, pattern):
            yield one
        elif isinstance(one.node, ast.ClassDef):
            for at, method in enumerate(one.node.body):
                key = f"{one.key}.{getattr(method, SOURCE_NAME, '')}"
                if isinstance(method, Function) and fnmatchcase(key, pattern):
                    moved = program.add_function(one, method)
                    one.node.body[at] = _stub(method, moved.key)
                    yield moved


def _stub(method: Function, key: str) -> ast.FunctionDef:
    """Takes a method's place and its defaults, and passes every argument on by position."""
    names = [node.arg for node in ast.walk(method.args) if isinstance(node, ast.arg)]
    call = ast.Call(ast.Name(key, ast.Load()), [ast.Name(name, ast.Load()) for name in names], [])
    stub = ast.FunctionDef(method.name, method.args, [ast.Return(call)], method.decorator_list)
    method.args = ast.arguments([], [ast.arg(name) for name in names], None, [], [], None, [])
    method.decorator_list = []
    return ast.fix_missing_locations(stub)


def _fill(file: _File, program: Program, placed: Placed) -> None:
    """Find what the file holds, and name it."""
    waiting = [*(one for one, at in placed.items() if at is file), *file.exports.values()]
    while waiting:
        one = waiting.pop()
        if one in file.holds or file.lender(one) or placed.get(one, file) is not file:
            continue
        if one not in placed and (one.is_variable or one.is_error):
            raise LinkError(f"{one.key} cannot stand in several files; place it in a part")
        if one not in placed and one.has_methods and one.key not in full_names(PASSING_CLASSES):
            raise LinkError(f"an object of {one.key} would hold {file.title!r}; place the class")
        file.holds.add(one)
        waiting += program.uses(one)
    nodes = (node for one in file.holds for node in ast.walk(one.node))
    words = (getattr(node, name, None) for node in nodes for name in ("id", "arg", "name"))
    file.local_names = {word for word in words if isinstance(word, str)}
    file.names = {one: name for name, one in file.exports.items() if one in file.holds}
    for one in filter(file.holds.__contains__, program.definitions.values()):
        if one.is_error:  # `repr` shows its name
            file.names[one] = one.name
        file.name_for(one)


class _Writer(ast.NodeTransformer):
    """Turns the keys in one file's code into its own names, or into calls of the loader."""

    def __init__(self, file: _File, program: Program, placed: Placed) -> None:
        self._file = file
        self._program = program
        self._placed = placed

    def module(self) -> ast.Module:
        file = self._file
        body = [
            self._defined(one) for one in self._program.definitions.values() if one in file.holds
        ]
        for name, one in file.exports.items():
            if one not in file.holds:
                value = self.visit(ast.Name(one.key, ast.Load()))
                body.append(ast.Assign([ast.Name(name, ast.Store())], value, lineno=0))
        borrowed = [
            ast.ImportFrom(lender.module, [ast.alias(lender.names[one], name)], 0)
            for one, name in file.names.items()
            if (lender := file.lender(one))
        ]
        return ast.Module([*borrowed, *body], [])

    def visit_Global(self, node: ast.Global) -> ast.AST:
        found = [self._program.definitions[key] for key in node.names]
        if not self._file.holds.issuperset(found):
            raise LinkError(f"{self._file.title!r} changes {node.names[0]}, and does not hold it")
        node.names = [self._file.names[one] for one in found]
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        called = self._program.definitions.get(getattr(node.func, "id", ""))
        if not called:
            return self.generic_visit(node)
        arguments = [self.visit(argument) for argument in node.args]
        keywords = [self.visit(keyword) for keyword in node.keywords]
        if self._is_near(called) or not self._placed[called].is_segment:
            return ast.Call(self._loaded(called, ast.Load()), arguments, keywords)
        if keywords:
            raise LinkError(f"{called.key} is in a segment, so it must be called without keywords")
        return ast.Call(self._caller(called), [*self._address(called), *arguments], [])

    def visit_Name(self, node: ast.Name) -> ast.AST:
        """A use that is no call. Such a value may last, and must neither load nor hold a file."""
        used = self._program.definitions.get(node.id)
        if not used:
            return node
        in_segment = used in self._placed and self._placed[used].is_segment
        if isinstance(used.node, Function) and (in_segment or not self._is_near(used)):
            return ast.Call(self._loader("later"), [self._caller(used), *self._address(used)], [])
        if in_segment and not self._is_near(used):
            raise LinkError(f"{used.key} is in a segment, so it can only be called")
        return self._loaded(used, node.ctx)

    def _defined(self, definition: Definition) -> ast.stmt:
        node: ast.stmt = self.visit(deepcopy(definition.node))
        name = self._file.names[definition]
        match node:
            case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]):
                alias.asname = name
            case ast.Assign():
                node.targets = [ast.Name(name, ast.Store())]
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                node.name = name
        if isinstance(node, ast.FunctionDef) and self._is_called_by_loader_alone(definition):
            self._hand_over(node.body)
        return node

    def _is_called_by_loader_alone(self, function: Definition) -> bool:
        is_entry = self._file.is_segment and self._placed.get(function) is self._file
        return is_entry and not any(function in self._program.uses(one) for one in self._file.holds)

    def _hand_over(self, block: list[ast.stmt]) -> None:
        """Leave `return call(...)` to the loader. Inside `try`, `with` or a loop it stays."""
        call = self._file.names.get(self._program.definitions[f"{LOADER}:call"])
        for statement in block:
            match statement:
                case ast.If():
                    self._hand_over(statement.body + statement.orelse)
                case ast.Return(value=ast.Call(func=ast.Name(id=name) as called, args=arguments)):
                    if name == call:
                        statement.value = ast.Tuple([called, *arguments], ast.Load())

    def _is_near(self, definition: Definition) -> bool:
        return definition in self._file.holds or bool(self._file.lender(definition))

    def _loaded(self, definition: Definition, context: ast.expr_context) -> ast.expr:
        """By its name in this file, or else as an attribute of the part that holds it."""
        if self._is_near(definition):
            return ast.Name(self._file.name_for(definition), context)
        file, name = self._address(definition)
        return ast.Attribute(ast.Call(self._loader("load"), [file], []), str(name.value), context)

    def _loader(self, name: str) -> ast.Name:
        function = self._program.definitions[f"{LOADER}:{name}"]
        if not self._is_near(function):
            raise LinkError(f"{self._file.title!r} uses another file, and has no loader")
        return ast.Name(self._file.name_for(function), ast.Load())

    def _caller(self, function: Definition) -> ast.Name:
        waits = isinstance(function.node, ast.AsyncFunctionDef)
        return self._loader("call_async" if waits and self._placed[function].is_segment else "call")

    def _address(self, definition: Definition) -> tuple[ast.Constant, ast.Constant]:
        file = self._placed[definition]
        short = file.module.removeprefix(PACKAGE + ".")
        return ast.Constant(short), ast.Constant(file.names[definition])
