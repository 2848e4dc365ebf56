"""The views, and the triggers that mark results as stale."""

from datetime import date

import shapely

from reefgis.db import schema
from reefgis.db.catalogues import catalogue_of
from tests.db.samples import AWKWARD_NAME, add_run, add_scenario, edit, other_program, rows, value

BIOMASS = "spawning_kg available_kg total_kg"
PROMISED = {
    "reefs": "reef_id name region perimeter_km area_km2 geom",
    "plan_reefs": "plan reef_id closed_share",
    "reef_results": f"scenario species reef_id closed_share {BIOMASS} catch_kg effort geom stale",
    "reef_changes": "scenario species reef_id spawning_kg_change spawning_gain_share geom",
    "reef_years": f"scenario species reef_id year {BIOMASS} catch_kg start_date end_date geom",
    "yearly_biomass": f"scenario species year {BIOMASS} total_kg_p05 total_kg_p95 synthetic",
    "yearly_catch": "scenario species sector year retained_kg released_kg effort cpue cpue_p05",
    "indicators": "scenario species indicator mean p05 p95",
}


def test_views_answer_in_a_plain_client_with_the_promised_columns(study):
    with other_program(study) as client:
        for view, columns in PROMISED.items():
            query = f"SELECT {', '.join(columns.split())} FROM {view}"
            assert client.execute(query).fetchall(), view


def test_every_view_has_a_unique_key_that_other_runs_leave_alone(db):
    with db.read() as tx:
        views = catalogue_of(tx.connection).other_objects() - {"plan_sources"}
    before = {view: set(rows(db, f"SELECT * FROM {view}")) for view in views}
    with db.write() as tx:
        add_run(tx, add_scenario(tx, "third"))
    assert len(views) > 20
    for view in views:
        answer = db.query(f"SELECT * FROM {view}")
        assert answer.columns[0].lower() == "ogc_fid"
        assert len({row[0] for row in answer.rows}) == len(answer.rows), view
        assert before[view] <= set(answer.rows), view


def test_views_show_each_scenarios_newest_run_and_split_past_from_future(db):
    with db.write() as tx:
        add_run(tx, scenario_id=1)
    each = "SELECT scenario, run_id, synthetic, count(*) FROM {} GROUP BY 1, 2, 3 ORDER BY 2"
    counts = {"reef_results": 10, "reef_years": 30, "yearly_catch": 1, "historical_biomass": 1}
    for view, count in counts.items():
        wanted = [(AWKWARD_NAME, 2, True, count), ("baseline", 3, True, count)]
        assert rows(db, each.format(view)) == wanted
    projected = "SELECT total_kg FROM run_biomass WHERE run_id > 1 AND NOT historical ORDER BY 1"
    assert rows(db, "SELECT total_kg FROM yearly_biomass ORDER BY 1") == rows(db, projected)
    dates = "SELECT start_date, end_date FROM reef_years WHERE year = 2026"
    assert set(rows(db, dates)) == {(date(2026, 1, 1), date(2027, 1, 1))}
    db.query("UPDATE study SET value = 'false'", write=True)
    assert rows(db, "SELECT DISTINCT synthetic FROM indicators") == [(False,)]


def test_plans_list_every_reef_and_their_parents_zones(db):
    with db.write() as tx:
        tx.insert_one(schema.plans, name="grandchild", on_plan_id=2)
    shares = "SELECT closed_share FROM plan_reefs WHERE plan = 'current' ORDER BY reef_id"
    assert rows(db, shares) == [(0.5,), (0,), (0,), (0,), (0,)]
    assert value(db, "SELECT count(*) FROM plan_reefs") == 4 * 5
    zones = "SELECT from_plan FROM plan_zones WHERE plan = 'grandchild' ORDER BY ogc_fid"
    assert rows(db, zones) == [("current",), (AWKWARD_NAME,)]


# An edit by another program, the runs that it makes stale, and the plans whose shares it does.
EDITS = [
    ("UPDATE zones SET weight = 0.5 WHERE plan_id = 1", [1, 2], 2),
    ("DELETE FROM zones WHERE plan_id = 2", [2], 1),
    ("INSERT INTO zones (plan_id) VALUES (3)", [], 1),
    ("UPDATE zones SET plan_id = 2 WHERE plan_id = 3", [2], 2),
    ("UPDATE zones SET name = 'renamed', weight = weight", [], 0),
    ("UPDATE plans SET on_plan_id = 3 WHERE plan_id = 2", [2], 1),
    ("UPDATE plans SET name = 'renamed' WHERE plan_id = 1", [], 0),
    ("UPDATE reefs SET geom = (SELECT geom FROM zones WHERE fid = 1) WHERE fid = 1", [1, 2], 3),
    ("UPDATE reefs SET name = 'renamed', geom = geom", [], 0),
    ("DELETE FROM reefs WHERE fid = 1", [1, 2], 3),
    ("UPDATE ports SET weight = 2", [1, 2], 0),
    ("DELETE FROM land", [], 0),
    ("INSERT INTO connectivity (weight) VALUES (1)", [1, 2], 0),
    ("INSERT INTO vessels VALUES (9, 'Ana', 'Levuka', 1, 1, 1, NULL)", [2], 0),
]


def test_an_edit_marks_just_what_rests_on_it(study):
    edit(study, "DELETE FROM run_vessels WHERE run_id = 1")
    with other_program(study) as client:
        for statement, stale_runs, stale_plans in EDITS:
            client.execute("BEGIN")
            client.execute(statement)
            runs = client.execute("SELECT DISTINCT run_id FROM reef_changes WHERE stale ORDER BY 1")
            assert [run for (run,) in runs] == stale_runs, statement
            plans = client.execute("SELECT count(DISTINCT plan) FROM plan_reefs WHERE stale")
            assert plans.fetchone() == (stale_plans,), statement
            client.execute("ROLLBACK")


def test_stored_links_go_when_their_inputs_change(db, study):
    with db.write() as tx:
        tx.insert_one(schema.reef_strengths, reef_id="Zed", as_source=1)
        tx.insert_one(schema.reef_links, geom=shapely.LineString([(0, 0), (1, 1)]))
    assert value(db, "SELECT geom FROM reef_connectivity")
    edit(study, "INSERT INTO land (name) VALUES ('new island')")
    assert not rows(db, "SELECT fid FROM reef_links UNION SELECT fid FROM reef_strengths")
