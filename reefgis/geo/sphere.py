"""Great-circle distances, on a sphere where one degree is 111.2 km (Little et al. 2008)."""

import numpy as np
from numpy.typing import ArrayLike

from reefgis.geo.arrays import Floats

KM_PER_DEGREE = 111.2
RADIUS_KM = KM_PER_DEGREE * 180 / np.pi


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """[..., 3]: positions on the unit sphere, where no meridian is special."""
    east, north = np.broadcast_arrays(np.radians(lon), np.radians(lat))
    ring = np.cos(north)
    return np.stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)], axis=-1)


def chord_to_km(chord: Floats) -> Floats:
    return 2 * RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def km_to_chord(distance_km: ArrayLike) -> Floats:
    return 2 * np.sin(np.minimum(np.asarray(distance_km) / RADIUS_KM, np.pi) / 2)


def arc_km(a: Floats, b: Floats) -> Floats:
    """The distance between unit vectors, which are broadcast against each other."""
    squares = [(a[..., axis] - b[..., axis]) ** 2 for axis in range(3)]
    return chord_to_km(np.sqrt(squares[0] + squares[1] + squares[2]))
