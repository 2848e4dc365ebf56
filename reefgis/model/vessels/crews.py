"""Draws the skippers of one replicate (Little et al. 2008, 4.29 and tables 4.10 and 4.11)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reefgis.model.types import Floats, Ints
from reefgis.model.vessels.choice import NO_REEF
from reefgis.model.vessels.state import NO_LIMIT, VESSEL, Crews
from reefgis.model.vessels.types import Fleet
from reefgis.settings.fleet import FleetSettings


def draw_crews(fleet: Fleet, random: np.random.Generator) -> Crews:
    table, count = fleet.vessels, len(fleet.vessels.names)
    observed = table.observed_trip_days or [()] * count
    lengths = [seen or (mean,) for seen, mean in zip(observed, table.trip_days, strict=True)]
    trip_lengths = np.concatenate(lengths, dtype=float)

    vessels = np.zeros(count, VESSEL)
    vessels["port"], vessels["lines"], vessels["place"] = table.port, table.lines, NO_REEF
    vessels["length_count"] = [len(own) for own in lengths]
    vessels["first_length"] = np.cumsum(vessels["length_count"]) - vessels["length_count"]
    _draw_habits(vessels, fleet.settings, random)

    spread = [target.efficiency_sd for target in fleet.targets]
    efficiency = np.exp(spread * random.standard_normal((count, len(spread))))
    efficiency /= efficiency.mean(axis=0)
    return Crews(
        vessels=vessels,
        efficiency=efficiency,
        log_efficiency=np.log(efficiency).astype(np.float32),
        trip_lengths=trip_lengths,
        fished=np.zeros((count, math.ceil(trip_lengths.max())), np.int32),
        key=random.integers(2**64, dtype=np.uint64),
    )


def _draw_habits(
    vessels: NDArray[Any], settings: FleetSettings, random: np.random.Generator
) -> None:
    choice, crowding = settings.choice, settings.crowding
    stay, distance, own = random.standard_normal((3, len(vessels)))
    heading = choice.correlation * distance + math.sqrt(1 - choice.correlation**2) * own
    vessels["stay_effect"] = settings.stay.vessel_sd * stay
    vessels["per_nm"] = -np.exp(choice.log_distance_mean + choice.log_distance_sd * distance)
    vessels["per_nm_ahead"] = np.exp(choice.log_heading_mean + choice.log_heading_sd * heading)
    vessels["small_reef_limit"] = _limits(crowding.small_reef, len(vessels), random)
    vessels["large_reef_limit"] = _limits(crowding.large_reef, len(vessels), random)


def _limits(weights: tuple[float, ...], count: int, random: np.random.Generator) -> Ints:
    limits = random.choice(len(weights), count, p=np.divide(weights, sum(weights)))
    return np.where(limits == 0, NO_LIMIT, limits)


def scatter_start(
    vessels: NDArray[Any], trip_days: Floats, trips_per_year: Floats, random: np.random.Generator
) -> None:
    """Put each vessel part of the way through a trip or through its `port_stay`."""
    at_sea, progress = random.random((2, len(vessels)))
    sailing = at_sea < trip_days * trips_per_year / 365
    vessels["trip_days_left"] = np.where(sailing, 1 + np.floor(progress * trip_days), 0)
    vessels["port_days_left"] = np.where(sailing, 0, progress * vessels["port_stay"])
