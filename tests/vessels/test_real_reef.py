"""The fleet on the real Great Barrier Reef, against what Little et al. 2008 report of it."""

from dataclasses import replace

import numpy as np
import pytest

import reefgis
from reefgis.model.vessels.chart import displacement_nm
from reefgis.settings.scenario import SectorRules
from reefgis.study.arrays.landscape import Landscape
from tests.vessels.fleets import catch_rates, sail

NINE_DAYS = ({"new_moon_months": [10, 11, 12]},)
SPRING = ({"start": "09-01", "end": "11-30"},)


@pytest.fixture(scope="module")
def landscape(gbr_original):
    with reefgis.Study(gbr_original) as study:
        yield Landscape.load(study.database)


@pytest.fixture(scope="module", params=["default", "published"])
def fleet(request, landscape):
    """At the effort of 1996."""
    settings = landscape.settings.changed({"fleet": {"preset": request.param}})
    return replace(landscape.with_settings(settings).fleet, line_days=80_000)


@pytest.fixture(scope="module")
def voyages(fleet):
    return sail(fleet, 22)


def test_the_fleet_is_that_of_the_report(fleet):
    assert np.bincount(fleet.vessels.port).tolist() == [11, 18, 36, 61, 26, 79, 91, 38, 28, 23]
    assert np.isnan(fleet.axis_deg).tolist() == [False] * 6 + [True] * 4


def test_yearly_effort_and_the_fleet_s_means(fleet, voyages):
    trips, days, line_days = voyages.activity.mean(axis=(0, 1))[:3]
    assert 411 * line_days == pytest.approx(80_000, rel=0.04)
    means = days / trips, trips, days, fleet.vessels.lines.mean()
    assert means == pytest.approx((5.4, 14.1, 75.5, 2.6), rel=0.25)


def test_stays_and_moves(fleet, voyages):
    before, after = voyages.nights()
    lon, lat = fleet.reefs.lon, fleet.reefs.lat
    nm = np.hypot(*displacement_nm(lon[before], lat[before], lon[after], lat[after]))
    assert 0.33 <= (before == after).mean() <= 0.52
    assert 7 <= nm[before != after].mean() <= 12


def test_vessels_stay_longer_on_large_reefs_and_with_good_catches(fleet, voyages):
    def days_on_small_and_large(voyages):
        before, after = voyages.nights()
        large = fleet.reefs.perimeter_km[before] > 35.2
        return np.array([1 / (before != after)[large == size].mean() for size in (False, True)])

    average = days_on_small_and_large(voyages)
    good = days_on_small_and_large(sail(fleet, 3, rates=2 * catch_rates(fleet)))
    assert average[1] > average[0]
    assert (good > average).all()


def test_effort_starts_where_it_should_and_stays_there(fleet, voyages):
    band = np.floor(-fleet.reefs.lat).astype(int)
    error = np.bincount(band, voyages.line_days[:3].mean(axis=0) - fleet.usual_line_days)
    assert np.abs(error).sum() < 0.15 * 80_000
    early, late = (
        np.bincount(fleet.reefs.region, years.sum(axis=0)) / years.sum()
        for years in (voyages.line_days[:3], voyages.line_days[-3:])
    )
    assert late == pytest.approx(early, abs=0.03)


def test_scattered_no_take_reefs_keep_a_little_effort(fleet):
    closed = np.random.default_rng(1).random(len(fleet.reefs.lon)) < 0.26
    line_days = sail(fleet, 3, access=1 - 0.95 * closed).line_days.sum(axis=0)
    assert 0.01 <= line_days[closed].sum() / line_days.sum() <= 0.04


@pytest.mark.parametrize(
    ("seasons", "moved", "least", "most"),
    [(NINE_DAYS, 0, 0.89, 0.96), (NINE_DAYS, 1, 0.96, 1.04), (SPRING, 0, 0.62, 0.82)],
)
def test_effort_kept_under_closed_seasons(fleet, voyages, seasons, moved, least, most):
    rules = SectorRules(closed_seasons=seasons, season_effort_moved=moved)
    kept = sail(fleet, 6, rules).line_days.sum() / voyages.line_days[:6].sum()
    assert least <= kept <= most


def test_the_two_departures_keep_effort_off_a_closed_band_and_off_tiny_reefs(fleet, voyages):
    band = (fleet.reefs.lat > -20.4) & (fleet.reefs.lat < -19)
    line_days = sail(fleet, 3, access=1 - 0.95 * band).line_days.sum(axis=0)
    in_band = line_days[band].sum() / line_days.sum()
    on_tiny = voyages.line_days[:, fleet.reefs.perimeter_km < 2].sum() / voyages.line_days.sum()
    if fleet.settings.preset == "published":
        assert min(in_band, on_tiny) > 0.07
    else:
        assert max(in_band, on_tiny) < 0.035
