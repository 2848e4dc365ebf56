"""A run appears whole or not at all, whatever stops its writer and whoever else is at work."""

import multiprocessing
import os
import random
import signal
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from sqlalchemy import func, select, text

from reefgis import events
from reefgis.db import backend, schema
from reefgis.db.database import Database
from reefgis.errors import BusyError, ReefgisError
from tests.db.samples import (
    add_run,
    add_scenario,
    contents,
    edit,
    is_postgis,
    make_study,
    other_program,
    rows,
    value,
)

RESULTS = [table for table in schema.metadata.sorted_tables if "run_id" in table.c]
MANY_YEARS = range(2000, 2100)
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="forks a warm process")


def in_child(work, *arguments):
    """Start `work(pipe, *arguments)` in a copy of this process."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=work, args=(theirs, *arguments))
    child.start()
    theirs.close()
    return child, ours


def write_a_run(pipe, study):
    with Database.open(study) as db, db.write() as tx:
        pipe.send("writing")
        add_run(tx, years=MANY_YEARS)
        pipe.send("committing")
    pipe.send("stored")
    pipe.recv()


def sizes_of_new_runs(db):
    """For each run but the sample's two, its number of rows in each table."""
    counts = " UNION ALL ".join(
        f"SELECT run_id, '{table}', count(*) FROM {table} WHERE run_id > 2 GROUP BY run_id"
        for table in RESULTS
    )
    sizes = {}
    for run_id, table, count in rows(db, counts):
        sizes.setdefault(run_id, {})[table] = count
    return list(sizes.values())


def first_results(db):
    with db.read() as tx:
        return [tx.digest(select(table).where(table.c.run_id <= 2)) for table in RESULTS]


def assert_sound(db, study):
    if not is_postgis(study):
        assert rows(db, "PRAGMA integrity_check") == [("ok",)]
        assert not rows(db, "PRAGMA foreign_key_check")
        listed = "SELECT feature_count FROM gpkg_ogr_contents WHERE table_name = 'reef_years'"
        assert value(db, listed) == value(db, "SELECT count(*) FROM reef_years")


@needs_fork
def test_a_writer_killed_at_50_moments_leaves_whole_runs_only(db, study):
    earlier = first_results(db)
    child, pipe = in_child(write_a_run, study)
    times = [(pipe.recv(), time.perf_counter()) for _ in range(3)]
    pipe.send("end")
    child.join()
    (whole,) = sizes_of_new_runs(db)
    moments = random.Random(5)
    for moment in range(50):
        stage = moment % 2  # half are aimed at the commit, which is brief
        child, pipe = in_child(write_a_run, study)
        for _ in range(stage + 1):
            pipe.recv()
        time.sleep(moments.uniform(0, 1.2) * min(times[stage + 1][1] - times[stage][1], 0.2))
        child.kill()
        child.join()
        with Database.open(study) as reopened:
            assert all(size == whole for size in sizes_of_new_runs(reopened)), moment
            assert_sound(reopened, study)
        assert first_results(db) == earlier
    assert len(sizes_of_new_runs(db)) < 51


def write_until_stopped(pipe, study, statement):
    try:
        with Database.open(study) as db, db.write() as tx:
            add_run(tx)
            pipe.send("waiting")
            tx.execute(text(statement)).all()
    except KeyboardInterrupt:
        pipe.send("interrupted")


@needs_fork
def test_ctrl_c_stops_a_long_statement_and_stores_nothing(db, study):
    before = contents(db)
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n"
    child, pipe = in_child(write_until_stopped, study, endless)
    try:
        pipe.recv()
        time.sleep(0.2)
        os.kill(child.pid, signal.SIGINT)
        assert pipe.poll(30) and pipe.recv() == "interrupted"
    finally:
        child.kill()
    assert contents(db) == before


def test_a_full_disk_is_named_and_changes_nothing(db, study):
    before = contents(db)
    if is_postgis(study):
        edit(
            study,
            "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql"
            " AS 'BEGIN RAISE disk_full; END'",
            "CREATE TRIGGER no_space AFTER INSERT ON run_reef_years EXECUTE FUNCTION no_space()",
        )
    with pytest.raises(ReefgisError, match="is full"), db.write() as tx, db.write():
        if not is_postgis(study):
            tx.execute(text(f"PRAGMA max_page_count = {Path(study).stat().st_size // 4096 + 5}"))
        add_run(tx, years=MANY_YEARS)
    assert contents(db) == before
    assert_sound(db, study)


def write_with_little_room(pipe, study):
    import resource

    room = Path(study).stat().st_size + 10_000
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    try:
        with Database.open(study) as db, db.write() as tx:
            add_run(tx, years=MANY_YEARS)
    except ReefgisError as error:
        pipe.send(str(error))


