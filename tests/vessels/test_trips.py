"""What always holds of a fleet's trips, and what each lever does to them."""

from dataclasses import replace

import numpy as np
import pytest

from reefgis.model.vessels.chart import displacement_nm
from reefgis.model.vessels.timing import possible_line_days
from reefgis.settings.scenario import SectorRules
from reefgis.settings.seasons import closed_days
from tests.vessels.fleets import (
    FIRST_YEAR,
    SEASON,
    make_fleet,
    reefs_at,
    sail,
    scattered_reefs,
    with_vessels,
)

TRIPS, DAYS, LINE_DAYS, LOST, KM = range(5)


def closing(start, end, **levers):
    return SectorRules(closed_seasons=({"start": start, "end": end},), **levers)


def northern_half(fleet, access):
    return np.where(fleet.reefs.lat > fleet.reefs.lat.mean(), access, 1.0)


@pytest.fixture(scope="module")
def fleet():
    return make_fleet(vessels=150)


@pytest.fixture(scope="module")
def usual(fleet):
    return sail(fleet, 4)


def test_vessel_catches_add_up_to_the_reefs(usual):
    np.testing.assert_allclose(usual.vessel_kg.sum(axis=1), usual.reef_kg.sum(axis=2), rtol=1e-5)
    assert usual.activity[..., LINE_DAYS].sum() == usual.line_days.sum()


def test_no_trip_returns_to_a_reef(usual):
    at_sea = usual.reef >= 0
    trip, reef = np.cumsum(usual.sailed[at_sea]), usual.reef[at_sea]
    arrives = np.r_[True, (np.diff(reef) != 0) | (np.diff(trip) != 0)]
    assert len(set(zip(trip[arrives], reef[arrives], strict=True))) == arrives.sum() > 10_000


def test_no_move_passes_the_horizon(fleet, usual):
    before, after = usual.nights()
    lon, lat = fleet.reefs.lon, fleet.reefs.lat
    nm = np.hypot(*displacement_nm(lon[before], lat[before], lon[after], lat[after]))
    assert 35 < nm.max() < 36


def test_a_wholly_closed_reef_has_no_effort_from_the_day_that_it_closes(fleet):
    access = northern_half(fleet, 0)
    voyages = sail(fleet, 2, access=[np.ones_like(access), access])
    assert voyages.line_days[0, access == 0].sum() > 10_000
    assert voyages.line_days[1, access == 0].sum() == 0


def test_no_one_fishes_on_a_closed_day_even_one_that_next_year_brings(fleet):
    rules = [closing("06-10", "06-18"), closing("01-01", "01-20")]
    at_sea = (sail(fleet, 2, rules).reef >= 0).reshape(-1, 2, 365).any(axis=0)
    for year in (0, 1):
        shut = closed_days(rules[year].closed_seasons, FIRST_YEAR + year)
        assert set(np.flatnonzero(~at_sea[year])) == shut


def test_trips_are_shortened_where_none_would_fit(fleet):
    voyages = sail(with_vessels(fleet, trip_days=20.0), 2, closing("03-11", "02-28"))
    assert voyages.activity[1, :, DAYS].max() == 10
    assert voyages.activity[1, :, DAYS].mean() > 9


def test_observed_trip_lengths_are_the_ones_sailed():
    fleet = with_vessels(make_fleet(vessels=3), trip_days=5.0, trips_per_year=20.0)
    vessels = replace(fleet.vessels, observed_trip_days=((2, 8), (), (5,)))
    voyages = sail(replace(fleet, vessels=vessels), 3)
    for vessel, expected in enumerate(({2, 8}, {5}, {5})):
        lengths = np.bincount(np.cumsum(voyages.sailed[vessel])[voyages.reef[vessel] >= 0])
        assert set(lengths[2:-1]) == expected


def test_effort_follows_its_lever_through_a_year_off(fleet):
    levers = [1, 0, 1, 0.02, 1.5]
    effort = sail(fleet, 5, [SectorRules(effort=e) for e in levers]).line_days.sum(axis=1)
    assert effort[1] == 0
    steady = [sail(fleet, 3, SectorRules(effort=e)).line_days.sum() / 3 for e in levers]
    assert effort == pytest.approx(steady, abs=0.03 * fleet.line_days)


