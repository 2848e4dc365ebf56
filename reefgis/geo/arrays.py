"""Names for the arrays that pass between the modules of this package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Shapes = NDArray[Any]
"""Shapely geometries in WGS 84 longitude and latitude."""


def as_shapes(shapes: Any) -> Shapes:
    """Any sequence of geometries as a fresh one-dimensional array."""
    return np.fromiter(shapes, dtype=object, count=len(shapes))
