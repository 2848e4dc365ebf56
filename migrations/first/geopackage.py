"""The tables that make a SQLite file a GeoPackage 1.3, and its list of layers."""

from sqlalchemy import Connection

APPLICATION_ID = int.from_bytes(b"GPKG")
VERSION = 10300

CATALOGUE = """
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL PRIMARY KEY,
    organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL,
    definition TEXT NOT NULL,
    description TEXT
);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY,
    data_type TEXT NOT NULL,
    identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id)
);
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
    column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL,
    m TINYINT NOT NULL,
    PRIMARY KEY (table_name, column_name)
);
CREATE TABLE gpkg_ogr_contents (
    table_name TEXT NOT NULL PRIMARY KEY,
    feature_count INTEGER DEFAULT NULL
)"""

WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,'
    'AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,'
    'AUTHORITY["EPSG","8901"]],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],'
    'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
)
REFERENCE_SYSTEMS = [
    ("Undefined Cartesian SRS", -1, "NONE", -1, "undefined", None),
    ("Undefined geographic SRS", 0, "NONE", 0, "undefined", None),
    ("WGS 84", 4326, "EPSG", 4326, WGS84, None),
]

TABLES = {
    "reefs": "The reefs",
    "regions": "Regions for catch records and results",
    "land": "Land",
    "areas": "Named areas that settings refer to",
    "ports": "Ports",
    "grounds": "Each port's fishing grounds",
    "plans": "Zoning plans",
    "zones": "Each plan's own zones. Edit zones here",
    "catch_records": "Recorded catch",
    "effort_records": "Recorded effort",
    "connectivity": "Imported larval connectivity",
    "vessels": "The commercial fleet",
    "notes": "What was repaired, dropped or assumed on import",
    "original_shapes": "Shapes as they were before repair",
    "reef_links": "Larval and adult links between reefs",
    "assessment_estimates": "Estimates of the companion methods",
    "quota_regions": "Export quota by region",
    "quota_curves": "Reference curves behind a quota",
    "movement_rates": "Fitted net movement by region and age",
    "fitted_values": "Observed and fitted values",
    "transient_years": "Reserve transients by year",
    "transient_reefs": "Reserve transients by reef",
}
VIEWS = {
    "current_runs": "Each scenario's newest run",
    "plan_reefs": "The closed share of each reef, by plan",
    "plan_zones": "Each plan's zones, with those of the plans that it was added on",
    "reef_connectivity": "Each reef's strength as a source and as a sink",
    "reef_results": "Each reef in the final years, by scenario and species",
    "reef_changes": "Each reef's change from the baseline, by scenario and species",
    "reef_years": "Each reef year by year, by scenario and species",
    "yearly_biomass": "Projected biomass by year",
    "yearly_catch": "Projected catch and effort by year and sector",
    "historical_biomass": "Past biomass by year",
    "historical_catch": "Past catch and effort by year and sector",
    "indicators": "Indicators over the final years",
    "objectives": "The chance of meeting each objective",
    "port_results": "Catch and effort by port and year",
    "transitions": "The dip in catch, and its recovery",
    "sensitivity_results": "Results under other assumptions",
    "vessel_results": "Each vessel in the final years",
    "fleet_years": "Each port's vessels, year by year",
    "fleet_ports": "Each port's vessels in the final years",
    "port_effort": "Where each port's vessels fish",
    "sample_trips": "Some simulated trips",
}
# The rows that one new row of a table adds to a view.
ROWS_ADDED = {
    "reefs": ("plan_reefs", "SELECT count(*) FROM plans"),
    "reef_strengths": ("reef_connectivity", "1"),
    "zones": ("plan_zones", "SELECT count(*) FROM plan_sources WHERE source_id = {row}.plan_id"),
}


def create(connection: Connection) -> None:
    run = connection.exec_driver_sql
    run(f"PRAGMA application_id = {APPLICATION_ID}")
    run(f"PRAGMA user_version = {VERSION}")
    for statement in CATALOGUE.split(";"):
        run(statement)
    run("INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, ?)", REFERENCE_SYSTEMS)
    for name, description in (TABLES | VIEWS).items():
        register(connection, name, description)
    for table in TABLES:
        # GDAL knows these names, and keeps the count itself while it has them switched off.
        count_rows(connection, f"trigger_{{event}}_feature_count_{table}", table, table, "1")
    for table, (view, rows) in ROWS_ADDED.items():
        count_rows(connection, f"count_{view}_on_{{event}}", table, view, rows)


def register(connection: Connection, name: str, description: str) -> None:
    run = connection.exec_driver_sql
    kind = run("SELECT type FROM pragma_table_info(?) WHERE name = 'geom'", (name,)).scalar()
    run(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id)"
        " VALUES (?, ?, ?, ?, ?)",
        (name, "features" if kind else "attributes", name, description, 4326 if kind else 0),
    )
    run("INSERT INTO gpkg_ogr_contents VALUES (?, 0)", (name,))
    if kind:
        run("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, 4326, 0, 0)", (name, kind))


def count_rows(connection: Connection, trigger: str, table: str, layer: str, rows: str) -> None:
    """Keep a layer's count true while other programs edit `table`."""
    for event, sign, row in (("insert", "+", "NEW"), ("delete", "-", "OLD")):
        connection.exec_driver_sql(
            f"CREATE TRIGGER {trigger.format(event=event)} AFTER {event} ON {table} BEGIN"
            " UPDATE gpkg_ogr_contents"
            f" SET feature_count = feature_count {sign} ({rows.format(row=row)})"
            f" WHERE table_name = '{layer}'; END"
        )
