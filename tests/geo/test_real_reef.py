"""The Great Barrier Reef's own outlines, against values from two other implementations."""

import numpy as np
import pyogrio
import pytest
import shapely

from reefgis.geo.dispersal import larval_matrix
from reefgis.geo.distances import Distances
from reefgis.geo.measures import measure_reefs
from reefgis.geo.overlay import ReefOutlines

HERON, RIBBON_7 = "23-052a", "15-026"
CLOSED = "Marine National Park|Preservation|Buffer|Scientific Research"


def read(path):
    return pyogrio.read_dataframe(path).to_crs(4326)


def shapes_of(frame):
    return shapely.force_2d(frame.geometry.to_numpy())


@pytest.fixture(scope="module")
def reefs(shared_data):
    frame = read(shared_data / "gbr/reefs.gpkg")
    shapes = shapes_of(frame)
    return measure_reefs(shapes).assign(geom=shapes).set_index(frame.LABEL_ID)


def test_perimeters(reefs):
    assert reefs.perimeter_km.sum() == pytest.approx(32_278, rel=1e-3)
    assert reefs.perimeter_km[[HERON, RIBBON_7]].tolist() == pytest.approx(
        [42.43, 27.95], abs=0.005
    )


def test_closed_shares(reefs, shared_data):
    outlines, zones = ReefOutlines(reefs.geom), read(shared_data / "gbr/zoning_2004.gpkg")
    today = outlines.cover(shapes_of(zones[zones.TYPE.str.match(CLOSED)]))
    earlier = outlines.cover(shapes_of(read(shared_data / "gbr/plan_16pct.zip")))
    more = outlines.cover(shapes_of(read(shared_data / "gbr/additions_to_50pct.zip")), on=today)
    shares = [np.average(c.share, weights=reefs.perimeter_km) for c in (today, earlier, more)]
    assert shares == pytest.approx([0.300, 0.161, 0.504], abs=0.002)
    two_reefs = today.share[reefs.index.get_indexer([HERON, RIBBON_7])]
    assert two_reefs == pytest.approx([0.330, 0.476], abs=0.002)


def test_every_reef_is_closed_by_its_own_outline(reefs):
    assert (ReefOutlines(reefs.geom).cover(reefs.geom).share == 1).all()


def test_invalid_state_zones_agree_with_a_plain_overlay(reefs, shared_data):
    zones = shapes_of(read(shared_data / "closures/qld_coast_marine_park_zones.kmz"))
    found = ReefOutlines(reefs.geom, by_area=True).cover(zones).share
    zones = shapely.make_valid(zones, method="structure", keep_collapsed=False)
    tree = shapely.STRtree(zones)
    for reef, share in zip(reefs.geom[::10], found[::10], strict=True):
        closed = shapely.union_all(shapely.intersection(zones[tree.query(reef)], reef))
        assert share == pytest.approx(closed.area / reef.area, abs=5e-4)


def test_larval_supply_is_far_within_its_tolerance(reefs):
    distances, every = Distances(None, reefs.lon, reefs.lat), np.arange(len(reefs))
    exact = np.exp(-3.4 * distances.between(every[:, None], every) / 111.2)
    np.fill_diagonal(exact, 0)
    settlers = reefs.perimeter_km.to_numpy() * (reefs.lat.to_numpy() < -21)
    lanes = np.column_stack([settlers * np.random.default_rng(0).random(len(reefs)), settlers])
    found = larval_matrix(distances, 111.2 / 3.4).apply(lanes.astype(np.float32))
    np.testing.assert_allclose(np.divide(*found.T), np.divide(*(exact @ lanes).T), rtol=1e-4)


@pytest.mark.slow
def test_land_only_lengthens_distances_and_cuts_no_reef_off(reefs, shared_data):
    land = shapes_of(read(shared_data / "gbr/land.gpkg"))
    pairs = np.arange(0, len(reefs), 20)[:, None], np.arange(len(reefs))
    straight = Distances(None, reefs.lon, reefs.lat).between(*pairs)
    by_sea = Distances(None, reefs.lon, reefs.lat, "around-land", land).between(*pairs)
    assert np.isfinite(by_sea).all()
    assert (by_sea >= straight - 1e-3).all()
    assert (by_sea > straight + 1).any()
