"""Values go in and come out alike on both databases, together or not at all."""

import contextlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from sqlalchemy import select, update

from reefgis.db import schema
from reefgis.db.database import Database
from reefgis.errors import InputError
from tests.db.samples import (
    AWKWARD_NAME,
    REEF_IDS,
    add_run,
    add_scenario,
    contents,
    is_postgis,
    make_study,
    rows,
    value,
)


def test_bulk_values_come_back_as_they_were_meant(db):
    ring = shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)
    frame = pd.DataFrame(
        {
            "geom": [shapely.force_3d(ring, 9), None, shapely.Polygon()],
            "name": [AWKWARD_NAME, None, "tab\tline\n\\N\0"],
            "weight": np.array([0.1, np.nan, np.inf], dtype="float32"),
            "first_year": [2030.0, np.nan, 2031.0],
            "last_year": pd.array([None, 2040, 2041], dtype="Int64"),
        }
    )
    with db.write() as tx:
        tx.insert(schema.zones, {**frame, "plan_id": np.int64(1), "zone_type": 7})
        tx.insert(schema.zones, frame[:0])
        back = tx.frame(select(schema.zones).where(schema.zones.c.zone_type == "7"))
    assert back.geom.tolist() == [shapely.MultiPolygon([ring]), None, None]
    assert rows(db, "SELECT name, weight, first_year, last_year FROM zones WHERE fid > 3") == [
        (AWKWARD_NAME, float(np.float32(0.1)), 2030, None),
        (None, None, None, 2040),
        ("tab\tline\n\\N", np.inf, 2031, 2041),
    ]


def test_statements_take_numpy_values_and_shapes(db):
    ports = schema.ports.c
    with db.write() as tx:
        key = tx.insert_one(schema.ports, name=np.str_("Suva"), weight=np.nan)
        this_one = ports.fid == np.int64(key)
        tx.execute(update(schema.ports).where(this_one).values(geom=shapely.Point(1, 2)))
        found = tx.execute(select(ports.weight, ports.geom).where(this_one)).one()
        frame = tx.frame(select(schema.ports))
    assert found == (None, shapely.Point(1, 2).wkb)
    assert frame.weight.dtype == float


def test_text_sorts_as_in_python(db):
    assert rows(db, "SELECT reef_id FROM reefs ORDER BY reef_id") == [*zip(sorted(REEF_IDS))]


def test_digests_agree_between_databases_and_notice_the_smallest_change(db, sample_file):
    with Database.open(sample_file) as other:
        assert contents(db) == contents(other)
    reefs = schema.reefs.c
    with db.write() as tx:
        before = tx.digest(select(schema.reefs))
        assert tx.digest(select(schema.reefs).order_by(reefs.fid.desc())) != before
        for area, same in ((np.nextafter(1.2, 2), False), (1.2, True)):
            tx.execute(update(schema.reefs).where(reefs.fid == 1).values(area_km2=area))
            assert (tx.digest(select(schema.reefs)) == before) == same


def test_a_failed_write_stores_nothing_even_if_its_error_is_caught(db):
    before = contents(db)
    with pytest.raises(InputError, match="scenarios"), db.write() as tx:
        add_run(tx)
        with contextlib.suppress(InputError):
            add_scenario(tx, "baseline")
    for bad in ({"name": "\udce9"}, {"name": "x", "on_plan_id": 2**70}, {"name": None}):
        with pytest.raises(InputError, match="refused"), db.write() as tx:
            tx.insert_one(schema.plans, **bad)
    with pytest.raises(ValueError, match="whole number"), db.write() as tx:
        tx.insert(schema.zones, {"plan_id": 1, "first_year": [2030, 2030.5]})
    assert contents(db) == before


def test_a_failed_inner_write_undoes_only_itself(db):
    with db.write() as tx:
        add_scenario(tx, "kept")
        with pytest.raises(InputError), db.write() as inner:
            add_scenario(inner, "undone")
            add_scenario(inner, "kept")
        add_scenario(tx, "kept too")
    assert rows(db, "SELECT name FROM scenarios WHERE scenario_id > 2") == [
        ("kept",),
        ("kept too",),
    ]


def test_a_read_cannot_write(db):
    with pytest.raises(InputError), db.read() as tx:
        add_scenario(tx, "new")
    with pytest.raises(RuntimeError), db.read(), db.write():
        pass
    assert value(db, "SELECT count(*) FROM scenarios") == 2


def test_a_study_appears_whole_or_not_at_all_and_never_over_another(location, tmp_path):
    with pytest.raises(KeyboardInterrupt), Database.create(location) as db:
        with db.write() as tx:
            add_scenario(tx, "baseline")
        with pytest.raises(InputError, match="There is no study"):
            Database.open(location)
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
    make_study(location)
    with pytest.raises(InputError, match="never overwritten"):
        make_study(location)
    with Database.open(location) as db:
        assert value(db, "SELECT count(*) FROM runs") == 2


def test_removing_runs_gives_space_back_but_never_their_ids(db, study):
    def size():
        if is_postgis(study):
            return value(db, "SELECT pg_total_relation_size('run_reef_years')")
        return Path(study).stat().st_size

    small = size()
    with db.write() as tx:
        big_run = add_run(tx, years=range(1000, 3000))
        add_run(tx)
    assert size() > small + 2_000_000
    db.query(f"DELETE FROM runs WHERE run_id >= {big_run}", write=True)
    db.reclaim_space()
    assert size() < small + 50_000
    with db.write() as tx:
        assert add_run(tx) == big_run + 2
