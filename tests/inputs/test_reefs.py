import math

import numpy as np
import pytest
import shapely

from reefgis.errors import ChoiceNeeded, InputError
from reefgis.inputs.rasters import RasterOptions, read_habitat
from reefgis.inputs.reefs import ReefOptions, read_reefs

PATCHES = [shapely.box(x, 0, x + size, 0.01) for x, size in ((0, 0.01), (0.011, 0.02), (1, 0.01))]


def read(path, **options):
    return read_reefs(path, ReefOptions.parse(options))[0]


@pytest.fixture
def write_raster(tmp_path):
    import rasterio

    def write_raster(cells, crs="EPSG:32616", transform=(100, 0, 400_000, 0, -100, 1_900_000)):
        height, width = cells.shape
        profile = {"crs": crs, "transform": rasterio.Affine(*transform), "nodata": -9999}
        path = tmp_path / "map.tif"
        with rasterio.open(path, "w", "GTiff", width, height, 1, dtype="float32", **profile) as out:
            out.write(cells.astype("float32"), 1)
        return path

    return write_raster


def test_ids_are_the_users_own_and_gaps_are_filled(write_layer):
    assert list(read(write_layer(PATCHES, id=[7.0, 8.0, None])).reef_id) == ["7", "8", "no-id-3"]
    assert list(read(write_layer(PATCHES, id=[0, 0, 0])).reef_id) == ["1", "2", "3"]


def test_a_shared_id_is_refused_or_joined(write_layer):
    path = write_layer(PATCHES, reef_id=[*"aab"])
    with pytest.raises(InputError, match=r"feature 2.*--join-same-id"):
        read(path)
    reefs = read(path, join_same_id=True).set_index("reef_id")
    assert reefs.area_km2["a"] == pytest.approx(3 * reefs.area_km2["b"])


def test_near_patches_merge_under_the_largest_ones_id(write_layer):
    path = write_layer(PATCHES, id=[*"abc"], cover=[1, 2, 4])
    reefs = read(path, merge_within_km=0.2, columns={"habitat": "cover"})
    assert dict(zip(reefs.reef_id, reefs.habitat, strict=True)) == {"b": 3, "c": 4}
    assert len(read(path, merge_within_km=0.1)) == 3


def test_a_reef_drawn_twice_counts_once(write_layer):
    assert len(read(write_layer([*PATCHES, PATCHES[0].reverse()]))) == 3


def test_points_need_a_size(write):
    with pytest.raises(ChoiceNeeded, match="--radius-km"):
        read(write("lon,lat\n120,5\n"))
    assert read(write("lon,lat\n120,5\n"), radius_km=1).perimeter_km[0] == pytest.approx(
        2 * math.pi
    )
    assert read(write("lon,lat,area_ha\n120,5,300\n")).area_km2[0] == pytest.approx(3, rel=0.002)


def test_reefs_from_classes_of_a_habitat_map(write_raster):
    cells = np.zeros((10, 10))
    cells[1:3, 1:4], cells[6:8, 6:8], cells[9, 0] = 1, 2, 3
    path = write_raster(cells)
    with pytest.raises(ChoiceNeeded) as asked:
        read(path)
    assert asked.value.choices == ["0", "1", "2", "3"]
    assert sorted(read(path, values="1,2").area_km2) == pytest.approx([0.04, 0.06], rel=0.002)


def test_habitat_within_depth_limits(write_raster, reefs):
    depth = np.full((100, 100), -50.0)
    depth[:, :20] = -10  # west of the first reef's centre
    depth[60:] = -9999  # under the third reef
    path = write_raster(depth, "EPSG:4326", (0.01, 0, -88, 0, -0.01, 17.5))
    habitat, notes = read_habitat(path, RasterOptions(min_value=-30), reefs)
    assert list(habitat / reefs.area_km2) == pytest.approx([0.5, 0, 0.25], abs=0.001)
    assert "no data under 1 reef (R-3)" in notes[1].message
