"""One replicate of the fleet, a month at a time."""

import numpy as np

from reefgis.compiling import kernel
from reefgis.model.types import Floats, Ints
from reefgis.model.vessels.chart import KM_PER_NM, padded
from reefgis.model.vessels.choice import NO_REEF
from reefgis.model.vessels.crews import draw_crews, scatter_start
from reefgis.model.vessels.days import fish_month
from reefgis.model.vessels.memory import Memories
from reefgis.model.vessels.state import Log, Month, Sea
from reefgis.model.vessels.timing import make_calendar, month_plan
from reefgis.model.vessels.workspace import Workspace
from reefgis.settings.seasons import DAYS_IN_MONTH, DAYS_IN_YEAR, FIRST_DAY_OF_MONTH

_FLEET_STREAM = 0xF1EE7
_PACE_JUMP = 2.5
"""A port stay is fixed when it starts, unless the fleet's pace then changes by more than this
factor. Otherwise a stay begun in a dead month or year would run on through the next season."""


class FleetReplicate:
    """Call `start_year`, then `fish` and `land` for each month in turn, counted from 0."""

    def __init__(
        self, workspace: Workspace, past_catch_kg: Floats, seed: int, replicate: int
    ) -> None:
        """`past_catch_kg[month, species, reef]` is what skippers remember at the start."""
        self.workspace, self.fleet = workspace, workspace.fleet
        fleet = self.fleet
        traits, self._start = np.random.default_rng([seed % 2**64, _FLEET_STREAM, replicate]).spawn(
            2
        )
        self.crews = draw_crews(fleet, traits)
        self.memories = Memories(fleet, padded(past_catch_kg[..., fleet.chart.reef]))
        self._has_started = False
        vessels = self.crews.vessels
        shape = len(vessels), max(DAYS_IN_MONTH)
        self.log = Log(
            np.empty(shape, np.int32),
            np.empty(shape, bool),
            np.empty((*shape, len(fleet.targets)), np.float32),
        )
        self._occupants = np.zeros(len(fleet.chart.reef), np.int32)
        self._active = np.empty(len(vessels), np.int64)
        self._effort = np.zeros((len(fleet.targets), len(fleet.chart.east)), np.float32)

    def start_year(self, season: Floats) -> None:
        """Follow the workspace into its new year, with these monthly shares of effort."""
        shared, vessels = self.workspace, self.crews.vessels
        self.calendar = make_calendar(season, shared.shut, shared.rules.season_effort_moved)
        if not self._has_started:
            vessels["pace_when_set"] = self._plan_month(0)
            vessels["stay_when_set"] = vessels["port_stay"]
            scatter_start(vessels, self.fleet.vessels.trip_days, shared.trips_per_year, self._start)
            self._has_started = True

    def fish(self, month: int, kg_per_line_day: Floats) -> tuple[Floats, Floats]:
        """Fish at these rates [species, reef]. Returns the effective line-days [species, reef]
        and the plain ones [reef]."""
        shared, chart, species = self.workspace, self.fleet.chart, range(len(self.fleet.targets))
        first_day = FIRST_DAY_OF_MONTH[month]
        pace = self._plan_month(month)
        self._follow_pace(pace)
        plan = Month(
            first_day=shared.year * DAYS_IN_YEAR + first_day,
            open_days=self.calendar.open_days[first_day : first_day + DAYS_IN_MONTH[month]],
            longest_trip=int(self.calendar.open_days.max()),
            pace=pace,
            kg_per_line_day=np.ascontiguousarray(kg_per_line_day, np.float32),
        )
        appeal = self.memories.recall(month, self.crews.log_efficiency)
        sea = Sea(
            chart, shared.waters, shared.zones, appeal, self.crews,
            self._occupants, shared.candidates, tuple(species),
        )  # fmt: skip
        self.log.place[:], self.log.sailed[:] = NO_REEF, False
        fish_month(sea, plan, self.log, self._active)

        line_days = np.zeros(len(chart.reef), np.float32)
        effective = np.zeros((len(species), len(chart.reef)), np.float32)
        self._effort[:] = 0
        lines = self.crews.vessels["lines"]
        _add_up(self.log, lines, chart.reef, self._effort, effective, line_days)
        return effective, line_days

    def land(self, month: int, catch_kg: Floats) -> Floats:
        """Share the month's `catch_kg[species, reef]` among the vessels: [vessel, species]."""
        by_place = padded(catch_kg.take(self.fleet.chart.reef, axis=1))
        return self.memories.learn(month, self.log, by_place, self._effort)

    def take_activity(self) -> Floats:
        """[vessel, ACTIVITY] since the last call."""
        vessels = self.crews.vessels
        days, lines = vessels["days_at_sea"], vessels["lines"]
        lost, distance_km = vessels["lost_days"] * lines, vessels["distance_nm"] * KM_PER_NM
        activity = np.column_stack([vessels["trips"], days, days * lines, lost, distance_km])
        vessels[["trips", "days_at_sea", "lost_days", "distance_nm"]] = 0
        return activity

    def _plan_month(self, month: int) -> float:
        vessels, days = self.crews.vessels, DAYS_IN_MONTH[month]
        share = self.calendar.season[month]
        fishing_days, vessels["port_stay"] = month_plan(
            self.fleet.vessels.trip_days,
            self.workspace.trips_per_year * share,
            days,
            self.fleet.settings.min_port_days,
        )
        vessels["share_at_sea"] = fishing_days / days
        return float(self.workspace.rules.effort * share / days)

    def _follow_pace(self, pace: float) -> None:
        vessels = self.crews.vessels
        then, stay = vessels["pace_when_set"], vessels["port_stay"]
        jumped = (pace > _PACE_JUMP * then) | (then > _PACE_JUMP * pace)
        if jumped.any():
            vessels["port_days_left"][jumped] *= (stay / vessels["stay_when_set"])[jumped]
            vessels["stay_when_set"][jumped], then[jumped] = stay[jumped], pace


@kernel(_nrt=False)
def _add_up(
    log: Log, lines: Floats, reef_at: Ints, by_place: Floats, by_reef: Floats, line_days: Floats
) -> None:
    for v in range(log.place.shape[0]):
        for day in range(log.place.shape[1]):
            place = log.place[v, day]
            if place != NO_REEF:
                line_days[reef_at[place]] += lines[v]
                for s in range(len(by_place)):
                    by_place[s, place] += log.effort[v, day, s]
                    by_reef[s, reef_at[place]] = by_place[s, place]
