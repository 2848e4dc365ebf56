"""Every real file imports correctly, or names the choice that it needs."""

import shutil

import geopandas
import pandas as pd
import pytest

from reefgis import Study
from reefgis.errors import ChoiceNeeded, InputError
from reefgis.inputs.study_files import StudyFile
from reefgis.settings.grid import scenarios_from
from reefgis.settings.scenario import Scenario
from reefgis.study.arrays.landscape import Landscape
from reefgis.study.setup.importing import import_data
from reefgis.study.strategies.closures import ClosureOptions, read_closure
from tests.needs import ROOT


@pytest.fixture(scope="module")
def read(gbr_original, shared_data):
    with Study(gbr_original) as study:
        landscape = Landscape.load(study.database)
        reefs, settings = landscape.reefs, landscape.settings
    return lambda file, **options: read_closure(
        shared_data / file, ClosureOptions(**options), reefs, 148, settings
    )


@pytest.mark.parametrize(
    ("file", "zones"),
    [
        ("gbr/plan_16pct.zip", 100),
        ("gbr/additions_to_50pct.zip", 113),
        ("closures/gbr_world_heritage_area.kml", 1),
        ("marxan/no_connect_best.txt", 15),
    ],
)
def test_closures_that_speak_for_themselves(read, file, zones):
    assert len(read(file).zones) == zones


@pytest.mark.parametrize(
    ("file", "choice", "zones"),
    [
        ("gbr/zoning_2004.gpkg", "TYPE = 'Marine National Park'", 161),
        ("closures/qld_coast_marine_park_zones.kmz", "ZONE = 'Marine National Park Zone'", 187),
        (
            "closures/capad_iucn_I_II_sphere_mercator.zip",
            "ZONE_TYPE = 'Preservation (IUCN IA)'",
            14,
        ),
        ("closures/australian_marine_parks.zip", "ZoneName = 'National Park Zone'", 53),
    ],
)
def test_zonings_that_mix_types(read, file, choice, zones):
    with pytest.raises(ChoiceNeeded) as asked:
        read(file)
    assert choice in asked.value.choices
    assert len(read(file, where=choice).zones) == zones


@pytest.mark.parametrize(
    ("kind", "file", "answers", "rows"),
    [
        (
            "catch",
            "gbr/commercial_catch.csv",
            {"sector": "commercial", "effort_species": "trout"},
            60,
        ),
        (
            "connectivity",
            "connectivity/cairns_wind_and_tides.csv",
            {"direction": "rows-to-columns"},
            68,
        ),
        ("habitat", "rasters/ereefs_gbr4_bathymetry.tif", {"min_value": -30}, 3806),
    ],
)
def test_other_data_name_each_choice_in_turn(gbr_path, shared_data, kind, file, answers, rows):
    given = {}
    with Study(gbr_path) as study:
        for option, answer in answers.items():
            with pytest.raises(ChoiceNeeded) as asked:
                import_data(study.database, kind, shared_data / file, **given)
            assert asked.value.option == "--" + option.replace("_", "-")
            given[option] = answer
        assert import_data(study.database, kind, shared_data / file, **given)["rows"] == rows


def test_the_coral_sea_runs_from_its_two_files(tmp_path, shared_data):
    zones = shared_data / "coral_sea" / "coral_sea_marine_park_zones.gpkg"
    with Study.create(
        tmp_path / "s.gpkg",
        reefs=shared_data / "coral_sea" / "coral_sea_reef_platforms.gpkg",
        zoning=zones,
        zoning_options={"where": "ZoneIUCN = 'II'"},
    ) as study:
        study.evaluate(zones, name="more", where="ZoneIUCN = 'IV'")
        changes = study.sql("SELECT * FROM reef_changes WHERE scenario = 'more'").set_index(
            "reef_id"
        )
    assert len(changes) == 69 and "1" in changes.index
    assert (changes.spawning_change_pct[changes.closed_share_change > 0.99] > 0).all()
    assert changes.spawning_kg_change.isna().all()


def test_the_gbr_template_needs_only_the_two_official_downloads(tmp_path, shared_data):
    with pytest.raises(InputError, match="--data"):
        Study.create(tmp_path / "s.gpkg", "gbr")
    reefs = geopandas.read_file(shared_data / "gbr" / "reefs.gpkg").iloc[::20]
    islands = geopandas.read_file(shared_data / "gbr" / "land.gpkg", rows=5)
    (unpacked := tmp_path / "Features").mkdir()
    features = pd.concat([reefs, islands])[["LABEL_ID", "GBR_NAME", "FEAT_NAME", "geometry"]]
    features.to_file(unpacked / "Great_Barrier_Reef_Features.shp")
    zoning = tmp_path / "Great_Barrier_Reef_Marine_Park_Zoning_20_123.gpkg"
    shutil.copy(shared_data / "gbr" / "zoning_2004.gpkg", zoning)
    with Study.create(tmp_path / "s.gpkg", "gbr", data=tmp_path) as study:
        assert study.info()["reefs"] == len(reefs)
        assert [past.plan for past in study.settings().history.zoning] == ["2004"]
        assert sum(text.startswith("No ") for text in study.settings().assumptions) == 3
        trout = study.sql(
            "SELECT * FROM catch_records WHERE sector = 'commercial' AND species = 'trout'"
        )
    assert list(trout.catch_kg) == [1_576_000] * 29


def test_the_2008_template_names_the_published_strategies():
    published = pd.read_csv(ROOT / "benchmarks" / "strategies_published.csv").strategy
    scenarios = scenarios_from(StudyFile.read("gbr-2008").scenarios, Scenario())
    assert set(scenarios) == {*published, "closed"}
