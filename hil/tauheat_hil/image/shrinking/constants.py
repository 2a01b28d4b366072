"""Putting a constant's value wherever its own module names it."""

import ast
from collections import Counter
from collections.abc import Collection

_LITERAL = (ast.Constant, ast.Tuple, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.Load)


def constant_name(statement: ast.stmt) -> str | None:
    """The name, if this is `NAME = value` with an immutable value that is spelt out."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=value) if name.isupper():
            return name if all(isinstance(part, _LITERAL) for part in ast.walk(value)) else None
    return None


def spell_out_ranges(tree: ast.Module) -> None:
    """Make constants of `A, B = range(2)`, of `A, B = 1, 2` and of `A, B = b"ab"`."""
    body: list[ast.stmt] = []
    for statement in tree.body:
        match statement:
            case ast.Assign(targets=[ast.Tuple(elts=names)], value=value):
                match value:
                    case ast.Call(func=ast.Name(id="range"), args=[_]):
                        values: list[ast.expr] = [ast.Constant(at) for at in range(len(names))]
                    case ast.Constant(value=bytes(data)):
                        values = [ast.Constant(byte) for byte in data]
                    case ast.Tuple(elts=values) if all(
                        isinstance(part, _LITERAL) for part in ast.walk(value)
                    ):
                        pass
                    case _:
                        body.append(statement)
                        continue
                body += (ast.Assign([n], v, lineno=0) for n, v in zip(names, values, strict=True))
            case _:
                body.append(statement)
    tree.body = body


def fold_constants(tree: ast.Module, variables: Collection[str]) -> None:
    bindings = Counter(
        node.arg if isinstance(node, ast.arg) else node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.arg) or (isinstance(node, ast.Name) and not _is_read(node))
    )
    bindings.update(variables)
    folder = _Folder()
    for statement in tree.body:
        folder.visit(statement)
        name = constant_name(statement)
        if name and bindings[name] == 1 and isinstance(statement, ast.Assign):
            folder.values[name] = statement.value


def _is_read(node: ast.Name) -> bool:
    return isinstance(node.ctx, ast.Load)


class _Folder(ast.NodeTransformer):
    def __init__(self) -> None:
        self.values: dict[str, ast.expr] = {}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self.values.get(node.id, node) if _is_read(node) else node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.expr:
        return node  # MicroPython's f-strings cannot hold every literal
