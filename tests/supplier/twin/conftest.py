import pytest

from tauheat.twin import learning, load_model, search


@pytest.fixture(autouse=True, scope="module")
def small_twin():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(load_model, "TWIN_HOMES", 400)
        patch.setattr(learning, "LEARNING_HOMES", 600)
        patch.setattr(search, "_STEPS", [(1, *rest) for _, *rest in search._STEPS[::2]])
        yield
