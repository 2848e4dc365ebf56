"""The curves of a species' settings, as plain functions of age, length and latitude."""

from typing import Any

import numpy as np

from reefgis.model.types import Floats
from reefgis.settings.species import Growth, Logistic, Movement, Settlement, Weight

_LEAST_SETTLEMENT = 1e-6


def length_mm(growth: Growth, age: Any) -> Floats:
    return growth.linf_mm * -np.expm1(-growth.k_per_year * (age - growth.t0_years))


def weight_kg(weight: Weight, length_mm: Any) -> Floats:
    return np.exp(weight.ln_b1) * length_mm**weight.b2


def sigmoid(x: Floats) -> Floats:
    return 1 / (1 + np.exp(np.minimum(-x, 80)))


def logistic(curve: Logistic, length_mm: Any) -> Floats:
    return sigmoid(np.log(19) * (length_mm - curve.l50_mm) / (curve.l95_mm - curve.l50_mm))


def moving_chance(movement: Movement, age: Any) -> Floats:
    """Each month. Fish under a year old stay where they settled."""
    with_age = sigmoid(movement.age_slope * (age - movement.age_midpoint_years))
    share = movement.young_share + (1 - movement.young_share) * with_age
    return movement.max_chance * share * (age > 0)


def settlement_level(settlement: Settlement | None, lat: Floats) -> Floats:
    """Settlement per unit of habitat, relative between reefs."""
    if settlement is None:
        return np.ones(len(lat))
    if settlement.range_edge_lat is None:
        return np.interp(lat, *np.transpose(settlement.by_latitude))
    toward = 1 if settlement.fades_toward == "north" else -1
    beyond_deg = np.maximum(toward * (lat - settlement.range_edge_lat), 0)
    level = np.exp(-((beyond_deg / settlement.fade_width_deg) ** 2))
    return np.where(level < _LEAST_SETTLEMENT, 0, level)
