import pytest

from tauheat.twin import stage


@pytest.fixture(autouse=True, scope="module")
def small_twin():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stage, "TWIN_HOMES", 400)
        yield
