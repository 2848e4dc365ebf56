"""Inputs edited in QGIS are noticed, and what depends on them is rebuilt."""

import numpy as np
import pytest
import shapely
from sqlalchemy import update

from reefgis import InputError
from reefgis.db import schema
from reefgis.study.arrays import cache
from tests.helpers import PROPOSAL, edit

PROPOSAL_ZONES = "plan_id = (SELECT plan_id FROM plans WHERE name = 'p')"


def stale(study):
    return dict(study.sql("SELECT DISTINCT scenario, stale FROM reef_results").values)


def reef(study, reef_id):
    return study.sql(f"SELECT * FROM reefs WHERE reef_id = '{reef_id}'").iloc[0]


def redraw(study, reef_id, shape):
    with study.database.write() as tx:
        tx.execute(update(schema.reefs).where(schema.reefs.c.reef_id == reef_id).values(geom=shape))


def test_an_edited_zone_outdates_its_own_results_until_the_edit_is_undone(demo, demo_path):
    demo.evaluate(PROPOSAL, "p")
    closed = demo.plan("p")["closed_share"]
    edit(demo_path, f"UPDATE zones SET weight = 0.5 WHERE {PROPOSAL_ZONES}")
    assert stale(demo) == {"baseline": False, "p": True}
    assert "STALE" in demo.compare("p").text()
    assert demo.plan("p")["closed_share"] < closed
    edit(demo_path, f"UPDATE zones SET weight = NULL WHERE {PROPOSAL_ZONES}")
    assert demo.plan("p")["closed_share"] == closed
    assert stale(demo) == {"baseline": False, "p": False}


def test_a_redrawn_reef_is_measured_again(demo):
    demo.run(deterministic=True)
    before = reef(demo, "R010")
    redraw(demo, "R010", shapely.affinity.scale(before.geom, 2, 2))
    assert not demo.run(deterministic=True).reused.any()
    after = reef(demo, "R010")
    assert after.perimeter_km == pytest.approx(2 * before.perimeter_km, rel=1e-3)
    assert after.area_km2 == pytest.approx(4 * before.area_km2, rel=1e-3)
    assert stale(demo) == {"baseline": False}


def test_a_moved_reef_takes_its_new_region_and_zoning(demo):
    closed = demo.sql("SELECT reef_id FROM plan_reefs WHERE closed_share = 1").reef_id[0]
    target = reef(demo, closed)
    open_reefs = "SELECT reef_id, region FROM plan_reefs"
    moved = demo.sql(f"{open_reefs} WHERE closed_share = 0").query("region != @target.region")
    moved_id = moved.reef_id.iloc[0]
    redraw(demo, moved_id, shapely.affinity.scale(target.geom, 0.01, 0.01))
    demo.info()
    assert reef(demo, moved_id).region == target.region
    now = demo.sql(f"SELECT closed_share, stale FROM plan_reefs WHERE reef_id = '{moved_id}'")
    np.testing.assert_array_equal(now, [[1, 0]])


def test_changing_the_baseline_outdates_what_was_paired_with_it(demo):
    demo.evaluate(PROPOSAL, "p")
    demo.change_scenarios("baseline", effort=0.9)
    assert stale(demo) == {"baseline": True, "p": True}


def test_names_and_wording_outdate_nothing(demo):
    demo.evaluate(PROPOSAL, "p")
    demo.rename_plan("current", "today")
    demo.rename_plan("p", "q")
    demo.rename_scenario("p", "r")
    demo.change_settings(title="Another title")
    demo.change_scenarios("r", description="A note")
    assert demo.run(deterministic=True).reused.all()
    assert demo.scenario("r").plan == "q"


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE zones SET weight = 50", "weight outside 0 to 1"),
        ("UPDATE zones SET sectors = 'comercial'", "unknown sector"),
        ("UPDATE zones SET first_year = 2040, last_year = 2030", "end before they start"),
        ("UPDATE zones SET geom = NULL", "no outline"),
        ("UPDATE reefs SET geom = NULL WHERE reef_id = 'R007'", "no outline: R007"),
        ("UPDATE ports SET weight = -1", "weight of 0 or more"),
        ("UPDATE grounds SET port = 'Nowhere'", "'Nowhere'"),
        ("UPDATE catch_records SET species = 'cod' WHERE fid = 3", "species must be.* fid 3"),
        ("UPDATE catch_records SET catch_kg = -1 WHERE fid = 3", "0 or more.* fid 3"),
        ("UPDATE plans SET on_plan_id = plan_id", "on itself"),
        ("UPDATE scenarios SET settings = '{'", "cannot be read"),
    ],
)
def test_an_impossible_edit_is_named(demo, demo_path, statement, message):
    edit(demo_path, statement)
    with pytest.raises(InputError, match=message):
        demo.run(deterministic=True)


def test_imported_connectivity_is_cached_until_it_is_edited(demo, demo_path, tmp_path):
    links = [f"R{i:03},R{i + step:03},1,{2030 + step}" for i in range(1, 290) for step in (1, 2)]
    file = tmp_path / "links.csv"
    file.write_text("\n".join(["source,destination,weight,year", *links]), encoding="utf-8")
    demo.import_data("connectivity", file)
    first = demo.evaluate(PROPOSAL, "p").frame()
    cache.forget()
    assert demo.preview(PROPOSAL, "p").comparison.frame().equals(first)
    edit(demo_path, "UPDATE connectivity SET weight = 9 WHERE year = 2031")
    assert demo.run_details(2)["changed_inputs"] == ["connectivity"]
    assert not demo.preview(PROPOSAL, "p").comparison.frame().equals(first)
