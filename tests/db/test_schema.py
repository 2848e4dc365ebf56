"""The migrations make exactly what reefgis.db.schema describes."""

import subprocess
import sys
import warnings

from sqlalchemy import UniqueConstraint, inspect

from reefgis.db import schema
from reefgis.db.catalogues import catalogue_of
from reefgis.db.migrating import VERSION_TABLE
from tests.db.samples import edit, is_postgis, value


def described(table):
    return [
        (c.name, c.type.python_type, getattr(c.type, "kind", None), c.primary_key) for c in table.c
    ]


def test_the_tables_are_those_of_the_schema(db, study):
    with db.read() as tx, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Did not recognize type 'geometry'")
        catalogue, inspector = catalogue_of(tx.connection), inspect(tx.connection)
        assert set(catalogue.tables()) == {*schema.metadata.tables, VERSION_TABLE}
        for name, table in schema.metadata.tables.items():
            assert described(catalogue.table(name)) == described(table), name
            keys = set(table.primary_key.columns.keys())
            required = {c["name"] for c in inspector.get_columns(name) if not c["nullable"]}
            assert required | keys == {c.name for c in table.c if not c.nullable}, name
            unique = [c for c in table.constraints if isinstance(c, UniqueConstraint)]
            found = [c["column_names"] for c in inspector.get_unique_constraints(name)]
            assert found == [c.columns.keys() for c in unique], name
            parents = {
                (*key["constrained_columns"], key["referred_table"], *key["referred_columns"])
                for key in inspector.get_foreign_keys(name)
            }
            wanted = {
                (k.parent.name, k.column.table.name, k.column.name) for k in table.foreign_keys
            }
            by_trigger = is_postgis(study) and table is schema.run_reef_years
            assert parents == wanted or by_trigger, name


def test_removing_a_scenario_removes_every_row_of_its_runs(db):
    results = [name for name, table in schema.metadata.tables.items() if "run_id" in table.c]
    before = {name: value(db, f"SELECT count(*) FROM {name}") for name in results}
    db.query("DELETE FROM scenarios WHERE NOT is_baseline", write=True)
    assert all(before.values())
    assert {name: 2 * value(db, f"SELECT count(*) FROM {name}") for name in results} == before


def test_opening_a_study_and_asking_it_loads_no_heavy_library(study):
    edit(study, "ALTER TABLE reefs ADD COLUMN surveyed TEXT")
    script = """
import sys
from reefgis.cli.app import run_command
assert run_command(["sql", sys.argv[1], "SELECT count(*) AS reefs FROM reefs"]) is None
print(*{"alembic", "numba", "numpy", "pandas", "shapely"} & set(sys.modules))"""
    printed = subprocess.check_output([sys.executable, "-c", script, study], text=True)
    assert printed.split() == ["reefs", "-----", "5"]
