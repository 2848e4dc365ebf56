"""The views. Each starts with OGC_FID, the unique key that QGIS needs to load it."""

from typing import NamedTuple

from sqlalchemy import Connection


class ResultView(NamedTuple):
    """The rows of a table (`t`) that belong to each scenario's newest run."""

    table: str
    only: str = "TRUE"
    place: str = ""


REEF = "LEFT JOIN reefs place ON place.reef_id = t.reef_id"
PORT = "LEFT JOIN ports place ON place.name = t.port"
RESULT_VIEWS = {
    "reef_results": ResultView("run_reefs", place=REEF),
    "reef_changes": ResultView("run_reef_changes", place=REEF),
    "reef_years": ResultView("run_reef_years", place=REEF),
    "yearly_biomass": ResultView("run_biomass", "NOT t.historical"),
    "yearly_catch": ResultView("run_catch", "NOT t.historical"),
    "historical_biomass": ResultView("run_biomass", "t.historical"),
    "historical_catch": ResultView("run_catch", "t.historical"),
    "indicators": ResultView("run_indicators"),
    "objectives": ResultView("run_objectives"),
    "port_results": ResultView("run_ports"),
    "transitions": ResultView("run_transitions"),
    "vessel_results": ResultView("run_vessels"),
    "fleet_years": ResultView("run_fleet_ports", "t.year IS NOT NULL"),
    "fleet_ports": ResultView("run_fleet_ports", "t.year IS NULL", PORT),
    "port_effort": ResultView("run_port_reefs", place=REEF),
    "sample_trips": ResultView("run_trips"),
}

# SQLite gives a computed column no type, and GDAL then reads it as text. Such a column takes its
# type from this table, which stays empty: see `typed`.
COLUMN_TYPES = """
    CREATE TABLE view_column_types (
        an_integer INTEGER, a_double DOUBLE, a_date DATE, a_boolean BOOLEAN
    )"""

SYNTHETIC = "EXISTS (SELECT 1 FROM study WHERE key = 'synthetic' AND value = 'true')"

CURRENT_RUNS = """
    SELECT r.run_id AS OGC_FID, s.name AS scenario, s.is_baseline, r.run_id, r.baseline_run_id,
        r.finished_at, r.version, r.replicates, r.deterministic, r.seed, r.stale,
        {synthetic} AS synthetic
    FROM runs r JOIN scenarios s ON s.scenario_id = r.scenario_id
    WHERE r.run_id IN (SELECT max(run_id) FROM runs GROUP BY scenario_id)"""

# Each plan with itself and every plan that it was added on.
PLAN_SOURCES = """
    WITH RECURSIVE sources (plan_id, source_id) AS (
        SELECT plan_id, plan_id FROM plans
        UNION
        SELECT sources.plan_id, plans.on_plan_id
        FROM sources JOIN plans ON plans.plan_id = sources.source_id
        WHERE plans.on_plan_id IS NOT NULL
    )
    SELECT plan_id, source_id FROM sources"""

REEF_CONNECTIVITY = f"""
    SELECT t.fid AS OGC_FID, t.kind, t.species, t.reef_id, t.as_source, t.as_sink,
        place.name AS reef_name, place.region, place.geom
    FROM reef_strengths t {REEF}"""

SENSITIVITY_RESULTS = """
    SELECT t.fid AS OGC_FID, s.name AS scenario, t.variant, t.factor, t.species, t.measure,
        t.change_pct, t.rank, t.input_hash, {synthetic} AS synthetic
    FROM sensitivity t JOIN scenarios s ON s.scenario_id = t.scenario_id"""


def create(connection: Connection) -> None:
    postgis = connection.dialect.name == "postgresql"
    if not postgis:
        connection.exec_driver_sql(COLUMN_TYPES)
    synthetic = typed(SYNTHETIC, "a_boolean", postgis)
    views = {
        "current_runs": CURRENT_RUNS.format(synthetic=synthetic),
        "plan_sources": PLAN_SOURCES,
        "plan_reefs": plan_reefs(postgis),
        "plan_zones": plan_zones(postgis),
        "reef_connectivity": REEF_CONNECTIVITY,
        "sensitivity_results": SENSITIVITY_RESULTS.format(synthetic=synthetic),
    }
    for name, view in RESULT_VIEWS.items():
        stored = list(connection.exec_driver_sql(f"SELECT * FROM {view.table}").keys())
        views[name] = results(view, stored, postgis)
    for name, query in views.items():
        connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")


def typed(expression: str, like: str, postgis: bool) -> str:
    if postgis:
        return f"({expression})"
    return f"(SELECT {expression} UNION ALL SELECT {like} FROM view_column_types)"


def plan_reefs(postgis: bool) -> str:
    key = typed("p.plan_id * 1000000000 + r.fid", "an_integer", postgis)
    share = typed("coalesce(c.closed_share, 0.0)", "a_double", postgis)
    edited = """p.plan_id IN (
        SELECT link.plan_id FROM plan_sources link
        JOIN plans source ON source.plan_id = link.source_id WHERE source.closures_key IS NULL)"""
    return f"""
    SELECT {key} AS OGC_FID, p.name AS plan, r.reef_id, r.name AS reef_name, r.region,
        r.perimeter_km, r.area_km2, {share} AS closed_share,
        {typed(edited, "a_boolean", postgis)} AS stale, p.plan_id, r.geom
    FROM plans p CROSS JOIN reefs r
    LEFT JOIN plan_closures c ON c.plan_id = p.plan_id AND c.reef_id = r.reef_id"""


def plan_zones(postgis: bool) -> str:
    key = typed("p.plan_id * 1000000000 + z.fid", "an_integer", postgis)
    return f"""
    SELECT {key} AS OGC_FID, p.name AS plan, source.name AS from_plan, z.name, z.zone_type,
        z.sectors, z.weight, z.first_year, z.last_year, p.plan_id, z.geom
    FROM plans p
    JOIN plan_sources link ON link.plan_id = p.plan_id
    JOIN plans source ON source.plan_id = link.source_id
    JOIN zones z ON z.plan_id = link.source_id"""


def results(view: ResultView, stored: list[str], postgis: bool) -> str:
    hidden = {"fid", "run_id", "historical", "synthetic", "geom"}
    if view.place == PORT:
        hidden.add("year")
    columns = ["t.fid AS OGC_FID", "run.scenario"]
    columns += [f"t.{name}" for name in stored if name not in hidden]
    if view.place == REEF:
        columns += ["place.name AS reef_name", "place.region"]
    if view.table == "run_reef_years":
        columns += [f"{new_year('t.year', postgis)} AS start_date"]
        columns += [f"{new_year('t.year + 1', postgis)} AS end_date"]
    synthetic = "run.synthetic"
    if "synthetic" in stored:  # a made-up fleet in a real study
        synthetic = typed("run.synthetic OR coalesce(t.synthetic, FALSE)", "a_boolean", postgis)
    columns += ["run.run_id", "run.stale", f"{synthetic} AS synthetic"]
    if view.place or "geom" in stored:
        columns += ["place.geom" if view.place else "t.geom"]
    # CROSS JOIN makes SQLite start from the few runs, and reach their rows by index.
    return f"""
    SELECT {", ".join(columns)}
    FROM current_runs run CROSS JOIN {view.table} t {view.place}
    WHERE t.run_id = run.run_id AND {view.only}"""


def new_year(year: str, postgis: bool) -> str:
    if postgis:
        return f"make_date(CAST({year} AS integer), 1, 1)"
    return typed(f"printf('%04d-01-01', {year})", "a_date", postgis)
