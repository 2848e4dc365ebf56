"""When vessels sail (Little et al. 2008, 4.24-4.27)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reefgis.model.types import Bools, Floats, Ints
from reefgis.model.vessels.types import Vessels
from reefgis.settings.scenario import SectorRules
from reefgis.settings.seasons import DAYS_IN_MONTH, DAYS_IN_YEAR, FIRST_DAY_OF_MONTH, closed_days

NEVER_DAYS = 1e9
"""The port stay of a vessel that has no trips to make."""


def scale_trips(vessels: Vessels, line_days: float, min_port_days: float) -> Floats:
    """[vessel]: trips a year that add up to `line_days`, or as near as full-time work allows."""
    most = DAYS_IN_YEAR / (vessels.trip_days + min_port_days)
    per_trip = vessels.trip_days * vessels.lines
    trips = vessels.trips_per_year.astype(float)
    free = trips > 0
    while free.any():
        wanted = line_days - per_trip[~free] @ trips[~free]
        trips[free] *= wanted / (per_trip[free] @ trips[free])
        if (trips <= most).all():
            break
        free &= trips < most
        trips = np.minimum(trips, most)
    return trips


def month_plan(
    trip_days: Floats, trips_this_month: Floats, days: Any, min_port_days: float
) -> tuple[Floats, Floats]:
    """Each vessel's fishing days and port stay (4.25 and 4.27)."""
    fishing_days = np.minimum(trip_days * trips_this_month, days)
    port_stay = (days - fishing_days) / np.maximum(trips_this_month, days / NEVER_DAYS)
    return fishing_days, np.maximum(port_stay, min_port_days)


def possible_line_days(
    vessels: Vessels, trips: Floats, season: Floats, min_port_days: float
) -> float:
    """What these trips a year come to, given that no month holds more than full-time work."""
    most = np.outer(DAYS_IN_MONTH, 1 / (vessels.trip_days + min_port_days))
    made = np.minimum(np.outer(season, trips), most).sum(axis=0)
    return float(made @ (vessels.trip_days * vessels.lines))


@dataclass(frozen=True)
class Calendar:
    """One year's fishing days."""

    season: Floats  # [month]: shares of the year's effort, raised where lost effort moves
    open_days: Ints  # [day]: open days in a row from this one


def shut_days(rules: SectorRules, year: int) -> Bools:
    """[day]: closed by a season, or by an effort of 0."""
    shut = np.full(DAYS_IN_YEAR, rules.effort == 0)
    shut[list(closed_days(rules.closed_seasons, year))] = True
    return shut


def make_calendar(season: Floats, shut: Bools, effort_moved: float) -> Calendar:
    """`shut[day]` covers this year and the next. A month with no effort counts as closed."""
    shut_by_month = np.add.reduceat(shut[:DAYS_IN_YEAR], FIRST_DAY_OF_MONTH[:-1], dtype=int)
    lost = float(season @ (shut_by_month / DAYS_IN_MONTH))
    idle = np.tile(np.repeat(season == 0, DAYS_IN_MONTH), 2)
    today, closures = np.arange(DAYS_IN_YEAR), np.flatnonzero(np.append(shut | idle, True))
    return Calendar(
        season=season * (1 + effort_moved * lost / max(1 - lost, 1e-9)),
        open_days=closures[np.searchsorted(closures, today)] - today,
    )
