"""What skippers remember of each reef and calendar month (Little et al. 2008, 4.34 and 4.35).

A table of every vessel's memory of every reef would take 150 MB a replicate on the Great Barrier
Reef. Instead, all share one fading memory of the past, and each vessel keeps its differences from
it for the few reefs that it has fished.
"""

from typing import NamedTuple

import numpy as np

from reefgis.compiling import kernel
from reefgis.model.types import Floats, Ints
from reefgis.model.vessels.choice import NO_REEF, Appeal
from reefgis.model.vessels.state import Log
from reefgis.model.vessels.types import Fleet


class Visits(NamedTuple):
    """Each vessel's own memories of one calendar month."""

    start: Ints  # [vessel + 1]: where its entries begin
    place: Ints  # [entry]
    difference_kg: Floats  # [entry, species]: from the shared memory


class Memories:
    def __init__(self, fleet: Fleet, past_catch_kg: Floats) -> None:
        """`past_catch_kg[month, species, place]` is the whole fleet's."""
        self._settings = fleet.settings.memory
        self._shared_kg = past_catch_kg.astype(np.float32)
        self._fleet_kg = self._shared_kg.copy()
        self._species = tuple(range(len(fleet.targets)))
        self._visits = [self._no_visits(len(fleet.vessels.names), 0)] * 12
        # [last year or last month, plain or by efficiency, species]
        self._terms = (
            np.array(
                [
                    [
                        [t.last_year, t.last_year_by_efficiency],
                        [t.last_month, t.last_month_by_efficiency],
                    ]
                    for t in fleet.targets
                ],
                np.float32,
            )
            .transpose(1, 2, 0)
            .copy()
        )

    def recall(self, month: int, log_efficiency: Floats) -> Appeal:
        """The catch terms that come of this month last year, and of last month."""
        visits = self._visits[month], self._visits[month - 1]
        entries = int(visits[0].start[-1] + visits[1].start[-1])
        species, places = self._shared_kg.shape[1:]
        appeal = Appeal(
            catch=np.zeros(places, np.float32),
            per_efficiency=np.zeros((species, places), np.float32),
            own_start=visits[0].start + visits[1].start,
            own_place=np.empty(entries, np.uint32),
            own_gain=np.empty(entries, np.float32),
        )
        filled = appeal.own_start[:-1].copy()
        for terms, past in zip(self._terms, (month, month - 1), strict=True):
            _add_catch_terms(
                self._shared_kg[past], self._fleet_kg[past], self._visits[past],
                self._settings.own_weight, terms, log_efficiency, self._species, appeal, filled,
            )  # fmt: skip
        return appeal

    def learn(self, month: int, log: Log, catch_kg: Floats, effort: Floats) -> Floats:
        """Share out `catch_kg[species, place]` by `effort`, and return it as [vessel, species]."""
        fished, unfished = self._settings.kept_if_fished, self._settings.kept_if_unfished
        old = self._visits[month]
        new = self._no_visits(len(log.place), old.start[-1] + np.count_nonzero(log.place + 1))
        vessel_kg = np.zeros((len(log.place), len(self._species)))
        shared_kg, fleet_kg = self._shared_kg[month], self._fleet_kg[month]
        _learn(
            old, log, catch_kg, effort, shared_kg, fished, unfished, self._species, new, vessel_kg
        )
        self._visits[month] = new
        shared_kg *= unfished
        fleet_kg *= np.where(effort[0] > 0, np.float32(fished), np.float32(unfished))
        fleet_kg += (1 - fished) * catch_kg
        return vessel_kg

    def _no_visits(self, vessel_count: int, room: int) -> Visits:
        return Visits(
            np.zeros(vessel_count + 1, np.uint32),
            np.empty(room, np.uint32),
            np.empty((room, len(self._species)), np.float32),
        )


@kernel(fastmath=True)
def _add_catch_terms(
    shared_kg: Floats,
    fleet_kg: Floats,
    visits: Visits,
    own_weight: float,
    terms: Floats,
    log_efficiency: Floats,
    species: tuple[int, ...],
    appeal: Appeal,
    filled: Ints,
) -> None:
    """`filled[vessel]` is its next free entry in `appeal`."""
    weight, others_weight = np.float32(own_weight), np.float32(1 - own_weight)
    root = np.empty_like(shared_kg)
    for s in range(len(species)):
        plain, by_efficiency = terms[0, s], terms[1, s]
        for place in range(np.uint64(root.shape[1])):
            value = np.sqrt(weight * shared_kg[s, place] + others_weight * fleet_kg[s, place])
            root[s, place] = value
            appeal.catch[place] += plain * value
            appeal.per_efficiency[s, place] += by_efficiency * value
    for v in range(len(log_efficiency)):
        source, target = np.uint64(visits.start[v]), np.uint64(filled[v])
        count = np.uint64(visits.start[v + 1]) - source
        for index in range(count):
            at, gain = visits.place[source + index], np.float32(0)
            for s in range(len(species)):
                own_kg = (
                    root[s, at] * root[s, at] + weight * visits.difference_kg[source + index, s]
                )
                term = terms[0, s] + terms[1, s] * log_efficiency[v, s]
                gain += term * (np.sqrt(max(own_kg, np.float32(0))) - root[s, at])
            appeal.own_place[target + index], appeal.own_gain[target + index] = at, gain
        filled[v] += count


@kernel(fastmath=True)
def _learn(
    old: Visits,
    log: Log,
    catch_kg: Floats,
    effort: Floats,
    shared_kg: Floats,
    kept_if_fished: float,
    kept_if_unfished: float,
    species: tuple[int, ...],
    new: Visits,
    vessel_kg: Floats,
) -> None:
    alpha, beta = np.float32(kept_if_fished), np.float32(kept_if_unfished)
    entry_of = np.full(shared_kg.shape[1], -1)  # An entry before `first` is an earlier vessel's.
    last_fished_by = np.full(shared_kg.shape[1], -1)
    count = 0
    for v in range(len(log.place)):
        first, old_first = count, np.int64(old.start[v])
        count += np.int64(old.start[v + 1]) - old_first
        for index in range(np.uint64(count - first)):
            source, target = np.uint64(old_first) + index, np.uint64(first) + index
            new.place[target], entry_of[old.place[source]] = old.place[source], target
            for s in range(len(species)):
                new.difference_kg[target, s] = beta * old.difference_kg[source, s]
        for day in range(log.place.shape[1]):
            place = log.place[v, day]
            if place == NO_REEF:
                continue
            is_new, is_first_day = entry_of[place] < first, last_fished_by[place] != v
            if is_new:
                new.place[count], entry_of[place] = place, count
                count += 1
            entry, last_fished_by[place] = entry_of[place], v
            for s in range(len(species)):
                if is_first_day:
                    kept = 0 if is_new else alpha * old.difference_kg[old_first + entry - first, s]
                    new.difference_kg[entry, s] = kept + (alpha - beta) * shared_kg[s, place]
                share_kg = catch_kg[s, place] * (log.effort[v, day, s] / effort[s, place])
                new.difference_kg[entry, s] += (1 - alpha) * share_kg
                vessel_kg[v, s] += share_kg
        new.start[v + 1] = count
