import pytest

from tests.model.fisheries import Model, make_fishery


@pytest.fixture(scope="session")
def model():
    return Model(make_fishery())


@pytest.fixture(scope="session")
def noisy(model):
    return Model(model.fishery, seed=7)
