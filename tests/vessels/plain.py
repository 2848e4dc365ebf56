"""The vessel model as the report writes it: float64, dense memories, one decision at a time.

It takes its skippers and their starting state from a fast replicate, and makes the same random
draws, so that the two can be compared day by day.
"""

import math
from types import SimpleNamespace

import numpy as np
from scipy.stats import norm

from reefgis.model.vessels import draws
from reefgis.model.vessels.workspace import LUCK_QUANTILES
from reefgis.settings.seasons import DAYS_IN_MONTH, FIRST_DAY_OF_MONTH


def subkey(key, index):
    bits = (key + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def uniform(key, purpose):
    return (subkey(key, purpose) >> 11) / 2**53


def pick(weights, chance):
    total = np.cumsum(weights)
    return int(np.searchsorted(total, chance * total[-1], side="right"))


class PlainFleet:
    """Reefs are in the chart's order, which decides the reef that a given draw falls on."""

    def __init__(self, replicate, past_catch_kg):
        self.fleet = fleet = replicate.fleet
        self.settings, self.order, self.key = fleet.settings, fleet.chart.reef, replicate.crews.key
        self.lon, self.lat = fleet.reefs.lon[self.order], fleet.reefs.lat[self.order]
        self.perimeter = fleet.reefs.perimeter_km[self.order]
        self.occupants = np.zeros(len(self.order), int)
        records = replicate.crews.vessels
        self.vessels = [
            SimpleNamespace(**{name: record[name].item() for name in records.dtype.names}, index=v)
            for v, record in enumerate(records)
        ]
        self.q = replicate.crews.efficiency
        self.fleet_memory = past_catch_kg[..., self.order].astype(float)
        self.own_memory = np.repeat(self.fleet_memory[None], len(records), axis=0)
        z = norm.ppf((np.arange(LUCK_QUANTILES) + 0.5) / LUCK_QUANTILES)
        self.luck = [np.exp(t.daily_sd * z) / np.exp(t.daily_sd * z).mean() for t in fleet.targets]

    def start_year(self, year, trips, season, shut, access, displaced):
        """`shut[day]` runs on into next year."""
        self.year, self.trips, self.season, self.shut = year, trips, season, shut
        self.access, self.displaced = access[self.order], displaced

    def month(self, month, rates):
        """Returns the reefs fished [vessel, day], and the catch [vessel, species]."""
        self.m, self.rates = month, rates[:, self.order]
        self.effort = np.zeros((len(self.vessels), *rates.shape))
        fished = np.full((len(self.vessels), DAYS_IN_MONTH[month]), -1)
        for day in range(DAYS_IN_MONTH[month]):
            self.day = FIRST_DAY_OF_MONTH[month] + day
            day_key = subkey(int(self.key), self.year * 365 + self.day)
            for vessel in self.active(day_key):
                key = subkey(day_key, vessel.index)
                (self.sail if vessel.place < 0 else self.stay_or_move)(vessel, key)
                if vessel.place >= 0:
                    fished[vessel.index, day] = self.order[vessel.place]
                    self.fish(vessel, key)
        catch, memory = self.effort * self.rates, self.settings.memory
        for kept, new in (
            (self.own_memory[:, month], catch),
            (self.fleet_memory[month], catch.sum(0)),
        ):
            learnt = memory.kept_if_fished * kept + (1 - memory.kept_if_fished) * new
            kept[:] = np.where(new > 0, learnt, memory.kept_if_unfished * kept)
        return fished, catch.sum(axis=2)

    def active(self, day_key):
        active = []
        for vessel in self.vessels:
            if vessel.trip_days_left == 0:
                self.go(vessel, -1)
            if vessel.port_days_left >= 0.5:
                vessel.port_days_left -= 1
            else:
                active.append(vessel)
        for turn in range(1, len(active)):
            other = int(uniform(subkey(day_key, active[turn].index), draws.ORDER) * (turn + 1))
            active[turn], active[other] = active[other], active[turn]
        return active

    def go(self, vessel, place):
        if vessel.place >= 0:
            self.occupants[vessel.place] -= 1
        vessel.place = place
        if place >= 0:
            self.occupants[place] += 1
            vessel.visited.append(place)

    def sail(self, vessel, key):
        if vessel.trip_days_left == 0:
            length = self.fleet.vessels.trip_days[vessel.index]
            vessel.trip_days_left = int(length + uniform(key, draws.TRIP_ROUNDING))
        if self.shut[self.day : self.day + vessel.trip_days_left].any():
            return
        vessel.visited = []
        place = self.first_reef(vessel, key)
        if place < 0:
            return self.give_up(vessel, key)
        self.go(vessel, place)
        vessel.heading = math.radians(self.fleet.axis_deg[vessel.port])
        if math.isnan(vessel.heading):
            vessel.heading = 2 * math.pi * uniform(key, draws.HEADING)
            return
        port = self.fleet.ports
        east, north = self.nm_from(place, port.lon[vessel.port], port.lat[vessel.port])
        if east * math.sin(vessel.heading) + north * math.cos(vessel.heading) < 0:
            vessel.heading += math.pi

    def first_reef(self, vessel, key):
        ground = self.fleet.anchors[vessel.port, self.order]
        for attempt in range(11):
            purpose = draws.ANCHOR + 3 * attempt
            anchor = pick(ground, uniform(key, purpose))
            if uniform(key, purpose + 1) >= self.access[anchor]:
                if attempt == 0 and uniform(key, draws.LEAVE) >= self.displaced:
                    return -1
                if self.settings.anchors_avoid_zones:
                    anchor = pick(ground * self.access, uniform(key, purpose + 2))
            own_key = subkey(key, draws.FIRST_REEF + attempt)
            place = self.choose(vessel, anchor, own_key, moving=False, minds_crowds=attempt < 10)
            if place >= 0:
                return place
        return -1

    def stay_or_move(self, vessel, key):
        stay, closed = self.settings.stay, self.access[vessel.place] == 0
        utility = stay.intercept + vessel.stay_effect + stay.per_kg * vessel.last_catch_kg
        utility += stay.per_perimeter_km * self.perimeter[vessel.place]
        if closed or uniform(key, draws.STAY) >= 1 / (1 + math.exp(-utility)):
            place = self.choose(vessel, vessel.place, subkey(key, draws.NEXT_REEF))
            if place >= 0:
                self.go(vessel, place)
            elif closed:
                self.go(vessel, -1)
                self.give_up(vessel, key)

    def nm_from(self, place, lon, lat):
        east = 60 * (lon - self.lon[place]) * math.cos(math.radians(self.lat[place]))
        return east, 60 * (lat - self.lat[place])

    def choose(self, vessel, origin, key, moving=True, minds_crowds=True):
        east, north = self.nm_from(origin, self.lon, self.lat)
        distance = np.sqrt(east**2 + north**2)
        near = np.flatnonzero(distance < self.settings.choice.horizon_nm)
        utility = np.zeros(len(near))
        if moving:
            ahead = east[near] * math.sin(vessel.heading) + north[near] * math.cos(vessel.heading)
            utility = vessel.per_nm * distance[near] + vessel.per_nm_ahead * ahead
        own_weight = self.settings.memory.own_weight
        for s, t in enumerate(self.fleet.targets):
            log_q = math.log(self.q[vessel.index, s])
            for month, term in (
                (self.m, t.last_year + t.last_year_by_efficiency * log_q),
                (self.m - 1, t.last_month + t.last_month_by_efficiency * log_q),
            ):
                own, fleet = self.own_memory[vessel.index, month, s], self.fleet_memory[month, s]
                utility += term * np.sqrt(own_weight * own[near] + (1 - own_weight) * fleet[near])
        size = self.perimeter[near] ** self.settings.habitat_exponent
        weights = self.access[near] * size * np.exp(utility) * (near != vessel.place)
        for attempt in range(len(near)):
            if not weights.any():
                break
            index = pick(weights, uniform(key, attempt))
            place = int(near[index])
            is_large = self.perimeter[place] > self.settings.crowding.large_reef_perimeter_km
            limit = vessel.large_reef_limit if is_large else vessel.small_reef_limit
            if place not in vessel.visited and not (
                minds_crowds and self.occupants[place] >= limit
            ):
                return place
            weights[index] = 0
        return -1

    def fish(self, vessel, key):
        vessel.last_catch_kg = 0
        for s, luck in enumerate(self.luck):
            effort = vessel.lines * self.q[vessel.index, s]
            effort *= luck[int(uniform(key, draws.CATCH_RATE + s) * len(luck))]
            self.effort[vessel.index, s, vessel.place] += effort
            vessel.last_catch_kg += effort * self.rates[s, vessel.place]
        vessel.trip_days_left -= 1
        if vessel.trip_days_left == 0:
            vessel.port_days_left = self.port_stay(vessel, key)

    def give_up(self, vessel, key):
        vessel.port_days_left = self.port_stay(vessel, key) + vessel.trip_days_left - 1
        vessel.trip_days_left = 0

    def port_stay(self, vessel, key):
        trips, days = self.trips[vessel.index] * self.season[self.m], DAYS_IN_MONTH[self.m]
        fishing_days = min(self.fleet.vessels.trip_days[vessel.index] * trips, days)
        return math.floor(max(1, (days - fishing_days) / trips) + uniform(key, draws.PORT_ROUNDING))
