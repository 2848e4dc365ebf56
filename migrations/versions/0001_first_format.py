"""The first format of a study. Its parts are in ../first, and never change once released."""

import re
from pathlib import Path
from types import ModuleType

from alembic import op
from alembic.util import load_python_file

revision = "0001"
down_revision = None

PARTS = Path(__file__).parents[1] / "first"
POSTGIS_WORDS = {
    "INTEGER PRIMARY KEY AUTOINCREMENT": "BIGSERIAL PRIMARY KEY",
    "INTEGER": "BIGINT",
    "DOUBLE": "DOUBLE PRECISION",
    "BLOB": "BYTEA",
    "TEXT": 'TEXT COLLATE "C"',  # sorts as SQLite and Python do
    "(MULTIPOLYGON|LINESTRING|POINT|GEOMETRY)": r"geometry(\1, 4326)",
}
# A run's rows stay together in these indexes, so a new run only appends to them.
WIDER_INDEXES = {
    ("run_reef_years", "run_id"): "run_id, reef_id",
    ("plan_closures", "plan_id"): "plan_id, reef_id",
    ("runs", "scenario_id"): "scenario_id, run_id",
}
# PostgreSQL checks a foreign key row by row, which would double the time to store a run's
# reef-years. A trigger does the part that matters, and removes them with their run.
REEF_YEARS_WITHOUT_FOREIGN_KEY = (
    "ALTER TABLE run_reef_years DROP CONSTRAINT run_reef_years_run_id_fkey",
    """CREATE FUNCTION remove_reef_years() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        EXECUTE format('DELETE FROM %%I.run_reef_years WHERE run_id = $1', TG_TABLE_SCHEMA)
        USING OLD.run_id;
        RETURN NULL;
    END $$""",
    """CREATE TRIGGER remove_reef_years AFTER DELETE ON runs
    FOR EACH ROW EXECUTE FUNCTION remove_reef_years()""",
)


def upgrade() -> None:
    connection = op.get_bind()
    postgis = connection.dialect.name == "postgresql"
    for statement in tables(postgis):
        connection.exec_driver_sql(statement)
    part("views").create(connection)
    part("staleness").create(connection)
    if not postgis:
        part("geopackage").create(connection)
    part("styles").create(connection)


def part(name: str) -> ModuleType:
    return load_python_file(PARTS, f"{name}.py")


def tables(postgis: bool) -> list[str]:
    """The statements that create each table and its indexes."""
    statements = []
    script = (PARTS / "tables.sql").read_text(encoding="utf-8")
    for create, table in re.findall(r"(CREATE TABLE (\w+) .*?);", script, re.DOTALL):
        if postgis:
            for words, replacement in POSTGIS_WORDS.items():
                create = re.sub(rf"\b{words}\b", replacement, create)
        statements.append(create)
        for key in re.findall(r"^ +(\w+) .* REFERENCES", create, re.MULTILINE):
            columns = WIDER_INDEXES.get((table, key), key)
            statements.append(f"CREATE INDEX {table}_by_{key} ON {table} ({columns})")
        if postgis and " geom " in create:
            statements.append(f"CREATE INDEX {table}_by_geom ON {table} USING gist (geom)")
    statements.append("CREATE INDEX runs_by_stale ON runs (stale)")
    return [*statements, *REEF_YEARS_WITHOUT_FOREIGN_KEY] if postgis else statements
