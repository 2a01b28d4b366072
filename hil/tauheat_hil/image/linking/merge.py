"""Merging modules into one, with its segments. The merged modules' names stay importable."""

import ast
from collections.abc import Collection, Iterable, Sequence

from tauheat_hil.image.linking.imports import assign, import_as, redirect_imports
from tauheat_hil.image.linking.segments import move_marked
from tauheat_hil.image.linking.symbols import Function, Symbol, SymbolTable

_PACKAGE = "tauheat_fw"
_LOADER = ("tauheat_fw.overlay", "call_segment")
_IMPORTS = ast.Import | ast.ImportFrom
_SMALL_NODES = 120  # of a function that other modules use: less than loading a segment for it


def merge(host: str, members: Sequence[str], trees: dict[str, ast.Module]) -> None:
    """Merge `members` into one of them, `host`, and redirect all other modules to it."""
    others = [tree for name, tree in trees.items() if name not in members]
    table = SymbolTable(members, trees)
    own_loader = table.globals.get(_LOADER[0], {}).get(_LOADER[1])
    loader = own_loader or table.new(_LOADER[1], import_as(*_LOADER, _LOADER[1]))
    moved = move_marked(table, loader)
    public = {module: _public(table.globals[module]) for module in members}

    imported: set[Symbol] = set()

    def note(module: str, name: str) -> None:
        if name in table.globals[module]:  # or else it is a module of this package
            imported.add(table.globals[module][name])

    for tree in others:
        redirect_imports(tree, members, note)
    roots = [symbol for symbol in table.symbols.values() if not symbol.can_be_copied]
    resident = table.needs([*roots, *public[host].values()])
    segments = {name: table.needs(symbols, resident) for name, symbols in moved.items()}
    resident = table.needs(
        resident
        | {
            symbol
            for symbol in imported
            if not any(symbol in segment for segment in segments.values())
            or _size(table.needs([symbol], resident) - resident) < _SMALL_NODES
        }
    )
    segments = {name: table.needs(symbols, resident) for name, symbols in moved.items()}
    placed = resident.union(*segments.values())
    unused = {symbol for names in public.values() for symbol in names.values()} - placed
    if functions := [symbol for symbol in unused if isinstance(symbol.node, Function)]:
        segments["_" + host.rpartition(".")[2]] = table.needs(functions, resident)
    literals = {one: one.node.value for one in unused if isinstance(one.node, ast.Assign)}
    table.name_all(public[host], [resident, *segments.values()])

    def place(symbol: Symbol) -> tuple[str, str]:
        holders = [name for name, segment in segments.items() if symbol in segment - resident]
        name = min(holders, key=lambda name: _size(segments[name] - resident), default=None)
        return f"{_PACKAGE}.{name}" if name else host, symbol.name

    def redirect(module: str, name: str) -> tuple[str, str] | None:
        if (symbol := table.globals[module].get(name)) is None:
            return None
        if symbol.rebound and module != host:
            raise ValueError(f"{module} cannot be merged: others use its variable {name}")
        return None if module == host and name in public[host] else place(symbol)

    for tree in others:
        redirect_imports(tree, members, redirect)
    for name, segment in segments.items():
        # It makes its own imports, as the host may be an overlay, of which it would load a copy.
        borrowed = {one for one in segment & resident if not isinstance(one.node, _IMPORTS)}
        shared = [import_as(host, one.name, one.name) for one in _ordered(table, borrowed)]
        if f"{_PACKAGE}.{name}" in trees:
            raise ValueError(f"the segment {name} takes functions from {host} and from elsewhere")
        trees[f"{_PACKAGE}.{name}"] = _module(table, segment - borrowed, shared)
    for module in set(members) - {host}:
        body = [
            assign(name, literals[symbol])
            if symbol in literals
            else import_as(*place(symbol), name)
            for name, symbol in public[module].items()
        ]
        trees[module] = ast.Module(body, [])
    trees[host] = _module(table, resident, [])
    for name, symbol in public[host].items():
        if symbol.name != name:
            trees[host].body.append(assign(name, ast.Name(symbol.name, ast.Load())))


def _public(symbols: dict[str, Symbol]) -> dict[str, Symbol]:
    return {
        name: symbol
        for name, symbol in symbols.items()
        if name == symbol.name and not (name.startswith("_") or isinstance(symbol.node, _IMPORTS))
    }


def _size(symbols: Iterable[Symbol]) -> int:
    return sum(1 for symbol in symbols for _ in ast.walk(symbol.node))


def _ordered(table: SymbolTable, symbols: Collection[Symbol]) -> list[Symbol]:
    return [symbol for symbol in table.symbols.values() if symbol in symbols]


def _module(table: SymbolTable, symbols: Collection[Symbol], head: list[ast.stmt]) -> ast.Module:
    # Parsed afresh, as a function that stands in two files must not be one tree.
    body = head + [symbol.node for symbol in _ordered(table, symbols)]
    return ast.parse("\n".join(map(ast.unparse, body)))
