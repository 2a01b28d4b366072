"""Which MicroPython the rig takes."""

import sys
import sysconfig

import pytest

from tauheat import TauheatError
from tauheat_hil.virtual_board.interpreter import find_micropython


def test_conda_forges_comes_first_then_a_usable_one_of_the_system_and_pypis_last(
    tmp_path, monkeypatch
):
    real = find_micropython()
    folders = [tmp_path / name for name in ("conda-forge/bin", "usr/bin", "bin")]
    too_old = tmp_path / "old"
    for folder in (*folders, too_old):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "micropython").symlink_to("/bin/false" if folder == too_old else real)
    monkeypatch.delenv("TAUHEAT_MICROPYTHON", raising=False)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(folders[2]))
    monkeypatch.setenv("PATH", f"{folders[2]}:{too_old}:{folders[1]}")  # as when activated
    for folder in folders:
        assert find_micropython() == str(folder / "micropython")
        (folder / "micropython").unlink()
    with pytest.raises(TauheatError, match="no MicroPython"):
        find_micropython()
