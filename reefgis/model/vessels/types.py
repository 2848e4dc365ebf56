"""What goes into the vessel model and what comes out. Brackets give each array's axes."""

from dataclasses import dataclass

import numpy as np

from reefgis.model.types import Floats, Ints, Ports, Reefs
from reefgis.model.vessels.chart import Chart
from reefgis.settings.fleet import FleetSettings, Target

ACTIVITY = ("trips", "days_at_sea", "line_days", "lost_line_days", "distance_km")


@dataclass(frozen=True)
class Vessels:
    """The fleet's table, which every replicate shares."""

    names: tuple[str, ...]
    port: Ints  # [vessel]
    trip_days: Floats  # [vessel], the mean
    trips_per_year: Floats  # [vessel]
    lines: Floats  # [vessel]
    observed_trip_days: tuple[tuple[float, ...], ...] = ()  # [vessel], or none at all
    synthetic: bool = False

    @property
    def line_days(self) -> Floats:
        """[vessel]: yearly effort."""
        return self.trip_days * self.trips_per_year * self.lines

    def by_port(self, values: Floats, port_count: int) -> Floats:
        """Sum `values[vessel, ...]` into [port, ...]."""
        sums = np.zeros((port_count, *values.shape[1:]))
        np.add.at(sums, self.port, values)
        return sums


@dataclass(frozen=True)
class Fleet:
    """All that the vessel model needs, apart from the stock and the scenario."""

    settings: FleetSettings
    targets: tuple[Target, ...]  # [species]
    vessels: Vessels
    line_days: float  # a year, at an effort multiplier of 1
    reefs: Reefs
    chart: Chart
    ports: Ports
    anchors: Floats  # [port, reef]: where trips start with no zoning, sums to 1 over reefs
    axis_deg: Floats  # [port]: the compass line that trips follow, NaN for none
    is_relative: bool = False  # the study has no catch records, so its kg have no scale
    assumptions: tuple[str, ...] = ()

    @property
    def usual_line_days(self) -> Floats:
        """[reef]: the yearly effort that the ports and their grounds imply."""
        by_port = self.vessels.by_port(self.vessels.line_days, len(self.anchors))
        return self.line_days * (by_port / by_port.sum()) @ self.anchors


@dataclass(frozen=True)
class Trip:
    vessel: int
    year: int
    first_day: int  # of the year, counted from 0
    reefs: tuple[int, ...]  # one for each day


@dataclass(frozen=True)
class FleetResults:
    """What the fleet did in a batch, summed over its replicates."""

    replicates: int
    port_years: Floats  # [port, year, ACTIVITY then catch in kg of each species]
    vessel_window: Floats  # [vessel, the same], mean over the final window
    port_reef_line_days: Floats  # [port, reef], mean over the final window
    trips: tuple[Trip, ...]  # a sample from the final year, in the batch that holds replicate 0
