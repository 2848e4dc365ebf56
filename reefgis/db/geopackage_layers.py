"""Keeps a GeoPackage's layers as GDAL and QGIS expect them: counts, extents and indexes."""

import sqlite3
from functools import partial
from typing import Any

from reefgis.db.backend import quoted
from reefgis.db.geometry import bounds_of

# The layers whose extent is that of a table's shapes, besides the table itself.
SHAPES_SHOWN_BY = {
    "reefs": (
        *("plan_reefs", "reef_results", "reef_changes", "reef_years", "port_effort"),
        "reef_connectivity",
    ),
    "zones": ("plan_zones",),
    "ports": ("fleet_ports",),
    "run_trips": ("sample_trips",),
}
# These are too large to count through their joins, or after every write.
LARGE_VIEWS = {
    "reef_results": "run_reefs",
    "reef_changes": "run_reef_changes",
    "reef_years": "run_reef_years",
    "port_effort": "run_port_reefs",
    "port_results": "run_ports",
}
OTHER_VIEWS = (
    *("current_runs", "plan_reefs", "plan_zones", "yearly_biomass", "yearly_catch"),
    *("historical_biomass", "historical_catch", "indicators", "objectives", "transitions"),
    *("sensitivity_results", "vessel_results", "fleet_years", "fleet_ports", "sample_trips"),
    "reef_connectivity",
)


def add_index_functions(driver: sqlite3.Connection) -> None:
    """Supply what the triggers of GDAL's spatial indexes call. A file can call nothing else."""

    def side(index: int, blob: Any) -> float | None:
        bounds = bounds_of(blob)
        return bounds[index] if bounds else None

    for index, name in enumerate(("ST_MinX", "ST_MinY", "ST_MaxX", "ST_MaxY")):
        driver.create_function(name, 1, partial(side, index), deterministic=True)
    driver.create_function("ST_IsEmpty", 1, lambda blob: not bounds_of(blob), deterministic=True)
    driver.execute("PRAGMA trusted_schema = ON")  # or some builds hide them from triggers


def refresh(driver: sqlite3.Connection, written: set[str] | None = None) -> None:
    """Bring counts and extents up to date after the `written` tables (or any) have changed."""
    kinds = dict(driver.execute("SELECT name, type FROM sqlite_master"))
    present = set(kinds)
    if "gpkg_ogr_contents" not in present:
        return
    written = present if written is None else written & present
    for view, table in LARGE_VIEWS.items():
        if view in present and written & {table, "runs"}:
            _count(driver, view, f"{table} WHERE run_id IN (SELECT run_id FROM current_runs)")
    listed = {name for (name,) in driver.execute("SELECT table_name FROM gpkg_contents")}
    tables = {name for name in written if kinds[name] == "table"}
    for name in (present & set(OTHER_VIEWS)) | (tables & listed):
        _count(driver, name, quoted(name))
    shapes = dict(driver.execute("SELECT table_name, column_name FROM gpkg_geometry_columns"))
    for table in tables & (shapes.keys() | SHAPES_SHOWN_BY.keys()):
        _measure(driver, table, shapes.get(table, "geom"))


def _count(driver: sqlite3.Connection, layer: str, rows: str) -> None:
    driver.execute(
        f"UPDATE gpkg_ogr_contents SET feature_count = (SELECT count(*) FROM {rows})"
        " WHERE table_name = ?",
        (layer,),
    )


def _measure(driver: sqlite3.Connection, table: str, column: str) -> None:
    blobs = driver.execute(f"SELECT {quoted(column)} FROM {quoted(table)}")
    extent: list[float | None] = [None] * 4
    if boxes := [box for (blob,) in blobs if (box := bounds_of(blob))]:
        west, south, east, north = zip(*boxes, strict=True)
        extent = [min(west), min(south), max(east), max(north)]
    driver.executemany(
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?,"
        " last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = ?",
        [(*extent, layer) for layer in (table, *SHAPES_SHOWN_BY.get(table, ()))],
    )
