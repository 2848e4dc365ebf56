import numpy as np
import pytest
import shapely
from shapely import MultiPolygon, Polygon, box

from reefgis.geo.longitudes import shifted
from reefgis.geo.measures import circles
from reefgis.geo.overlay import Cover, ReefOutlines

SQUARE = box(10, 0, 10.1, 0.1)
WEST_HALF, SOUTH_HALF = box(9, -1, 10.05, 1), box(9, -1, 11, 0.05)


def share(zones, weights=None, reef=SQUARE, by_area=False):
    return ReefOutlines([reef], by_area).cover(zones, weights).share[0]


@pytest.mark.parametrize("by_area", [False, True])
@pytest.mark.parametrize(
    ("zones", "weights", "expected"),
    [
        ([], None, 0),
        ([WEST_HALF], None, 0.5),
        ([WEST_HALF, WEST_HALF], None, 0.5),
        ([WEST_HALF, SOUTH_HALF], None, 0.75),
        ([WEST_HALF, SOUTH_HALF], [0.4, 1], 0.5 + 0.25 * 0.4),
        ([WEST_HALF, SQUARE.buffer(1)], [0.9, 0.2], 0.55),
        ([WEST_HALF, SQUARE.buffer(1)], [0.2, 0.9], 0.9),
        ([WEST_HALF, None, Polygon()], [np.nan, 1, 1], 0.5),
        ([WEST_HALF], [0], 0),
    ],
)
def test_overlaps_count_once_and_the_strictest_wins(zones, weights, expected, by_area):
    assert share(zones, weights, by_area=by_area) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("by_area", [False, True])
def test_a_reef_that_is_wholly_closed_is_exactly_one(by_area):
    (reef,) = circles([10.05], [0.05], 2)
    rounded = shapely.transform(reef, lambda points: points.round(6))
    for zones in ([SQUARE], [reef], [rounded], [WEST_HALF, box(10.05, -1, 11, 1)]):
        assert share(zones, reef=reef, by_area=by_area) == 1


def test_a_zone_that_only_touches_a_reef_closes_nothing():
    assert share([SQUARE.buffer(1) - SQUARE]) == 0
    assert share([box(10.1, 0, 10.2, 0.1)]) == 0


def test_a_zone_traced_along_part_of_a_reef_closes_that_part():
    (reef,) = circles([10.05], [0.05], 2)
    assert share([reef & WEST_HALF], reef=reef) == pytest.approx(0.5, abs=1e-5)


def test_a_zone_inside_a_reef_closes_area_but_no_perimeter():
    middle = box(10.025, 0.025, 10.075, 0.075)
    assert share([middle]) == 0
    assert share([middle], by_area=True) == pytest.approx(0.25, abs=1e-5)


def test_an_invalid_zone_is_used_repaired_and_left_as_it_was():
    bow_tie = Polygon([(9.95, -0.05), (10.15, 0.15), (10.15, -0.05), (9.95, 0.15)])
    zones = np.array([bow_tie])
    assert share(zones, by_area=True) == pytest.approx(0.5, abs=1e-5)
    assert zones[0] is bow_tie


@pytest.mark.parametrize("lat", [-17, 17])
@pytest.mark.parametrize("turn", [0, -360])
def test_zones_close_reefs_across_180_degrees_and_not_from_afar(lat, turn):
    reef = shifted(box(179.9, lat, 180.1, lat + 0.2), turn)
    jump = Polygon([(179, -30), (-179, -30), (-179, 30), (179, 30)])
    cut = MultiPolygon([box(179, -30, 180, 30), box(-180, -30, -179, 30)])
    for whole in (jump, cut, box(-180, -90, 180, 90), box(0, -90, 360, 90)):
        assert share([whole], reef=reef) == 1
    for half in (box(-180, -30, -170, 30), box(180, -30, 190, 30)):
        assert share([half], reef=reef) == pytest.approx(0.5, abs=1e-5)
    assert share([box(-5, -30, 5, 30), box(-179, -30, 179, 30).segmentize(5)], reef=reef) == 0
    assert share([jump, cut], reef=box(-0.1, lat, 0.1, lat + 0.2)) == 0


@pytest.mark.parametrize("by_area", [False, True])
def test_zones_laid_on_a_stored_cover_equal_all_at_once(by_area):
    random = np.random.default_rng(1)
    outlines = ReefOutlines(circles(*random.random((2, 60)), random.uniform(1, 8, 60)), by_area)
    zones = circles(*random.random((2, 24)), random.uniform(3, 25, 24))
    weights = random.choice([0.3, 0.6, 1], 24)
    cover = outlines.cover([])
    for step in np.split(random.permutation(24), 4):
        stored = cover.to_arrays()
        assert all(values.dtype != object for values in stored.values())
        cover = outlines.cover(zones[step], weights[step], on=Cover.from_arrays(stored))
    assert cover.share == pytest.approx(outlines.cover(zones, weights).share, abs=1e-9)
    assert len(np.unique(cover.share)) > 30


def test_depth_inside_is_measured_to_the_edge_of_adjoining_zones():
    reefs = circles([0.1, 0, 3], [0, 0, 0], 1)
    zones = [box(0, -1, 0.11, 1), box(0.11, -1, 1, 1)]
    # The mean distance from a half circle to its diameter is 2r/pi.
    depth_km = ReefOutlines(reefs).depth_inside_km(zones)
    assert depth_km == pytest.approx([11.12, 2 / np.pi, 0], abs=0.01)
    assert not ReefOutlines(reefs).depth_inside_km([]).any()
