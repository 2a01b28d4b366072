"""Finding and redirecting a module's uses of other modules."""

import ast
from collections.abc import Callable, Collection, Mapping
from itertools import chain

from tauheat_hil.image.linking.scopes import bound_names, short_names

# From a module and a name in it: a literal, another module and name to import, or None to leave it.
Redirect = Callable[[str, str], ast.expr | tuple[str, str] | None]


def top_imports(tree: ast.Module, known: Collection[str]) -> set[str]:
    """The modules among `known` that importing this one runs, without their packages."""
    found = set()
    for node in tree.body:
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                found.add(inner if inner in known else str(node.module))
    return found.intersection(known)


def closure(start: str, trees: Mapping[str, ast.Module]) -> list[str]:
    """A module and all that it imports at its top, each after those that it needs."""
    order: list[str] = []

    def visit(module: str) -> None:
        if module not in order:
            for other in sorted(top_imports(trees[module], trees)):
                visit(other)
            order.append(module)

    visit(start)
    return order


def redirect_imports(tree: ast.Module, modules: Collection[str], redirect: Redirect) -> None:
    """Rewrite what `tree` takes from `modules`, whether by name or as `module.name`."""
    taken = {name for node in ast.walk(tree) for name in _variable_names(node)}
    functions = (ast.FunctionDef, ast.AsyncFunctionDef)
    for scope in [node for node in ast.walk(tree) if isinstance(node, (ast.Module, *functions))]:
        for block in _blocks(scope):
            block[:] = [
                new
                for statement in block
                for new in _redirected(statement, scope, modules, redirect, taken)
            ] or [ast.Pass()]


def import_as(module: str, name: str, local: str) -> ast.stmt:
    return ast.ImportFrom(module, [ast.alias(name, None if local == name else local)], 0)


def assign(name: str, value: ast.expr) -> ast.stmt:
    return ast.Assign([ast.Name(name, ast.Store())], value, lineno=0)


def _blocks(scope: ast.AST) -> list[list[ast.stmt]]:
    """The lists of statements that belong to this scope itself."""
    found = []
    for field in ("body", "orelse", "finalbody", "handlers"):
        block = getattr(scope, field, None)
        if block and isinstance(block, list):
            found += [block] if field != "handlers" else []
            for node in block:
                if not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                    found += _blocks(node)
    return found


def _variable_names(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Name | ast.arg):
        return [node.id if isinstance(node, ast.Name) else node.arg]
    named = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.alias
    return list(bound_names(node)) if isinstance(node, named) else []


def _redirected(
    statement: ast.stmt,
    scope: ast.AST,
    modules: Collection[str],
    redirect: Redirect,
    taken: set[str],
) -> list[ast.stmt]:
    if not isinstance(statement, ast.ImportFrom):
        return [statement]
    found: list[ast.stmt] = []
    for alias in statement.names:
        module, local = str(statement.module), alias.asname or alias.name
        if f"{module}.{alias.name}" in modules:
            uses = _ModuleUses(f"{module}.{alias.name}", local, redirect, taken)
            uses.generic_visit(scope)
            found += uses.imports.values()
            target = (module, alias.name) if uses.still_needed else None
        else:
            new = redirect(module, alias.name) if module in modules else None
            if isinstance(new, ast.expr):
                found.append(assign(local, new))
                continue
            target = new or (module, alias.name)
        if target:
            found.append(import_as(*target, local))
    return found


class _ModuleUses(ast.NodeTransformer):
    """Replaces `local.name` by a literal, or by a global that `imports` binds."""

    def __init__(self, module: str, local: str, redirect: Redirect, taken: set[str]) -> None:
        self.imports: dict[str, ast.stmt] = {}
        self.still_needed = False
        self._module, self._local, self._redirect, self._taken = module, local, redirect, taken

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        names = [one.arg for one in ast.walk(node.args) if isinstance(one, ast.arg)]
        names += [name for statement in node.body for name in bound_names(statement)]
        return node if self._local in names else self.generic_visit(node)

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_Name(self, node: ast.Name) -> ast.AST:
        self.still_needed |= node.id == self._local
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        ours = isinstance(node.value, ast.Name) and node.value.id == self._local
        new = ours and isinstance(node.ctx, ast.Load) and self._redirect(self._module, node.attr)
        if not new:
            return self.generic_visit(node)
        if isinstance(new, ast.expr):
            return new
        if node.attr not in self.imports:
            local = next(one for one in chain([new[1]], short_names()) if one not in self._taken)
            self._taken.add(local)
            self.imports[node.attr] = import_as(*new, local)
        return ast.Name(next(bound_names(self.imports[node.attr])), ast.Load())
