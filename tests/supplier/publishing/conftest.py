import pytest

from tauheat.publishing.keys import create_key


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    create_key(folder)
    return folder
