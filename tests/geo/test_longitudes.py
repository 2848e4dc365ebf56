import numpy as np
import pytest
import shapely
from shapely import MultiPolygon, Point, Polygon, box

from reefgis.geo.longitudes import central_meridian, recentre

ACROSS = box(179, -17, 181, -16)
SPELLINGS = {
    "past 180": ACROSS,
    "before -180": box(-181, -17, -179, -16),
    "jump": Polygon([(179, -17), (-179, -17), (-179, -16), (179, -16)]),
    "jump on the line": Polygon(
        zip([179, 180, -180, -179, -179, -180, 180, 179], [-17] * 4 + [-16] * 4, strict=True)
    ),
    "cut": MultiPolygon([box(179, -17, 180, -16), box(-180, -17, -179, -16)]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_crossing_becomes_one_shape(spelling):
    shapes = [SPELLINGS[spelling]]
    assert central_meridian(shapes) == 180
    (shape,) = recentre(shapes, 180)
    assert shape.is_valid
    assert shape.equals(ACROSS)


@pytest.mark.parametrize("lon", [-88, 0, 147])
def test_ordinary_shapes_keep_their_longitudes(lon):
    shapes = [box(lon - 1, 16, lon + 1, 17), None, Polygon()]
    assert central_meridian(shapes) == lon
    assert list(recentre(shapes, lon)) == shapes


def test_a_hole_follows_its_shell():
    shape = Polygon(SPELLINGS["jump"].exterior, [box(-179.8, -16.8, -179.2, -16.2).exterior])
    assert recentre([shape], 180)[0].area == pytest.approx(2 - 0.36)


@pytest.mark.parametrize("world", [box(-180, -60, 180, 60), box(0, -60, 360, 60)])
@pytest.mark.parametrize("meridian", [-88, 147, 181])
def test_a_band_round_the_globe_keeps_its_area(world, meridian):
    shapes = recentre([world, world.segmentize(7)], meridian)
    assert shapely.area(shapes) == pytest.approx(360 * 120)


def test_points_and_lines_move_too():
    point, line = recentre([Point(-179, 0), shapely.LineString([(179, 0), (-179, 1)])], 179)
    assert point.x == 181
    assert np.array(line.coords)[:, 0].tolist() == [179, 181]
