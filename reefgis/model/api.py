"""The simulator: arrays in, arrays out. `seed=None` means no noise.

calibration = calibrate(fishery)
histories = simulate_histories(fishery, calibration, seed)
for replicates in plan_batches(100):
    batch = project(fishery, histories, strategy, replicates, seed)
"""

from reefgis.model.past import calibrate, simulate_histories
from reefgis.model.projection import project
from reefgis.model.stored import Calibration, Histories
from reefgis.model.threads import plan_batches

__all__ = [
    "Calibration",
    "Histories",
    "calibrate",
    "plan_batches",
    "project",
    "simulate_histories",
]
