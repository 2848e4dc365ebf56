import pickle

import numpy as np
import pytest
from shapely import box

from reefgis.geo.dispersal import DistanceLarvae, imported_larvae, larval_matrix, uniform_larvae
from reefgis.geo.distances import Distances
from reefgis.geo.measures import circles

PROMISED = 1e-3


def coast(count, method="centroid", lon=175.0):
    """Clumps of reefs over 1,500 km and across 180 degrees, and one reef far from all others."""
    random = np.random.default_rng(count)
    clump = random.random(30)[random.integers(30, size=count)]
    east = lon + 9 * clump + random.normal(0, 0.25, count)
    north = -10 - 10 * clump + random.normal(0, 0.25, count)
    east[7], north[7] = lon + 30, 15
    land = np.array([box(lon + 3, -15, lon + 3.4, -13), box(lon + 6, -18, lon + 8, -17.5)])
    shapes = circles(east, north, random.uniform(0.2, 3, count)) if method == "edge" else None
    return Distances(shapes, (east + 180) % 360 - 180, north, method, land)


def exact_rows(distances, decay_km, rows):
    distance_km = distances.between(rows[:, None], np.arange(len(distances)))
    distance_km[np.arange(len(rows)), rows] = np.inf
    return np.exp((distance_km.min(axis=1, keepdims=True) - distance_km) / decay_km)


@pytest.mark.parametrize(
    ("method", "decay_km"),
    [("centroid", 32.7), ("centroid", 2), ("centroid", 900), ("edge", 32.7), ("around-land", 32.7)],
)
def test_every_weight_is_accurate_however_small(method, decay_km):
    distances = coast(1100, method)
    larvae = larval_matrix(distances, decay_km)
    found = larvae.apply(np.eye(1100, dtype=np.float32))
    np.testing.assert_allclose(
        found, exact_rows(distances, decay_km, np.arange(1100)), rtol=PROMISED / 2, atol=1e-30
    )
    assert len(larvae.matrix.values) < 1100**2, "no shortcut was taken, so none was tried"


@pytest.mark.parametrize("count", [6000, pytest.param(38_000, marks=pytest.mark.slow)])
def test_supply_is_accurate_for_a_species_absent_from_most_reefs(count):
    distances, random = coast(count), np.random.default_rng(0)
    settlers = random.lognormal(0, 1, count) * np.exp(-(np.maximum(distances.lat + 17, 0) ** 2) * 9)
    settlers[settlers < 1e-6] = 0
    lanes = np.column_stack([settlers * random.lognormal(0, 2, count), settlers])
    larvae = larval_matrix(distances, 32.7)
    found = larvae.apply(lanes.astype(np.float32))
    for rows in np.array_split(np.arange(count), count // 200):
        exact = exact_rows(distances, 32.7, rows) @ lanes
        ratio = found[rows, 0] / found[rows, 1]
        np.testing.assert_allclose(ratio, exact[:, 0] / exact[:, 1], rtol=PROMISED)
    assert len(larvae.matrix.values) < 0.25 * count**2


def test_lanes_storage_and_pickling_change_no_bit():
    larvae = larval_matrix(coast(700), 30)
    x = np.random.default_rng(0).random((700, 5), np.float32)
    together = larvae.apply(x)
    assert np.array_equal(larvae.apply(x[:, 3:4]), together[:, 3:4])
    for copy in DistanceLarvae.from_arrays(larvae.to_arrays()), pickle.loads(pickle.dumps(larvae)):
        assert np.array_equal(copy.apply(x), together)


@pytest.mark.parametrize("column", range(5))
@pytest.mark.parametrize("change", [-1000, 1000])
def test_damaged_blocks_are_refused(column, change):
    arrays = larval_matrix(coast(20), 30).to_arrays()
    arrays["layout"][0, column] += change
    with pytest.raises(ValueError, match="do not fit"):
        DistanceLarvae.from_arrays(arrays)


def test_a_lone_reef_gets_no_larvae():
    alone = np.ones((1, 1), np.float32)
    assert larval_matrix(Distances(None, [1], [1]), 30).apply(alone) == 0
    assert uniform_larvae(1).apply(alone) == 0


def test_uniform_larvae_come_from_all_other_reefs():
    x = np.array([[1e20], [1], [2]], np.float32)
    assert uniform_larvae(3).apply(x)[:, 0] == pytest.approx([3, 1e20, 1e20])


def proportions(larvae, year=None):
    row = larvae.apply(np.eye(3, dtype=np.float32), year)[0]
    return row / row.sum()


@pytest.mark.parametrize("unit", [1, 1e-60, 1e60])
def test_imported_larvae_run_from_source_to_destination_in_any_unit(unit):
    larvae = imported_larvae(3, [0, 1, 2], [0, 0, 0], np.array([9, 1, 3]) * unit)
    assert not larvae.varies_by_year
    assert proportions(larvae, 2000) == pytest.approx([0, 0.25, 0.75])
    assert not larvae.apply(np.ones((3, 1), np.float32))[1:].any()


def test_years_without_their_own_links_get_the_mean():
    larvae = imported_larvae(3, [1, 1, 2], [0, 0, 0], [1, 3, 1], [2001, 2002, np.nan])
    assert larvae.varies_by_year
    assert proportions(larvae, 2001) == pytest.approx([0, 0.5, 0.5])
    assert proportions(larvae, 2002) == pytest.approx([0, 0.75, 0.25])
    for other in (2003, None):
        assert proportions(larvae, other) == pytest.approx([0, 2 / 3, 1 / 3])
