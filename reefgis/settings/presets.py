"""Built-in species, from Little et al. 2008.

They hold nothing that is tied to the Great Barrier Reef's latitudes: the templates for that
reef add settlement by latitude and the emperor's northward movement.
"""

from typing import Any

_BOTH: dict[str, Any] = {
    "maturity": {"l50_mm": 280, "l95_mm": 360},
    "male": {"l50_mm": 450, "l95_mm": 500},
    "min_size_mm": 380,
}

SPECIES_PRESETS: dict[str, dict[str, Any]] = {
    "trout": {
        **_BOTH,
        "label": "Coral trout",
        "plus_group_age": 18,
        "natural_mortality": 0.45,
        "growth": {"linf_mm": 540.5, "k_per_year": 0.339, "t0_years": -0.367},
        "weight": {"ln_b1": -19.2317, "b2": 3.1914},
        "selectivity": {"l50_mm": 322, "l95_mm": 375},
        "price_per_kg": 14.75,
    },
    "emperor": {
        **_BOTH,
        "label": "Red throat emperor",
        "plus_group_age": 15,
        "natural_mortality": 0.40,
        "growth": {"linf_mm": 472, "k_per_year": 0.319, "t0_years": -0.496},
        "weight": {"ln_b1": -18.1728, "b2": 3.0497},
        "selectivity": {"l50_mm": 395, "l95_mm": 485},
        "price_per_kg": 4.18,
        "movement": {"max_km": 40},
    },
}
