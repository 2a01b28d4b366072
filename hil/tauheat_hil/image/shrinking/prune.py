"""Dropping what only a type checker reads, and what nothing refers to."""

import ast
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from tauheat_hil.image.linking.imports import redirect_imports
from tauheat_hil.image.shrinking.constants import constant_name, fold_constants


def strip_typing(tree: ast.Module) -> None:
    tree.body = [statement for statement in tree.body if not _is_for_typing(statement)]
    _Unannotated().visit(tree)


def share_numbers(trees: Mapping[str, ast.Module], variables: Collection[str]) -> None:
    """Put a constant number's value wherever another module takes it."""
    found: list[str] = []

    def value_of(module: str, name: str) -> ast.expr | None:
        for statement in trees[module].body:
            if constant_name(statement) == name and isinstance(statement, ast.Assign):
                parts = list(ast.walk(statement.value))
                kinds = {type(part.value) for part in parts if isinstance(part, ast.Constant)}
                is_number = kinds <= {int, float} and not isinstance(statement.value, ast.Tuple)
                if is_number and name not in variables:
                    found.append(name)
                    return statement.value
        return None

    while True:  # a constant may be made of another module's
        for tree in trees.values():
            redirect_imports(tree, trees, value_of)
            fold_constants(tree, variables)
        if not found:
            return
        found.clear()


def drop_unread_constants(
    trees: Collection[ast.Module], callers: Sequence[ast.Module], kept: Callable[[str], bool]
) -> None:
    used = {word for tree in (*trees, *callers) for word in _references(tree)}
    for tree in trees:
        names = map(constant_name, tree.body)
        tree.body = [
            statement
            for statement, name in zip(tree.body, names, strict=True)
            if not name or name in used or kept(name)
        ]


class _Unannotated(ast.NodeTransformer):
    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else node  # a docstring

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value is None:
            return ast.Pass()
        return ast.Assign([node.target], self.visit(node.value), lineno=0)


def _is_for_typing(statement: ast.stmt) -> bool:
    match statement:
        case ast.If(test=ast.Name(id="TYPE_CHECKING"), orelse=[]):
            return True
        case ast.Assign(targets=[ast.Name(id="__all__" | "TYPE_CHECKING")]):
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