def test_a_dead_season_does_not_swallow_the_next(fleet):
    season = np.array([0, 0.001, 0.001, 0.001, 1, 1, 1, 1, 1, 1, 1, 0.001])
    season /= season.sum()
    possible = possible_line_days(fleet.vessels, fleet.vessels.trips_per_year, season, 1)
    assert possible > 0.9 * fleet.line_days
    assert sail(fleet, 4, season=season).line_days.sum() / 4 == pytest.approx(possible, rel=0.04)


def test_vessels_turn_back_when_the_new_season_has_no_january(fleet):
    late = np.r_[0, SEASON[1:]] / SEASON[1:].sum()
    at_sea = sail(fleet, 2, season=[SEASON, late]).reef >= 0
    assert at_sea[:, 364].any()
    assert not at_sea[:, 365:396].any()


def test_closing_reefs_moves_effort_and_keeps_every_trip(fleet, usual):
    zoned = sail(fleet, 4, access=northern_half(fleet, 0.05))
    assert (zoned.sailed == usual.sailed).all()
    assert zoned.line_days.sum() == usual.line_days.sum()


@pytest.mark.parametrize("displaced", [0, 0.5])
def test_effort_that_is_not_displaced_leaves_and_is_counted_as_lost(fleet, usual, displaced):
    access = northern_half(fleet, 0.05)
    leaves = (1 - displaced) * fleet.usual_line_days @ (1 - access) / fleet.line_days
    totals = sail(fleet, 4, SectorRules(displaced=displaced), access).activity.sum(axis=(0, 1))
    assert totals[LOST] / usual.line_days.sum() == pytest.approx(leaves, abs=0.02)
    assert totals[LINE_DAYS] + totals[LOST] == pytest.approx(usual.line_days.sum(), rel=0.01)


def test_waiting_out_a_closed_season_is_counted_as_lost(fleet, usual):
    totals = sail(fleet, 4, closing("09-01", "11-30")).activity.sum(axis=(0, 1))
    assert totals[LOST] > 0.2 * usual.line_days.sum()
    assert totals[LINE_DAYS] + totals[LOST] == pytest.approx(usual.line_days.sum(), rel=0.03)


def test_with_every_reef_closed_all_effort_is_lost(fleet):
    totals = sail(fleet, 2, access=np.zeros(300)).activity.sum(axis=(0, 1))
    assert totals[[TRIPS, LINE_DAYS, KM]].sum() == 0
    assert totals[LOST] == pytest.approx(2 * fleet.line_days, rel=0.05)


def test_skippers_keep_off_crowded_reefs():
    wary = {"small_reef": [0, 1], "large_reef": [0, 1]}
    reef = sail(make_fleet(vessels=100, crowding=wary)).reef
    for day in reef.T:
        assert len(set(day[day >= 0])) == (day >= 0).sum()


def test_a_lone_reef_takes_every_vessel_however_crowded():
    fleet = make_fleet(reefs_at([150], [10], [5]), ports=[(150, 11, 1)])
    totals = sail(fleet, 4).activity.sum(axis=(0, 1))
    assert totals[LINE_DAYS] == pytest.approx(4 * fleet.line_days, rel=0.04)
    assert totals[KM] / totals[TRIPS] == pytest.approx(2 * 60 * 1.852, rel=0.01)


def test_a_reef_with_no_habitat_is_never_fished():
    reefs = scattered_reefs()
    reefs = replace(reefs, habitat=reefs.habitat * (np.arange(300) % 2))
    assert sail(make_fleet(reefs, preset="published")).line_days[0, ::2].sum() == 0


def test_trips_run_toward_home(fleet, usual):
    southern_port = replace(usual, reef=usual.reef[:40], sailed=usual.sailed[:40])
    assert (fleet.vessels.port[:40] == 0).all()
    before, after = southern_port.nights()
    lat = fleet.reefs.lat
    far_north = lat[before] > fleet.ports.lat[0] + 1
    assert (lat[after] - lat[before])[far_north].mean() * 60 < -2


def test_the_same_reefs_across_180_degrees_give_the_same_trips():
    here, there = (sail(make_fleet(scattered_reefs(lon=lon))) for lon in (150, 180))
    assert (here.reef == there.reef).all()


@pytest.mark.slow
@pytest.mark.parametrize("species", [1, 3])
def test_any_number_of_species(species):
    voyages = sail(make_fleet(vessels=200, species_count=species), 3)
    rates = voyages.vessel_kg.sum(axis=(0, 1)) / voyages.line_days.sum()
    assert rates == pytest.approx([20, 9, 9][:species], rel=0.1)
