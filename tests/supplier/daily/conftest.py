import shutil

import pytest

import tauheat
from support.jobs import configure
from support.servers import HOST, free_port


@pytest.fixture(scope="session")
def new_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    tauheat.init_folder(folder)
    return folder


@pytest.fixture
def folder(new_folder, tmp_path, monkeypatch):
    """A job that prices quickly. Its source is a closed port, unless a test starts one."""
    monkeypatch.setenv("TAUHEAT_MARKET_URL", f"http://{HOST}:{free_port()}")
    folder = shutil.copytree(new_folder, tmp_path / "an operator's folder")
    configure(folder)
    return folder
