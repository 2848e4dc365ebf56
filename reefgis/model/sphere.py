"""Distances between positions, for the few steps of the model that need them."""

import numpy as np

from reefgis.model.types import Bools, Floats, Ints, Reefs

_EARTH_RADIUS_KM = 6371.0088


def _unit_vectors(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def distance_to_reefs_km(lon: Floats, lat: Floats, reefs: Reefs) -> Floats:
    """[position, reef], by great circle."""
    apart = _unit_vectors(lon, lat)[:, None] - _unit_vectors(reefs.lon, reefs.lat)
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(np.linalg.norm(apart, axis=-1) / 2, 1))


def nearest_among(chosen: Bools, reefs: Reefs) -> Ints:
    """[reef]: the nearest of the `chosen` reefs. A chosen reef is its own nearest."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    points = _unit_vectors(reefs.lon, reefs.lat)
    nearest = np.arange(len(chosen))
    nearest[~chosen] = np.flatnonzero(chosen)[KDTree(points[chosen]).query(points[~chosen])[1]]
    return nearest
