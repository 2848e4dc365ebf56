"""Storing and querying 50 runs of the real Reef, in a GeoPackage and on PostGIS."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress

from sqlalchemy import select

import reefgis
from benchmarks.figures import Figure, timed
from benchmarks.studies import PROPOSAL, real_study
from reefgis.db import schema
from reefgis.db.copying import copy_study
from reefgis.db.database import Database
from tests.postgis_server import running_server

RUNS = 50
LARGE_TABLES = (schema.run_reefs, schema.run_reef_changes, schema.run_reef_years)


class Discard(Exception):
    """Rolls a write back."""


def measure() -> list[Figure]:
    with real_study() as path, running_server(durable=True) as server:
        with reefgis.Study(path) as study:
            study.evaluate(PROPOSAL, "proposal")
        url = server.url()
        copying = timed(lambda: copy_study(path, url))
        return [
            Figure("Copy a study with two runs to PostGIS", copying.wall_s, "s"),
            *figures("GeoPackage", str(path)),
            *figures("PostGIS", url),
        ]


def figures(kind: str, location: str) -> Iterator[Figure]:
    with Database.open(location) as db:
        yield from writing(kind, db)
        repeat_last_run(db, RUNS - 2)
        reef_id = db.query("SELECT reef_id FROM reefs WHERE fid = 1900").rows[0][0]
        questions = {
            "one scenario's reef_results": "SELECT * FROM reef_results WHERE scenario = 'copy 25'",
            "one reef's reef_years": f"SELECT * FROM reef_years WHERE reef_id = '{reef_id}'",
        }
        for name, query in questions.items():
            seconds = timed(lambda query=query: db.query(query), repeats=5).wall_s
            yield Figure(f"{kind}, {RUNS} runs: {name}", seconds, "s", at_most=0.3)
    if kind == "GeoPackage":
        command = [sys.executable, "-m", "reefgis", "sql", location, "SELECT * FROM current_runs"]
        whole = timed(lambda: subprocess.check_output(command), repeats=5)
        yield Figure("`reefgis sql`, as a whole process", whole.wall_s, "s", at_most=0.7)


def repeat_last_run(db: Database, times: int) -> None:
    """Store its reef-by-reef rows again under new scenarios: their size is all that matters."""
    with db.read() as tx:
        run = dict(tx.execute(select(schema.runs)).mappings().all()[-1])
        original = run.pop("run_id")
        frames = {
            table: tx.frame(select(*table.c[2:]).where(table.c.run_id == original))
            for table in LARGE_TABLES
        }
    for number in range(times):
        with db.write() as tx:
            run["scenario_id"] = tx.insert_one(
                schema.scenarios, name=f"copy {number}", is_baseline=False, settings="{}"
            )
            run_id = tx.insert_one(schema.runs, **run)
            for table, frame in frames.items():
                tx.insert(table, {**frame, "run_id": run_id})


def writing(kind: str, db: Database) -> Iterator[Figure]:
    """A bulk write, beside SQLAlchemy's own way with the same rows. Neither is kept."""
    table = schema.run_reef_years
    with suppress(Discard), db.write() as tx:
        frame = tx.frame(select(*table.c[1:]).where(table.c.run_id == 2))
        bulk = timed(lambda: tx.insert(table, frame), repeats=3)
        plain = timed(lambda: tx.execute(table.insert(), frame.to_dict("records")))
        raise Discard
    yield Figure(f"{kind}: write {len(frame):,} reef-years", bulk.wall_s, "s")
    yield Figure(f"{kind}: that, against a plain INSERT", plain.wall_s / bulk.wall_s, "x faster")
