"""Division that allows for empty reefs, idle ports and unfished areas."""

import numpy as np

from reefgis.model.types import Floats, Ints


def ratio(top: Floats, bottom: Floats | Ints, otherwise: float = 0) -> Floats:
    """top / bottom, or `otherwise` where the bottom is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient = top / bottom
    np.copyto(quotient, otherwise, where=bottom == 0)
    return quotient
