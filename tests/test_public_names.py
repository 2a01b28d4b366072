"""The public interface is documented, and the examples keep to it."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import tauheat
import tauheat_hil

ROOT = Path(__file__).parent.parent
GUIDE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
PUBLIC = {name: getattr(one, name) for one in (tauheat, tauheat_hil) for name in one.__all__}


def test_the_guide_lists_every_public_name():
    assert [name for name in PUBLIC if f"`{name}`" not in GUIDE] == []


@pytest.mark.parametrize("name", [name for name, it in PUBLIC.items() if inspect.isfunction(it)])
def test_a_function_documents_each_parameter_and_its_result(name):
    _, found, rest = inspect.getdoc(PUBLIC[name]).partition("Parameters\n----------\n")
    listed = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", rest, re.MULTILINE)))
    assert found and "Returns\n-------" in rest
    assert set(inspect.signature(PUBLIC[name]).parameters) - set(listed) == set()


def test_the_guides_example_runs(tmp_path, monkeypatch):
    (example,) = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    exec(example, names := {})
    summary = names["run"].summary()
    assert summary["error_percent"] < summary["flat_error_percent"] / 2
    assert (tmp_path / "day" / "report.html").is_file()


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_an_example_uses_public_names_alone(path):
    used = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            used |= {start + alias.name for alias in node.names}
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            used.add(f"{node.value.id}.{node.attr}")
    ours = {name.partition(".")[2] for name in used if re.match(r"tauheat\w*\.", name)}
    assert ours and ours <= PUBLIC.keys()
