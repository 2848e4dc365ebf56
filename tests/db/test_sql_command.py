"""`reefgis sql`: what it prints, and that it only reads unless told."""

import csv
import io
import json

import pytest

from reefgis.cli.app import run_command
from reefgis.errors import InputError
from tests.db.samples import AWKWARD_NAME, contents, edit, value

WRITES = [
    "DELETE FROM zones",
    "/* SELECT */ UPDATE reefs SET name = 'x' RETURNING fid",
    "WITH gone AS (DELETE FROM zones RETURNING fid) SELECT * FROM gone",
    "WITH one AS (SELECT 1) DELETE FROM zones",
    "DROP VIEW indicators",
    "CREATE TEMP TABLE mine AS SELECT 1",
    "SELECT * INTO mine FROM reefs",
    "SELECT 1; DELETE FROM zones",
    "SELECT 1; COMMIT; DELETE FROM zones",
    "COMMIT",
    "SET TRANSACTION READ WRITE",
    "SELECT set_config('transaction_read_only', 'off', false)",
    "SELECT setval('runs_run_id_seq', 1)",
    "DO $$ BEGIN RESET transaction_read_only; DELETE FROM zones; END $$",
    "EXPLAIN ANALYZE DELETE FROM zones",
    "COPY reefs TO '{file}'",
    "ATTACH '{file}' AS other",
    "VACUUM INTO '{file}'",
    "VACUUM",
    "PRAGMA query_only = OFF",
    "PRAGMA journal_mode = WAL",
    "PRAGMA user_version = 1",
    "PRAGMA writable_schema = ON",
    "SELECT load_extension('{file}')",
]


@pytest.fixture
def printed(study, capsys):
    def run(query, *flags):
        assert run_command(["sql", study, query, *flags]) is None
        return capsys.readouterr().out

    return run


def test_no_statement_writes_without_the_flag(db, tmp_path):
    before = contents(db)
    for statement in WRITES:
        with pytest.raises(InputError):
            db.query(statement.format(file=tmp_path / "escaped"))
    assert contents(db) == before
    assert not (tmp_path / "escaped").exists()
    with pytest.raises(InputError, match="--write"):
        db.query("DELETE FROM zones")


def test_with_the_flag_one_statement_is_stored(db, printed):
    assert printed("UPDATE zones SET weight = 1", "--write") == "Done. Rows changed: 3.\n"
    assert value(db, "SELECT stale FROM current_runs") is True
    printed("CREATE TABLE mine AS SELECT reef_id FROM reefs", "--write")
    with pytest.raises(InputError, match="one SQL statement"):
        db.query("DELETE FROM mine; DELETE FROM zones", write=True)
    assert value(db, "SELECT count(*) FROM mine") == 5


def test_output_is_the_same_on_both_databases(printed):
    query = """SELECT scenario, stale, start_date, geom, year, year, '100% :sure?' AS note,
        round(CAST(1.26 AS numeric), 1) AS rounded, (SELECT sum(fid) FROM reefs) AS total
        FROM reef_years WHERE run_id = 2 AND reef_id = '10-a' ORDER BY ogc_fid LIMIT 1; """
    (row,) = json.loads(printed(query, "--json"))
    assert row.pop("geom").startswith("MULTIPOLYGON (((179.51 -17,")
    assert json.dumps(row) == json.dumps(
        {"scenario": AWKWARD_NAME, "stale": False, "start_date": "2025-01-01", "year": 2025}
        | {"year_2": 2025, "note": "100% :sure?", "rounded": 1.3, "total": 15}
    )
    assert printed("SELECT name FROM ports -- all") == "name\n------\nLevuka\n"
    assert printed("SELECT name FROM land", "--csv") == "name\n"


def test_csv_holds_no_formula(printed):
    query = """SELECT '=1+1' AS "@name", ' -2' AS b, -0.1 AS c, 'a,"b"\r=3' AS d, NULL AS e"""
    assert list(csv.reader(io.StringIO(printed(query, "--csv"), newline=""))) == [
        ["'@name", "b", "c", "d", "e"],
        ["'=1+1", "' -2", "-0.1", 'a,"b"\r=3', ""],
    ]


def test_a_mistake_gets_the_databases_own_words(study):
    mistakes = {"SELECT colour FROM reefs": "colour", "SELEC 1": "SELEC", " ;": "Give a SQL"}
    for query, words in mistakes.items():
        failure = run_command(["sql", study, query])
        assert failure.exit_code == 2
        assert words in failure.message


def test_a_study_cannot_load_code_through_its_views_or_triggers(sample_file):
    edit(
        sample_file,
        "CREATE VIEW bait AS SELECT load_extension('library')",
        "CREATE TRIGGER trap AFTER DELETE ON zones BEGIN SELECT load_extension('library'); END",
    )
    for arguments in (["SELECT * FROM bait"], ["DELETE FROM zones", "--write"]):
        failure = run_command(["sql", str(sample_file), *arguments])
        assert "unsafe use of load_extension" in failure.message
