import numpy as np
import pytest
import shapely
from pyproj import Transformer
from rasterio.transform import Affine
from shapely import box

from reefgis.geo.habitat import habitat_km2, reefs_from_grid
from reefgis.geo.measures import area_km2, measure_reefs

GRID = Affine(0.01, 0, 150, 0, -0.01, -20)


def mean_under(reefs, amount, transform=GRID, crs=4326):
    return habitat_km2(reefs, amount, transform, crs) / area_km2(np.array(reefs))


def test_each_patch_of_cells_becomes_a_reef():
    cells = np.zeros((5, 6), bool)
    cells[:3, :3], cells[1, 1], cells[4, 4:] = True, False, True
    ring, bar = sorted(reefs_from_grid(cells, GRID, 4326), key=lambda reef: -reef.area)
    assert (ring.area, len(ring.interiors)) == (pytest.approx(8e-4), 1)
    assert bar.bounds == pytest.approx((150.04, -20.05, 150.06, -20.04))
    assert len(reefs_from_grid(cells & False, GRID, 4326)) == 0


def test_a_projected_grid_across_180_degrees_gives_whole_reefs():
    x, y = Transformer.from_crs(4326, 32760, always_xy=True).transform(180, -17)
    grid, cells = Affine(100, 0, x - 2000, 0, -100, y), np.ones((10, 40))
    reefs = reefs_from_grid(cells, grid, 32760)
    assert measure_reefs(reefs).iloc[0].tolist()[:3] == pytest.approx([10, 4, 180], rel=2e-3)
    cells[:, 10:] = 0
    assert mean_under(reefs, cells, grid, 32760) == pytest.approx(0.25, abs=1e-4)


def test_cells_count_by_the_part_of_the_reef_that_they_cover():
    random = np.random.default_rng(5)
    amount = random.random((12, 12))
    row, column = np.indices(amount.shape) / 100
    cells = box(150 + column, -20.01 - row, 150.01 + column, -20 - row)
    scribbles = np.array([150, -20.12]) + random.uniform(-0.02, 0.14, (8, 6, 2))
    reefs = [*shapely.buffer(shapely.linestrings(scribbles), 0.004), cells[3, 4].buffer(-0.004)]
    covered = shapely.area(shapely.intersection(np.reshape(reefs, (-1, 1, 1)), cells))
    expected = (covered * amount).sum(axis=(1, 2)) / covered.sum(axis=(1, 2))
    assert mean_under(reefs, amount) == pytest.approx(expected)


def test_missing_data_is_not_taken_for_missing_habitat():
    amount = np.array([[1, np.nan, 0]])
    reefs = [box(150 + west, -20.01, 150 + east, -20) for west, east in [(0, 0.03), (0.011, 0.019)]]
    found = mean_under([*reefs, box(151, -21, 152, -20)], amount)
    assert found == pytest.approx([0.5, np.nan, np.nan], nan_ok=True)


def test_a_reef_may_lie_across_the_seam_of_a_worldwide_grid():
    amount = np.zeros((180, 360))
    amount[:, 0] = 1
    world = Affine(1, 0, -180, 0, -1, 90)
    assert mean_under([box(179.7, 0, 180.1, 1)], amount, world) == pytest.approx(0.25)
