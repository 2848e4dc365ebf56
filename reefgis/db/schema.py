"""The tables as the code sees them today. Only migrations create or alter them.

Shapes are in WGS 84 longitude and latitude. Tables that users may edit in QGIS have an integer
key named `fid`. Results refer to reefs by the user's own `reef_id`.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

from reefgis.db.geometry import Geometry

metadata = MetaData()


def _key(name: str = "fid") -> Column[int]:
    return Column(name, Integer, primary_key=True)


def _run() -> Column[int]:
    return Column("run_id", ForeignKey("runs.run_id", ondelete="CASCADE"), nullable=False)


def _plan() -> Column[int]:
    return Column("plan_id", ForeignKey("plans.plan_id", ondelete="CASCADE"), nullable=False)


def _columns(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def _with(suffixes: tuple[str, ...], *names: str) -> list[Column[Any]]:
    return _columns(Double, *(name + suffix for name in names for suffix in ("", *suffixes)))


BIOMASS = ("spawning_kg", "available_kg", "total_kg")
SHARES_OF_UNFISHED = ("spawning_share", "available_share", "total_share", "catch_share")
BAND = ("_p05", "_p95")

# Inputs

study = Table("study", metadata, Column("key", Text, primary_key=True), Column("value", Text))

reefs = Table(
    "reefs",
    metadata,
    _key(),
    Column("geom", Geometry("MULTIPOLYGON")),
    Column("reef_id", Text, nullable=False, unique=True),
    *_columns(Text, "name", "region"),
    *_columns(Double, "perimeter_km", "area_km2", "lon", "lat"),
    Column("habitat", Double),  # the user's own measure, where there is one
    Column("is_virtual", Boolean),
)

regions, land, areas = (
    Table(name, metadata, _key(), Column("geom", Geometry("MULTIPOLYGON")), Column("name", Text))
    for name in ("regions", "land", "areas")
)

ports = Table(
    "ports",
    metadata,
    _key(),
    Column("geom", Geometry("POINT")),
    Column("name", Text, nullable=False, unique=True),
    *_columns(Double, "weight", "heading_axis_deg"),
)

grounds = Table(
    "grounds",
    metadata,
    _key(),
    Column("geom", Geometry("MULTIPOLYGON")),
    Column("port", Text, nullable=False),
)

plans = Table(
    "plans",
    metadata,
    _key("plan_id"),
    Column("name", Text, nullable=False, unique=True),
    Column("on_plan_id", ForeignKey("plans.plan_id")),  # whose zones this plan also holds
    Column("source", Text),
)

zones = Table(
    "zones",
    metadata,
    _key(),
    Column("geom", Geometry("MULTIPOLYGON")),
    _plan(),
    *_columns(Text, "name", "zone_type"),
    Column("sectors", Text),  # those shut out, separated by commas; empty for all
    Column("weight", Double),  # how fully it closes, 0 to 1; empty for 1
    *_columns(Integer, "first_year", "last_year"),
)


def _record_columns() -> list[Column[Any]]:
    return [
        _key(),
        Column("sector", Text, nullable=False),
        Column("year", Integer, nullable=False),
        Column("month", Integer),  # empty for a whole year
        Column("area_kind", Text, nullable=False),  # fishery, region, cell or reef
        Column("area", Text),  # the region's name or the reef's id
        *_columns(Double, "cell_west", "cell_south", "cell_minutes"),
    ]


catch_records = Table(
    "catch_records",
    metadata,
    *_record_columns(),
    Column("species", Text, nullable=False),
    Column("catch_kg", Double, nullable=False),
)

effort_records = Table(
    "effort_records", metadata, *_record_columns(), Column("effort", Double, nullable=False)
)

connectivity = Table(
    "connectivity",
    metadata,
    _key(),
    Column("species", Text),  # empty for all
    Column("year", Integer),  # empty for all
    *_columns(Text, "source_reef_id", "destination_reef_id"),
    Column("weight", Double, nullable=False),
)

notes = Table(
    "notes",
    metadata,
    _key(),
    Column("topic", Text, nullable=False),  # the table concerned, or "plan"
    Column("plan_id", ForeignKey("plans.plan_id", ondelete="CASCADE")),
    Column("kind", Text, nullable=False),  # repaired, dropped or assumed
    Column("message", Text, nullable=False),
)

original_shapes = Table(
    "original_shapes",
    metadata,
    _key(),
    Column("geom", Geometry("GEOMETRY")),
    Column("topic", Text, nullable=False),
    Column("plan_id", ForeignKey("plans.plan_id", ondelete="CASCADE")),
    *_columns(Text, "source", "feature", "problem"),
)

scenarios = Table(
    "scenarios",
    metadata,
    _key("scenario_id"),
    Column("name", Text, nullable=False, unique=True),
    Column("is_baseline", Boolean, nullable=False),
    Column("settings", Text, nullable=False),  # JSON
)

# Derived from the inputs, and rebuilt when they change

plan_closures = Table(
    "plan_closures",
    metadata,
    _plan(),
    Column("reef_id", Text, nullable=False),
    Column("closed_share", Double, nullable=False),
)

cache = Table(
    "cache",
    metadata,
    _key(),
    Column("key", Text, nullable=False, unique=True),  # a hash of all that the arrays rest on
    Column("kind", Text, nullable=False),
    Column("arrays", LargeBinary, nullable=False),  # NumPy's .npz, never pickled
)

reef_links = Table(
    "reef_links",
    metadata,
    _key(),
    Column("geom", Geometry("LINESTRING")),
    *_columns(Text, "kind", "species", "source_reef_id", "destination_reef_id"),
    *_columns(Double, "weight", "distance_km"),
)

# Results. In a study with no catch records, weights and catch rates are empty.

runs = Table(
    "runs",
    metadata,
    _key("run_id"),
    Column("scenario_id", ForeignKey("scenarios.scenario_id", ondelete="CASCADE"), nullable=False),
    Column("baseline_run_id", Integer),  # the run that it was paired with; empty for a baseline
    *_columns(Text, "finished_at", "version"),
    Column("replicates", Integer, nullable=False),
    Column("deterministic", Boolean, nullable=False),
    Column("seed", BigInteger, nullable=False),
    Column("settings", Text, nullable=False),  # JSON: the study's and the scenario's
    Column("input_hash", Text, nullable=False),
    Column("input_parts", Text, nullable=False),  # JSON: each input's own hash
    Column("stale", Boolean, nullable=False),
    Column("warnings", Text, nullable=False),  # JSON list
)

run_plans = Table("run_plans", metadata, _run(), _plan())

run_arrays = Table(
    "run_arrays",
    metadata,
    _run(),
    Column("name", Text, nullable=False),
    Column("arrays", LargeBinary, nullable=False),
)

run_reefs = Table(
    "run_reefs",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "species", "reef_id"),
    Column("closed_share", Double),
    *_with(("_sd",), *BIOMASS, "catch_kg", "effort", *SHARES_OF_UNFISHED),
)

run_reef_changes = Table(
    "run_reef_changes",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "species", "reef_id"),
    *_columns(Double, "closed_share", "closed_share_change"),
    *_columns(Double, *(f"{name}_change" for name in (*BIOMASS, "catch_kg", "effort"))),
    *_columns(
        Double,
        *(
            f"{name}_{measure}"
            for name in ("spawning", "available", "total", "catch", "effort")
            for measure in ("change_pct", "gain_share")
        ),
    ),
)

run_reef_years = Table(
    "run_reef_years",
    metadata,
    _run(),
    *_columns(Text, "species", "reef_id"),
    Column("year", Integer),
    *_columns(Double, "closed_share", *BIOMASS, "catch_kg", "effort", *SHARES_OF_UNFISHED),
)

run_biomass = Table(
    "run_biomass",
    metadata,
    _run(),
    Column("species", Text),
    Column("year", Integer),
    Column("historical", Boolean),
    *_with(BAND, *BIOMASS, *SHARES_OF_UNFISHED[:3]),
)

run_catch = Table(
    "run_catch",
    metadata,
    _run(),
    *_columns(Text, "species", "sector"),
    Column("year", Integer),
    Column("historical", Boolean),
    *_with(BAND, "retained_kg", "released_kg", "effort", "cpue", "catch_share"),
    Column("recorded_cpue", Double),
)

run_indicators = Table(
    "run_indicators",
    metadata,
    _run(),
    *_columns(Text, "species", "indicator"),
    *_columns(Double, "mean", "p05", "p95"),
)

run_objectives = Table(
    "run_objectives",
    metadata,
    _run(),
    *_columns(Text, "objective", "species"),
    *_columns(Double, "mean", "chance", "required_chance"),
    Column("met", Boolean),
)

run_ports = Table(
    "run_ports",
    metadata,
    _run(),
    *_columns(Text, "species", "sector", "port"),
    Column("year", Integer),
    *_with(BAND, "retained_kg", "effort", "cpue", "catch_share"),
)
