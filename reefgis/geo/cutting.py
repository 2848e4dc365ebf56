"""Cuts shapes along polygons, so that each piece of ground is counted once."""

import numpy as np
import shapely

from reefgis.geo.arrays import Ints, Shapes, as_shapes

OUTSIDE = -1


def without_overlaps(shapes: Shapes) -> Shapes:
    """Each shape less those before it. One that is wholly covered becomes empty."""
    result = as_shapes(shapes)
    later, earlier = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    for index, other in zip(later[earlier < later], earlier[earlier < later], strict=True):
        result[index] = result[index] - shapes[other]
    return result


def cut(shapes: Shapes, polygons: Shapes) -> tuple[Shapes, Ints, Ints]:
    """The pieces, the shape that each is from, and the first polygon that holds it, or OUTSIDE."""
    left, tree = as_shapes(shapes), shapely.STRtree(shapes)
    pieces, sources, holders = [], [], []
    for index, polygon in enumerate(polygons):
        shapely.prepare(polygon)
        near = tree.query(polygon, predicate="intersects")
        inside = left[near]
        crossing = ~shapely.covers(polygon, inside)
        left[near] = shapely.Polygon()
        left[near[crossing]] = _areas(shapely.difference(inside[crossing], polygon))
        inside[crossing] = _areas(shapely.intersection(inside[crossing], polygon))
        pieces.append(inside)
        sources.append(near)
        holders.append(np.full(len(near), index))
    piece = np.concatenate([*pieces, left])
    source = np.concatenate([*sources, np.arange(len(left))])
    holder = np.concatenate([*holders, np.full(len(left), OUTSIDE)])
    solid = shapely.area(piece) > 0
    return piece[solid], source[solid], holder[solid]


def _areas(shapes: Shapes) -> Shapes:
    """Without the lines and points that are left where edges touch."""
    mixed = ~np.isin(shapely.get_type_id(shapes), [3, 6])
    shapes[mixed] = shapely.buffer(shapes[mixed], 0)
    return shapes
