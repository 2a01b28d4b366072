"""Imports run down the layers of docs/architecture.md, never up and never in a circle."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FOLDERS = {
    "tauheat_core": "shared",
    "tauheat_fw": "firmware",
    "tauheat": "supplier",
    "tauheat_hil": "hil",
}
# Top to bottom. Every entry of a package must be listed.
LAYERS = {
    "tauheat": "toolkit cli daily studies publishing runs report twin ideal readers model support",
    "tauheat_hil": "cli fleet rig flashing virtual_board image plant",
    "tauheat_fw": "app loop console web commissioning update net history home device "
    "report storage controller control tasks hardware settings overlay",
}


def modules(package):
    """The file of each module, by its dotted name."""
    folder = ROOT / FOLDERS[package]
    paths = (folder / package).rglob("*.py")
    return {
        ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
    }


KNOWN = {name: path for package in FOLDERS for name, path in modules(package).items()}


def executed(node):
    """The nodes of a tree, without what only a type checker reads."""
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from executed(child)


def imports(path, walk=ast.walk):
    """The project's modules that a file imports, inside functions too."""
    found = set()
    for node in walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= {name if name in KNOWN else node.module for name in names}
    return found & KNOWN.keys()


def inner_imports(package):
    # Device code names the `Device` that is handed down to it, for its annotations alone.
    walk = executed if package in ("tauheat_core", "tauheat_fw") else ast.walk
    return {
        name: {other for other in imports(path, walk) if other.startswith(package + ".")}
        for name, path in modules(package).items()
        if name != package
    }


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("tauheat_core", {"tauheat_core"}),
        ("tauheat_fw", {"tauheat_core", "tauheat_fw"}),
        ("tauheat", {"tauheat_core", "tauheat"}),
    ],
)
def test_packages_import_one_way(package, allowed):
    used = {name.split(".")[0] for path in modules(package).values() for name in imports(path)}
    assert used == allowed


@pytest.mark.parametrize("package", LAYERS)
def test_imports_run_down_the_layers(package):
    order = LAYERS[package].split()

    def depth(module):
        return order.index(module.split(".")[1])

    graph = inner_imports(package)
    assert {name.split(".")[1] for name in graph} <= set(order)
    assert not [(a, b) for a, used in graph.items() for b in used if depth(b) < depth(a)]


@pytest.mark.parametrize("package", FOLDERS)
def test_no_modules_import_each_other_in_a_circle(package):
    graph = inner_imports(package)
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_the_supplier_has_at_most_sixteen_entries():
    entries = {path.name for path in (ROOT / "supplier" / "tauheat").iterdir()}
    assert len(entries - {"__pycache__"}) <= 16


def test_the_rig_reaches_the_supplier_through_its_toolkit_alone():
    used = {name for path in modules("tauheat_hil").values() for name in imports(path)}
    assert {name for name in used if name.startswith("tauheat.")} == {"tauheat.toolkit"}


def test_a_class_name_has_one_meaning():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in KNOWN.values())
    nodes = (node for tree in trees for node in ast.walk(tree))
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []
