"""Small made-up studies, written straight into the tables, and what the tests ask of them."""

import sqlite3
from contextlib import closing, contextmanager

import numpy as np
import psycopg
import shapely
from sqlalchemy import Boolean, Double, Integer, Text, select

from reefgis.db import schema
from reefgis.db.backend import quoted
from reefgis.db.database import Database
from reefgis.db.geometry import Geometry
from reefgis.db.postgis_address import Address

REEF_IDS = ["10-a", "9-B", "Zed", "é珊瑚", "it's"]
SPECIES = ["emperor", "trout"]
YEARS = [2025, 2026, 2027]
AWKWARD_NAME = 'O\'Neil "50%"; DROP TABLE reefs; -- :x %s 珊瑚 مرجان'
REEF_TABLES = (schema.run_reefs, schema.run_reef_changes)
OTHER_RUN_TABLES = [
    table
    for table in schema.metadata.sorted_tables
    if table.name.startswith("run_")
    and table not in (*REEF_TABLES, schema.run_reef_years, schema.run_plans, schema.run_arrays)
]


def make_study(location):
    """Five reefs; `current` and a plan on it, each with a scenario and a run; a third plan."""
    with Database.create(location) as db, db.write() as tx:
        tx.insert(schema.study, {"key": "synthetic", "value": "true"})
        west = 179.5 + 0.25 * np.arange(len(REEF_IDS))  # across 180 degrees
        shapes = shapely.box(west, -17.0, west + 0.01, -16.99)
        tx.insert(schema.reefs, {"reef_id": REEF_IDS, "geom": shapes, "area_km2": 1.2})
        tx.insert_one(schema.ports, name="Levuka", geom=shapely.Point(179, -17))
        current = add_plan(tx, "current", "10-a")
        proposal = add_plan(tx, AWKWARD_NAME, "Zed", on=current)
        add_plan(tx, "apart", "9-B")
        baseline = add_run(tx, add_scenario(tx, "baseline", is_baseline=True), current)
        add_run(tx, add_scenario(tx, AWKWARD_NAME), proposal, baseline)
        tx.execute(schema.plans.update().values(closures_key="fresh"))


def add_plan(tx, name, closed_reef, on=None):
    plan = tx.insert_one(schema.plans, name=name, on_plan_id=on)
    tx.insert_one(schema.zones, plan_id=plan, geom=shapely.box(179, -17.1, 179.6, -16.9))
    tx.insert_one(schema.plan_closures, plan_id=plan, reef_id=closed_reef, closed_share=0.5)
    return plan


def add_scenario(tx, name, is_baseline=False):
    return tx.insert_one(schema.scenarios, name=name, is_baseline=is_baseline, settings="{}")


def add_run(tx, scenario_id=1, plan_id=1, baseline_run_id=None, years=YEARS):
    """A run with rows in every result table. Its numbers are seeded by its id."""
    run_id = tx.insert_one(
        schema.runs,
        **dict.fromkeys(("settings", "input_hash", "input_parts", "warnings"), "{}"),
        **{"replicates": 1, "deterministic": True, "seed": 2**62, "stale": False},
        scenario_id=scenario_id,
        baseline_run_id=baseline_run_id,
    )
    tx.insert_one(schema.run_plans, run_id=run_id, plan_id=plan_id)
    tx.insert_one(schema.run_arrays, run_id=run_id, name="outcome", arrays=b"\0GP\xff\0")
    for table in REEF_TABLES:
        _fill(tx, table, run_id, species=SPECIES, reef_id=REEF_IDS)
    _fill(tx, schema.run_reef_years, run_id, species=SPECIES, reef_id=REEF_IDS, year=years)
    axes = {"historical": [False, True], "port": ["Levuka"], "reef_id": REEF_IDS}
    for table in OTHER_RUN_TABLES:
        years = {"year": [2025, None]} if table is schema.run_fleet_ports else {}
        _fill(tx, table, run_id, **{k: v for k, v in axes.items() if k in table.c}, **years)
    return run_id


def _fill(tx, table, run_id, **axes):
    grids = np.meshgrid(*(np.array(axis, dtype=object) for axis in axes.values()), indexing="ij")
    columns = {name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}
    random, count = np.random.default_rng(run_id), grids[0].size if axes else 1
    line = shapely.LineString([(179, -17), (180, -16.99)])
    for column in table.c[1:]:
        examples = {Double: random.random(count), Text: "x", Integer: 7, Boolean: False}
        columns.setdefault(column.name, (examples | {Geometry: line})[type(column.type)])
    tx.insert(table, columns | {"run_id": run_id})


def rows(db, sql):
    return db.query(sql).rows


def value(db, sql):
    return rows(db, sql)[0][0]


def contents(db):
    """A hash of each of our tables."""
    with db.read() as tx:
        return {name: tx.digest(select(table)) for name, table in schema.metadata.tables.items()}


def is_postgis(location):
    return str(location).startswith("postgresql:")


@contextmanager
def other_program(location):
    """A connection with none of our functions or settings. Each statement commits by itself."""
    if is_postgis(location):
        address = Address.parse(location)
        with closing(psycopg.connect(autocommit=True, **address.options)) as connection:
            connection.execute(f"SET search_path = {quoted(address.schema)}, public")
            yield connection
    else:
        with closing(sqlite3.connect(location, isolation_level=None, timeout=30)) as connection:
            yield connection


def edit(location, *statements):
    with other_program(location) as connection:
        for statement in statements:
            connection.execute(statement)
