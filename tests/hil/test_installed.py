"""Tauheat installed outside the checkout. Only its dependencies come from this environment."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from support import live
from tauheat_hil.image import files as image

ROOT = Path(__file__).parents[2]
_PIP = ("-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def a_wheel(tree, program):
    """By way of the source archive, as `build` does it."""
    run(sys.executable, "-m", "build", "--no-isolation", cwd=tree)
    return next(tree.glob("dist/*.whl"))


def a_git_url(tree, program):
    git = (program("git"), "-c", "user.name=Test", "-c", "user.email=test@example.org")
    for arguments in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Test")):
        run(*git, *arguments, cwd=tree)
    return f"git+{tree.as_uri()}"


@pytest.mark.parametrize("source", [a_wheel, a_git_url])
def test_price_and_flash_work_once_installed(tmp_path, program, monkeypatch, source):
    tree = tmp_path / "tree"
    for name in ("shared", "firmware", "supplier", "hil"):
        shutil.copytree(ROOT / name, tree / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, tree)
    home = tmp_path / "venv"
    venv.create(home, symlinks=True)
    # A folder that is named in a .pth file has its own .pth files ignored, the checkout's too.
    packages = next(home.glob("lib/python*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python, tauheat = home / "bin/python", home / "bin/tauheat"
    run(python, *_PIP, "--ignore-installed", source(tree, program), cwd=tmp_path)
    shutil.rmtree(tree)

    where = "from tauheat_hil import image; print(*image.sources().values(), sep='\\n')"
    found = run(python, "-c", where, cwd=tmp_path).splitlines()
    assert len(found) == len(image.sources())
    assert all(Path(path).is_relative_to(home) for path in found)

    rows = (f"2025-06-15T{hour:02}:00+02:00,{50 + hour * 7 % 30}\n" for hour in range(24))
    (tmp_path / "synthetic.csv").write_text("start,price_eur_mwh\n" + "".join(rows))
    run(tauheat, "fleet", "--heaters", "5", "--out", "fleet.csv", cwd=tmp_path)
    options = ("--fleet", "fleet.csv", "--market", "synthetic.csv", "--out", "run")
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # each new installation would compile afresh
    run(tauheat, "price", *options, "--method", "tau", cwd=tmp_path)
    assert len((tmp_path / "run/prices.csv").read_text().splitlines()) == 25
    assert (tmp_path / "run/report.html").exists()

    with live.powered(tmp_path / "board") as board:
        run(tauheat, "flash", "--port", board.port, "--settings", live.EXAMPLE, cwd=tmp_path)
        assert "Hot water left" in live.until(lambda: board.http.get("").text)
        assert live.status(board)["name"] == "Bathroom"
