import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from reefgis.model import draws

REEFS = draws.counters(np.arange(2000))


@pytest.fixture(scope="module")
def normals():
    return draws.normal(draws.keys(1, np.arange(1000)), REEFS).astype(float)


def test_draws_are_standard_normal_out_to_the_tails(normals):
    assert stats.kstest(normals.ravel(), "norm").pvalue > 0.01
    assert normals.std() == pytest.approx(1, abs=0.002)
    assert (abs(normals) > 3.5).mean() == pytest.approx(2 * stats.norm.sf(3.5), rel=0.1)


def test_neighbouring_keys_and_reefs_are_independent(normals):
    for a, b in ((normals[1:], normals[:-1]), (normals[:, 1:], normals[:, :-1])):
        assert abs(np.mean(a * b)) < 0.003
        assert np.mean(a**2 * b**2) == pytest.approx(1, abs=0.01)
    assert normals.mean(axis=1).std() * np.sqrt(2000) == pytest.approx(1, abs=0.08)
    assert normals.mean(axis=0).std() * np.sqrt(1000) == pytest.approx(1, abs=0.06)


def test_every_part_of_a_key_and_their_order_matter():
    parts = [(0, 1, 2), (0, 2, 1), (1, 0, 2), (0, 1, 2, 0), (-1, 1, 2), (2**63 + 5, 1, 2)]
    assert len({int(draws.keys(*each)) for each in parts}) == len(parts)


@pytest.mark.parametrize("sd", [0.3, 2])
def test_the_kernels_factors_are_lognormal(normals, sd):
    ones, product = np.ones((2, *normals.shape), "f4")
    draws.multiply_with_noise(
        ones, 3 * ones[:1], sd, draws.keys(1, np.arange(1000)), REEFS, product
    )
    assert_allclose(product, 3 * np.exp(sd * normals - sd**2 / 2), 2e-5)
