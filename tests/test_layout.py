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
    "tauheat": "cli daily studies publishing runs report twin ideal readers model support",
    "tauheat_hil": "cli fleet rig flashing virtual_board image plant",
    "tauheat_fw": "app hardware loop services startup console web settings_file home_assistant "
    "update prices meters net tasks shortages restarts history device commissioning keeper "
    "household controller control capacity report storage settings platform clock tracebacks files",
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


def imports(path):
    """The project's modules that a file imports, inside functions and for annotations too."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= {name if name in KNOWN else node.module for name in names}
    return found & KNOWN.keys()


def inner_imports(package):
    return {
        name: {other for other in imports(path) if other.startswith(package + ".")}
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


def firmware_nodes():
    for name, path in modules("tauheat_fw").items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield name.removeprefix("tauheat_fw."), node


def test_the_firmware_hides_no_import_from_this_test():
    names = {node.id for _, node in firmware_nodes() if isinstance(node, ast.Name)}
    assert not names & {"__import__", "exec", "eval"}


def test_only_the_platform_and_the_start_know_the_chip():
    chip = {"machine", "network", "onewire", "esp32"}
    knowing = {
        name
        for name, node in firmware_nodes()
        if isinstance(node, ast.Import | ast.ImportFrom)
        and chip & {getattr(node, "module", None) or alias.name for alias in node.names}
    }
    assert {name for name in knowing if not name.startswith("hardware.")} == {
        "app",
        "update.loader",
    }


def test_only_the_wiring_takes_the_whole_device():
    users = [
        name for name, used in inner_imports("tauheat_fw").items() if "tauheat_fw.device" in used
    ]
    assert sorted(users) == [f"tauheat_fw.{n}" for n in ("app", "loop", "services", "startup")]


def test_the_supplier_has_at_most_sixteen_entries():
    entries = {path.name for path in (ROOT / "supplier" / "tauheat").iterdir()}
    assert len(entries - {"__pycache__"}) <= 16


def test_the_rig_reaches_the_suppliers_pricing_through_public_names_alone():
    used = {name for path in modules("tauheat_hil").values() for name in imports(path)}
    layers = {name.split(".")[1] for name in used if name.startswith("tauheat.")}
    assert layers <= {"cli", "publishing", "readers", "model", "support"}


def test_a_class_name_has_one_meaning():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in KNOWN.values())
    nodes = (node for tree in trees for node in ast.walk(tree))
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []
