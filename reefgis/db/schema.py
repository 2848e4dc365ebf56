"""The tables as the code sees them today. Only migrations create or alter them.

Shapes are in WGS 84 longitude and latitude. Integer keys are never used twice. Results refer to
reefs by the user's own `reef_id`.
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


def _scenario() -> Column[int]:
    parent = ForeignKey("scenarios.scenario_id", ondelete="CASCADE")
    return Column("scenario_id", parent, nullable=False)


def _assessment() -> Column[str]:
    parent = ForeignKey("assessments.name", ondelete="CASCADE")
    return Column("assessment", parent, nullable=False)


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
    Column("closures_key", Text),  # what plan_closures was made from; emptied by an edit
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

vessels = Table(
    "vessels",
    metadata,
    _key(),
    Column("name", Text, nullable=False, unique=True),
    Column("port", Text, nullable=False),
    *(Column(name, Double, nullable=False) for name in ("trip_days", "trips_per_year", "lines")),
    Column("observed_trip_days", Text),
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
    _key(),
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
    *_columns(Double, "weight", "share", "distance_km"),
)

reef_strengths = Table(
    "reef_strengths",
    metadata,
    _key(),
    *_columns(Text, "kind", "species", "reef_id"),
    *_columns(Double, "as_source", "as_sink"),
)

# Results. In a study with no catch records, weights and catch rates are empty.

runs = Table(
    "runs",
    metadata,
    _key("run_id"),
    _scenario(),
    Column("baseline_run_id", Integer),  # the run that it was paired with; empty for a baseline
    *_columns(Text, "finished_at", "version"),
    Column("replicates", Integer, nullable=False),
    Column("deterministic", Boolean, nullable=False),
    Column("seed", BigInteger, nullable=False),
    Column("stale", Boolean, nullable=False),
    Column("input_hash", Text, nullable=False),
    Column("settings", Text, nullable=False),  # JSON: the study's and the scenario's
    Column("input_parts", Text, nullable=False),  # JSON: each input's own hash
    Column("warnings", Text, nullable=False),  # JSON list
)

run_plans = Table("run_plans", metadata, _key(), _run(), _plan())

run_arrays = Table(
    "run_arrays",
    metadata,
    _key(),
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
    _key(),
    _run(),
    *_columns(Text, "species", "reef_id"),
    Column("year", Integer),
    *_columns(Double, "closed_share", *BIOMASS, "catch_kg", "effort", *SHARES_OF_UNFISHED),
)

run_biomass = Table(
    "run_biomass",
    metadata,
    _key(),
    _run(),
    Column("species", Text),
    Column("year", Integer),
    Column("historical", Boolean),
    *_with(BAND, *BIOMASS, *SHARES_OF_UNFISHED[:3], "spawning_change_pct"),
)

run_catch = Table(
    "run_catch",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "species", "sector"),
    Column("year", Integer),
    Column("historical", Boolean),
    *_with(BAND, "retained_kg", "released_kg", "effort", "cpue", "catch_share"),
    *_with(BAND, "catch_change_pct", "cpue_change_pct"),
    Column("recorded_cpue", Double),
)

run_indicators = Table(
    "run_indicators",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "species", "indicator"),
    Column("reference", Text),  # what it is a ratio to
    *_columns(Double, "mean", "p05", "p95"),
)

run_objectives = Table(
    "run_objectives",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "objective", "species", "description"),
    *_columns(Double, "mean", "p05", "p95", "chance", "required_chance"),
    Column("met", Boolean),
)

run_ports = Table(
    "run_ports",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "species", "sector", "port"),
    Column("year", Integer),
    *_with(BAND, "retained_kg", "effort", "cpue", "catch_share"),
    *_columns(Double, "catch_change_pct", "effort_change_pct"),
)

run_transitions = Table(
    "run_transitions",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "species", "sector"),
    Column("dip_share", Double),
    *_columns(Integer, "dip_year", "recovery_years"),
    *_columns(Double, "shortfall_years", "long_run_change_pct", "catch_cv", "biomass_cv"),
    Column("collapse_chance", Double),
)

sensitivity = Table(
    "sensitivity",
    metadata,
    _key(),
    _scenario(),
    *_columns(Text, "variant", "factor", "species", "measure"),
    Column("change_pct", Double),
    Column("rank", Integer),
    Column("input_hash", Text),
)

# Results of the `vessels` effort rule. Here `synthetic` is about the fleet.

FLEET_MEASURES = (
    *("trips", "days_at_sea", "line_days", "lost_line_days", "distance_km", "catch_kg"),
    *("kg_per_line_day", "line_days_change_pct", "distance_change_pct", "catch_change_pct"),
    "cpue_change_pct",
)

run_vessels = Table(
    "run_vessels",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "vessel", "port", "species"),
    Column("synthetic", Boolean),
    *_columns(Double, *FLEET_MEASURES),
)

run_fleet_ports = Table(
    "run_fleet_ports",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "port", "species"),
    Column("year", Integer),  # empty for the mean of the final window
    Column("synthetic", Boolean),
    Column("vessels", Integer),
    *_columns(Double, *FLEET_MEASURES),
)

run_port_reefs = Table(
    "run_port_reefs",
    metadata,
    _key(),
    _run(),
    *_columns(Text, "port", "reef_id"),
    Column("synthetic", Boolean),
    *_columns(Double, "line_days", "line_days_change"),
)

run_trips = Table(
    "run_trips",
    metadata,
    _key(),
    Column("geom", Geometry("LINESTRING")),
    _run(),
    *_columns(Text, "vessel", "port"),
    Column("synthetic", Boolean),
    Column("start_date", Text),
    *_columns(Integer, "days", "reefs"),
    Column("distance_km", Double),
)

# Results of the companion methods: quotas, movement fits and reserve transients

assessments = Table(
    "assessments",
    metadata,
    _key(),
    Column("name", Text, nullable=False, unique=True),
    Column("method", Text, nullable=False),
    *_columns(Text, "finished_at", "version", "settings", "summary", "result"),
)

assessment_estimates = Table(
    "assessment_estimates",
    metadata,
    _key(),
    _assessment(),
    *_columns(Text, "quantity", "subject"),
    *_columns(Double, "estimate", "standard_error", "low", "high"),
    Column("note", Text),
)

quota_regions = Table(
    "quota_regions",
    metadata,
    _key(),
    Column("geom", Geometry("MULTIPOLYGON")),
    _assessment(),
    Column("region", Text),
    *_columns(Double, "habitat_ha", "fish", "catch"),
    *_with(BAND, "quota"),
)

quota_curves = Table(
    "quota_curves",
    metadata,
    _key(),
    _assessment(),
    Column("quantity", Text),
    *_columns(Double, "fishing_mortality", "median", "p05", "p95"),
)

movement_rates = Table(
    "movement_rates",
    metadata,
    _key(),
    _assessment(),
    Column("recruitment_sd", Double),
    Column("region", Text),
    Column("age", Integer),
    *_columns(Double, "net_rate", "low", "high"),
)

fitted_values = Table(
    "fitted_values",
    metadata,
    _key(),
    _assessment(),
    *_columns(Text, "quantity", "subject"),
    Column("year", Integer),
    Column("item", Text),
    *_columns(Double, "observed", "fitted"),
)

transient_years = Table(
    "transient_years",
    metadata,
    _key(),
    _assessment(),
    Column("scenario", Text),
    Column("compensation", Double),
    Column("year", Integer),
    *_columns(Double, "catch", "cpue", "biomass", "open_biomass", "reserve_biomass"),
    Column("collapsed_share", Double),
)

transient_reefs = Table(
    "transient_reefs",
    metadata,
    _key(),
    Column("geom", Geometry("POINT")),
    _assessment(),
    Column("reef_id", Text),
    *_columns(Double, "area_share", "closed_share"),
    Column("first_closed_year", Integer),
    *_columns(Double, "biomass", "catch"),
)
