"""`copy` moves a whole study, with what users have added to it."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from reefgis.db.copying import copy_study
from reefgis.db.database import Database
from reefgis.errors import InputError
from reefgis.events import ReefgisWarning
from tests.db.gis_tools import validate
from tests.db.samples import add_run, contents, edit, make_study, rows, value

MY_LAYER = 'Dive "sites"; 100%'


def test_there_and_back_keeps_everything(sample_file, new_location, tmp_path):
    sites = gpd.GeoDataFrame(
        {
            "Depth (m) %s": [3.5, None],
            "visits": [2**40, 2],
            "good": [True, False],
            "local": pd.to_datetime(["2024-05-06 07:08:09.5", None]),
            "seen": pd.to_datetime(["2024-05-06 07:08:09Z", None]),
        },
        geometry=[shapely.Point(500_000, 8_000_000, -3), None],
        crs="EPSG:32755",
    )
    sites.to_file(sample_file, layer=MY_LAYER)
    edit(
        sample_file,
        "ALTER TABLE zones ADD COLUMN gazetted DATE",
        "UPDATE zones SET gazetted = '2004-07-01'",
        "CREATE TABLE totals AS SELECT scenario, sum(catch_kg) kg FROM reef_results GROUP BY 1",
        "INSERT INTO reef_strengths (reef_id) VALUES ('Zed')",
        "UPDATE runs SET stale = TRUE WHERE run_id = 2",
    )
    with Database.open(sample_file) as original:
        with original.write() as tx:
            add_run(tx)
        original.query("DELETE FROM runs WHERE run_id = 3", write=True)
        there, again, back = new_location(), new_location(), tmp_path / "back.gpkg"
        for source, target in ((sample_file, there), (there, again), (again, back)):
            copy_study(source, target)
            with Database.open(target) as copy:
                assert contents(copy) == contents(original)
                for query in ("SELECT * FROM totals", "SELECT gazetted FROM zones"):
                    assert rows(copy, query) == rows(original, query)
    pd.testing.assert_frame_equal(
        gpd.read_file(back, layer=MY_LAYER), gpd.read_file(sample_file, layer=MY_LAYER)
    )
    assert gpd.read_file(back, layer=MY_LAYER).crs == sites.crs
    validate(back, check_values=False)  # GDAL writes local times that its validator warns of
    for place in (again, back):
        with Database.open(place) as copy:
            with copy.write() as tx:
                assert add_run(tx) == 4
            copy.query("DELETE FROM zones", write=True)
            assert value(copy, "SELECT count(*) FROM runs WHERE NOT stale") == 0


def test_postgis_tables_of_any_type_reach_a_geopackage(postgis_url, tmp_path):
    make_study(postgis_url)
    edit(
        postgis_url,
        "CREATE TABLE buoys (code varchar PRIMARY KEY, cost numeric, tags jsonb, spot geometry)",
        """INSERT INTO buoys VALUES ('A', 1.5, '{"a": 1}', 'SRID=4326;POINT(1 2)')""",
        "CREATE VIEW my_view AS SELECT 1",
    )
    with pytest.warns(ReefgisWarning, match="not copied: my_view"):
        copy_study(postgis_url, tmp_path / "copy.gpkg")
    buoys = gpd.read_file(tmp_path / "copy.gpkg", layer="buoys")
    assert buoys.to_numpy().tolist() == [["A", 1.5, '{"a": 1}', shapely.Point(1, 2)]]


def test_a_copy_that_fails_leaves_nothing(sample_file, postgis_url):
    edit(sample_file, "UPDATE zones SET first_year = 'soon'")
    with pytest.raises(InputError, match="'first_year' of 'zones'"):
        copy_study(sample_file, postgis_url)
    with pytest.raises(InputError, match="There is no study"):
        Database.open(postgis_url)


def test_a_copy_never_overwrites(sample_file, study):
    with pytest.raises(InputError, match="never overwritten"):
        copy_study(sample_file, study)