@needs_fork
def test_a_file_that_cannot_grow_during_the_commit_is_left_as_it_was(sample_file):
    before = sample_file.read_bytes()
    child, pipe = in_child(write_with_little_room, sample_file)
    assert "space" in pipe.recv()
    child.join()
    Database.open(sample_file).close()
    assert sample_file.read_bytes() == before


def test_a_lost_connection_is_named_and_the_next_write_works(postgis_server, postgis_url):
    make_study(postgis_url)
    with Database.open(postgis_url) as db, postgis_server.connect() as administrator:
        before = contents(db)
        for afterwards in (add_run, lambda tx: None):
            with pytest.raises(ReefgisError, match="was lost"), db.write() as tx:
                add_run(tx)
                ours = tx.execute(select(func.pg_backend_pid())).scalar()
                administrator.execute("SELECT pg_terminate_backend(%s, 5000)", (ours,))
                afterwards(tx)
            assert contents(db) == before
        with db.write() as tx:
            add_run(tx)


def test_writers_take_turns(db):
    def add_next_scenario(_):
        with db.write() as tx:
            count = tx.execute(select(func.count()).select_from(schema.scenarios)).scalar()
            add_run(tx, add_scenario(tx, f"number {count}"))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_next_scenario, range(8)))
    assert value(db, "SELECT count(DISTINCT scenario) FROM reef_results") == 10


def test_a_writer_says_busy_while_another_program_edits_and_then_succeeds(study):
    with other_program(study) as editor, Database.open(study, wait_s=0.2) as db:
        editor.execute("BEGIN")
        editor.execute("UPDATE zones SET weight = 0.5")
        assert value(db, "SELECT count(weight) FROM zones") == 0
        with pytest.raises(BusyError, match="is busy"), db.write() as tx:
            add_run(tx)
        editor.execute("COMMIT")
        with db.write() as tx:
            add_run(tx)
        assert value(db, "SELECT count(*) FROM runs") == 3


def test_a_long_read_of_the_file_makes_a_commit_say_busy(sample_file):
    with other_program(sample_file) as viewer, Database.open(sample_file, wait_s=0.2) as db:
        before, half_read = contents(db), viewer.execute("SELECT * FROM reef_years")
        with pytest.raises(BusyError), db.write() as tx:
            add_run(tx)
        half_read.close()
        assert contents(db) == before


def test_a_long_wait_is_announced_and_ends_when_the_study_is_free(db, study, monkeypatch):
    monkeypatch.setattr(backend, "QUIET_WAIT_S", 0)

    class FinishesWhenAsked(events.Listener):
        def progress(self, task, done, total):
            if task.startswith("Waiting") and done < total:
                editor.execute("COMMIT")

    with other_program(study) as editor, events.listening(FinishesWhenAsked()):
        editor.execute("BEGIN")
        editor.execute("UPDATE zones SET weight = 0.5")
        with db.write() as tx:
            add_run(tx)
    assert rows(db, "SELECT stale FROM runs ORDER BY run_id") == [(True,), (True,), (False,)]


def test_an_edit_made_while_a_run_is_stored_marks_that_run(db, study):
    editor = threading.Thread(target=edit, args=(study, "UPDATE zones SET weight = 0.5"))
    with db.write() as tx:
        run_id = add_run(tx)
        editor.start()
        editor.join(0.3)
    editor.join()
    assert value(db, f"SELECT stale FROM runs WHERE run_id = {run_id}")


def test_a_reader_keeps_its_snapshot_while_a_writer_works(db, study):
    def write():
        with db.write() as tx:
            add_run(tx)

    writer = threading.Thread(target=write)
    with db.read() as tx:
        before = tx.digest(select(schema.runs))
        writer.start()
        writer.join(0.3)
        assert tx.digest(select(schema.runs)) == before
    writer.join()
    assert value(db, "SELECT count(*) FROM runs") == 3


def test_the_journal_of_a_deleted_study_is_not_replayed_into_a_new_one(sample_file):
    journal = Path(f"{sample_file}-journal")
    crashing = sqlite3.connect(sample_file, isolation_level=None)
    crashing.executescript(
        "DELETE FROM reefs; PRAGMA cache_size = 1; PRAGMA synchronous = OFF; BEGIN;"
        "INSERT INTO reefs (reef_id, geom) VALUES ('old', zeroblob(1000000));"
    )
    left_behind = journal.read_bytes()
    crashing.close()
    sample_file.unlink()
    journal.write_bytes(left_behind)
    make_study(sample_file)
    with Database.open(sample_file) as db:
        assert value(db, "SELECT count(*) FROM reefs") == 5
        assert_sound(db, sample_file)
