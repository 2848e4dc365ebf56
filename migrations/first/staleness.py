"""Triggers that mark runs as stale when their inputs are edited, by any program."""

from sqlalchemy import Connection

RECORD = "sector year month area_kind area cell_west cell_south cell_minutes"
# The columns that results rest on. A reef's name, or a column of the user's own, is not one.
INPUTS = {
    "reefs": "geom reef_id region perimeter_km area_km2 lon lat habitat is_virtual",
    "regions": "geom name",
    "land": "geom",
    "areas": "geom name",
    "ports": "geom name weight heading_axis_deg",
    "grounds": "geom port",
    "catch_records": f"{RECORD} species catch_kg",
    "effort_records": f"{RECORD} effort",
    "connectivity": "species year source_reef_id destination_reef_id weight",
    "vessels": "name port trip_days trips_per_year lines observed_trip_days",
    "zones": "geom plan_id sectors weight first_year last_year",
    "plans": "on_plan_id",
}
OF_ONE_PLAN = ("zones", "plans")
EVENT_ROWS = {"INSERT": ["NEW"], "UPDATE": ["OLD", "NEW"], "DELETE": ["OLD"]}


def create(connection: Connection) -> None:
    triggers = postgis_triggers if connection.dialect.name == "postgresql" else sqlite_triggers
    for table in INPUTS:
        for statement in triggers(table):
            connection.exec_driver_sql(statement)


def events(table: str) -> list[str]:
    return ["UPDATE"] if table == "plans" else list(EVENT_ROWS)


def changed(table: str, differs: str) -> str:
    return " OR ".join(f"OLD.{column} {differs} NEW.{column}" for column in INPUTS[table].split())


def mark_stale(table: str, plan_ids: str, schema: str = "") -> str:
    """The statement that marks the runs that used `table`, and those paired with them."""
    update = f"UPDATE {schema}runs SET stale = TRUE WHERE stale = FALSE"
    if table in OF_ONE_PLAN:
        users = f"SELECT run_id FROM {schema}run_plans WHERE plan_id IN ({plan_ids})"
        return f"{update} AND (run_id IN ({users}) OR baseline_run_id IN ({users}))"
    if table == "vessels":
        uses = f"SELECT 1 FROM {schema}run_vessels used WHERE used.run_id = runs.run_id"
        return f"{update} AND EXISTS ({uses})"
    return update


def consequences(table: str, plan_ids: str, schema: str = "") -> list[str]:
    """The statements to run after an edit, which also outdates closed shares and links."""
    statements = [mark_stale(table, plan_ids, schema)]
    forget = f"UPDATE {schema}plans SET closures_key = NULL WHERE closures_key IS NOT NULL"
    if table == "reefs":
        statements.append(forget)
    elif table in OF_ONE_PLAN:
        users = f"SELECT plan_id FROM {schema}plan_sources WHERE source_id IN ({plan_ids})"
        statements.append(f"{forget} AND plan_id IN ({users})")
    if table in ("reefs", "land", "connectivity"):
        statements += [f"DELETE FROM {schema}reef_links", f"DELETE FROM {schema}reef_strengths"]
    if table == "connectivity":
        statements.append(f"DELETE FROM {schema}study WHERE key = 'connectivity_digest'")
    return statements


def sqlite_triggers(table: str) -> list[str]:
    statements = []
    for event in events(table):
        plan_ids = ", ".join(f"{row}.plan_id" for row in EVENT_ROWS[event])
        when = f"WHEN {changed(table, 'IS NOT')}" if event == "UPDATE" else ""
        statements.append(
            f"CREATE TRIGGER stale_on_{event.lower()}_{table} AFTER {event} ON {table} {when}"
            f" BEGIN {'; '.join(consequences(table, plan_ids))}; END"
        )
    return statements


def postgis_triggers(table: str) -> list[str]:
    # The editor's search path is unknown, so the function finds `runs` beside its own table.
    using = " USING OLD.plan_id, NEW.plan_id" if table in OF_ONE_PLAN else ""
    body = " ".join(
        f"EXECUTE format($sql${update}$sql$, TG_TABLE_SCHEMA){using};"
        for update in consequences(table, "$1, $2", schema="%%1$I.")
    )
    if table not in OF_ONE_PLAN:
        body = f"""
            IF TG_LEVEL = 'STATEMENT' THEN
                IF NOT EXISTS (SELECT FROM touched) THEN RETURN NULL; END IF;
            END IF;
            {body}"""
    statements = [
        f"CREATE FUNCTION stale_after_{table}() RETURNS trigger LANGUAGE plpgsql"
        f" AS $body$ BEGIN {body} RETURN NULL; END $body$"
    ]
    for event in events(table):
        if event == "UPDATE":
            each = f"FOR EACH ROW WHEN ({changed(table, 'IS DISTINCT FROM')})"
        elif table in OF_ONE_PLAN:
            each = "FOR EACH ROW"
        else:  # once for a whole import
            each = f"REFERENCING {EVENT_ROWS[event][0]} TABLE AS touched FOR EACH STATEMENT"
        statements.append(
            f"CREATE TRIGGER stale_on_{event.lower()} AFTER {event} ON {table} {each}"
            f" EXECUTE FUNCTION stale_after_{table}()"
        )
    return statements
