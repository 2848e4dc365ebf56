"""What only a server has: addresses, passwords, roles and extensions."""

import re
import sys
import traceback

import pytest

import reefgis
from reefgis.cli.app import run_command
from reefgis.db.database import Database
from reefgis.errors import InputError
from tests.db.samples import AWKWARD_NAME, add_run, contents, make_study, rows, value
from tests.helpers import PROPOSAL
from tests.needs import ROOT
from tests.postgis_server import free_port


def refusal(url):
    """All that a Python caller would see on failing to make a study."""
    with pytest.raises(InputError) as caught:
        make_study(url)
    return "".join(traceback.format_exception(caught.value.with_traceback(None)))


def documented_sql(heading, **names):
    page = (ROOT / "docs" / "postgis.md").read_text(encoding="utf-8")
    script = re.search(rf"# {heading}\n.*?```sql\n(.*?)```", page, re.DOTALL)[1]
    return re.sub(rf"\b({'|'.join(names)})\b", lambda word: names[word[0]], script)


def test_each_failure_to_connect_is_explained_without_the_password(postgis_server):
    server, secret = postgis_server, postgis_server.password
    at = f"{server.host}:{server.port}"
    with server.connect("postgres") as administrator:
        administrator.execute(f"CREATE DATABASE bare OWNER {server.user}")
    for url, words in {
        f"postgresql://planner:{secret}@{server.host}:{free_port()}/reefs": "server is running",
        f"postgresql://planner:{secret}x@{at}/reefs": "authentication failed",
        f"postgres://planner@{at}/absent?password={secret}": '"absent" does not exist',
        server.url(database="bare"): "CREATE EXTENSION postgis",
        server.url("s" * 64): "63 bytes",
        f"postgresql://planner:a@{secret}@{at}/reefs": "percent-encoded",
        f"postgresql://planner:a/{secret}@{at}/reefs": "percent-encoded",
        f"postgresql://planner:%{secret}@{at}/reefs": "percent-encoded",
        f"postgresql://{at}/reefs?password=a&{secret}": "percent-encoded",
        f"postgresql://planner:{secret}/reefs": "cannot be read",
        f"postgresql:/planner:{secret}@{at}/reefs": "cannot be read",
        f"host={server.host} password={secret}": "cannot be read",
    }.items():
        message = refusal(url)
        assert words in message
        assert secret not in message


def test_a_missing_extra_is_explained(monkeypatch):
    monkeypatch.delitem(sys.modules, "reefgis.db.postgis", raising=False)
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "`postgis` extra" in refusal("postgresql:///reefs")


def test_no_command_prints_the_password(postgis_server, postgis_url, sample_file, capsys):
    assert run_command(["copy", str(sample_file), postgis_url]) is None
    assert run_command(["upgrade", postgis_url, "--json"]) is None
    with Database.open(postgis_url) as db:
        print(db, db.label, vars(db.backend))
    output = "".join(capsys.readouterr())
    assert "planner@" in output
    assert postgis_server.password not in output


def test_studies_keep_to_their_own_schemas_whatever_their_names(postgis_server, monkeypatch):
    for name, setting in postgis_server.environment().items():
        monkeypatch.setenv(name, setting)
    awkward, default = postgis_server.url(AWKWARD_NAME), "postgresql:///reefs"
    make_study(awkward)
    make_study(default)
    with Database.open(awkward) as one, Database.open(default, wait_s=1) as other:
        with one.write() as tx, other.write():
            add_run(tx)
        one.query("DELETE FROM zones", write=True)
        one.reclaim_space()
        assert rows(one, "SELECT count(*) FROM runs WHERE stale") == [(3,)]
        assert rows(other, "SELECT stale FROM reefgis.runs") == [(False,), (False,)]
        unindexed = """SELECT f_table_name FROM geometry_columns JOIN pg_tables
            ON (schemaname, tablename) = (f_table_schema, f_table_name) WHERE schemaname = 'reefgis'
            EXCEPT SELECT tablename FROM pg_indexes WHERE indexdef LIKE '% reefgis.%gist (geom)'"""
        assert not rows(other, unindexed)


def test_the_documented_grants_give_an_analyst_and_a_colleague_their_rights(
    postgis_server, tmp_path
):
    server = postgis_server
    with server.connect("postgres") as administrator:
        for role in ("analyst", "colleague"):
            administrator.execute(f"CREATE ROLE {role} LOGIN PASSWORD '{server.password}'")
    make_study(server.url("shared"))
    with pytest.raises(InputError, match="may not do this"):
        Database.open(server.url("shared", "analyst"))
    with server.connect() as owner:
        owner.execute(documented_sql("A read-only analyst", gbr="shared"))
        owner.execute(documented_sql("Another planner", gbr="shared"))
        owner.execute("CREATE TABLE shared.added_later AS SELECT 1 AS one")

    with Database.open(server.url("shared", "analyst")) as analyst:
        before = contents(analyst)
        assert value(analyst, "SELECT count(*) FROM reef_changes, added_later") == 20
        assert run_command(["copy", server.url("shared", "analyst"), f"{tmp_path}/a.gpkg"]) is None
        with pytest.raises(InputError, match="may not do this"):
            analyst.query("DELETE FROM zones", write=True)
        assert contents(analyst) == before
    with Database.open(server.url("shared", "colleague")) as colleague:
        with colleague.write() as tx:
            add_run(tx)
        colleague.query("DELETE FROM runs WHERE run_id = 2", write=True)
        colleague.query("DELETE FROM zones", write=True)
        colleague.reclaim_space()
        assert rows(colleague, "SELECT run_id, stale FROM current_runs") == [(3, True)]


def test_a_role_with_only_an_empty_schema_can_make_a_study_in_it(postgis_server):
    with postgis_server.connect("postgres") as administrator:
        administrator.execute(f"CREATE ROLE guest LOGIN PASSWORD '{postgis_server.password}'")
        administrator.execute("CREATE SCHEMA given AUTHORIZATION guest")
        administrator.execute("CREATE SCHEMA used; CREATE TABLE used.runs (name text)")
    make_study(postgis_server.url("given", "guest"))
    assert "may not do this" in refusal(postgis_server.url("not_given", "guest"))
    with pytest.raises(InputError, match="not a reefgis study"):
        Database.open(postgis_server.url("used"))


def test_an_analyst_can_describe_and_compare_even_after_an_edit(postgis_server, demo):
    demo.evaluate(PROPOSAL, "proposal")
    demo.copy(postgis_server.url("viewed"))
    with postgis_server.connect("postgres") as administrator:
        administrator.execute(f"CREATE ROLE viewer LOGIN PASSWORD '{postgis_server.password}'")
    with postgis_server.connect() as owner:
        owner.execute(documented_sql("A read-only analyst", gbr="viewed", analyst="viewer"))
        with reefgis.Study(postgis_server.url("viewed", "viewer")) as study:
            assert study.compare("proposal").text() == demo.compare("proposal").text()
            owner.execute("UPDATE viewed.zones SET weight = 0.5")
            assert all(scenario["stale"] for scenario in study.info()["scenarios"])
