-- The tables, with GeoPackage's names for types. 0001_first_format.py rewords them for PostGIS.
-- Each foreign key and each shape column of PostGIS gets an index there too.

CREATE TABLE study (
    key TEXT PRIMARY KEY NOT NULL,
    value TEXT
);

CREATE TABLE reefs (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom MULTIPOLYGON,
    reef_id TEXT NOT NULL UNIQUE,
    name TEXT, region TEXT, perimeter_km DOUBLE, area_km2 DOUBLE, lon DOUBLE, lat DOUBLE,
    habitat DOUBLE, is_virtual BOOLEAN
);

CREATE TABLE regions (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom MULTIPOLYGON,
    name TEXT
);

CREATE TABLE land (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom MULTIPOLYGON,
    name TEXT
);

CREATE TABLE areas (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom MULTIPOLYGON,
    name TEXT
);

CREATE TABLE ports (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom POINT,
    name TEXT NOT NULL UNIQUE,
    weight DOUBLE, heading_axis_deg DOUBLE
);

CREATE TABLE grounds (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom MULTIPOLYGON,
    port TEXT NOT NULL
);

CREATE TABLE plans (
    plan_id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    on_plan_id INTEGER REFERENCES plans (plan_id),
    source TEXT, closures_key TEXT
);

CREATE TABLE zones (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom MULTIPOLYGON,
    plan_id INTEGER NOT NULL REFERENCES plans (plan_id) ON DELETE CASCADE,
    name TEXT, zone_type TEXT, sectors TEXT, weight DOUBLE, first_year INTEGER, last_year INTEGER
);

CREATE TABLE catch_records (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    sector TEXT NOT NULL,
    year INTEGER NOT NULL,
    month INTEGER,
    area_kind TEXT NOT NULL,
    area TEXT, cell_west DOUBLE, cell_south DOUBLE, cell_minutes DOUBLE,
    species TEXT NOT NULL,
    catch_kg DOUBLE NOT NULL
);

CREATE TABLE effort_records (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    sector TEXT NOT NULL,
    year INTEGER NOT NULL,
    month INTEGER,
    area_kind TEXT NOT NULL,
    area TEXT, cell_west DOUBLE, cell_south DOUBLE, cell_minutes DOUBLE,
    effort DOUBLE NOT NULL
);

CREATE TABLE connectivity (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    species TEXT, year INTEGER, source_reef_id TEXT, destination_reef_id TEXT,
    weight DOUBLE NOT NULL
);

CREATE TABLE vessels (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    port TEXT NOT NULL,
    trip_days DOUBLE NOT NULL,
    trips_per_year DOUBLE NOT NULL,
    lines DOUBLE NOT NULL,
    observed_trip_days TEXT
);

CREATE TABLE notes (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    topic TEXT NOT NULL,
    plan_id INTEGER REFERENCES plans (plan_id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    message TEXT NOT NULL
);

CREATE TABLE original_shapes (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom GEOMETRY,
    topic TEXT NOT NULL,
    plan_id INTEGER REFERENCES plans (plan_id) ON DELETE CASCADE,
    source TEXT, feature TEXT, problem TEXT
);

CREATE TABLE scenarios (
    scenario_id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    is_baseline BOOLEAN NOT NULL,
    settings TEXT NOT NULL
);

CREATE TABLE plan_closures (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    plan_id INTEGER NOT NULL REFERENCES plans (plan_id) ON DELETE CASCADE,
    reef_id TEXT NOT NULL,
    closed_share DOUBLE NOT NULL
);

CREATE TABLE cache (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    arrays BLOB NOT NULL
);

CREATE TABLE reef_links (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom LINESTRING,
    kind TEXT, species TEXT, source_reef_id TEXT, destination_reef_id TEXT, weight DOUBLE,
    share DOUBLE, distance_km DOUBLE
);

CREATE TABLE reef_strengths (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT, species TEXT, reef_id TEXT, as_source DOUBLE, as_sink DOUBLE
);

CREATE TABLE runs (
    run_id INTEGER PRIMARY KEY AUTOINCREMENT,
    scenario_id INTEGER NOT NULL REFERENCES scenarios (scenario_id) ON DELETE CASCADE,
    baseline_run_id INTEGER, finished_at TEXT, version TEXT,
    replicates INTEGER NOT NULL,
    deterministic BOOLEAN NOT NULL,
    seed INTEGER NOT NULL,
    stale BOOLEAN NOT NULL,
    input_hash TEXT NOT NULL,
    settings TEXT NOT NULL,
    input_parts TEXT NOT NULL,
    warnings TEXT NOT NULL
);

CREATE TABLE run_plans (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    plan_id INTEGER NOT NULL REFERENCES plans (plan_id) ON DELETE CASCADE
);

CREATE TABLE run_arrays (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    arrays BLOB NOT NULL
);

CREATE TABLE run_reefs (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, reef_id TEXT, closed_share DOUBLE, spawning_kg DOUBLE, spawning_kg_sd DOUBLE,
    available_kg DOUBLE, available_kg_sd DOUBLE, total_kg DOUBLE, total_kg_sd DOUBLE,
    catch_kg DOUBLE, catch_kg_sd DOUBLE, effort DOUBLE, effort_sd DOUBLE, spawning_share DOUBLE,
    spawning_share_sd DOUBLE, available_share DOUBLE, available_share_sd DOUBLE, total_share DOUBLE,
    total_share_sd DOUBLE, catch_share DOUBLE, catch_share_sd DOUBLE
);

CREATE TABLE run_reef_changes (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, reef_id TEXT, closed_share DOUBLE, closed_share_change DOUBLE,
    spawning_kg_change DOUBLE, available_kg_change DOUBLE, total_kg_change DOUBLE,
    catch_kg_change DOUBLE, effort_change DOUBLE, spawning_change_pct DOUBLE,
    spawning_gain_share DOUBLE, available_change_pct DOUBLE, available_gain_share DOUBLE,
    total_change_pct DOUBLE, total_gain_share DOUBLE, catch_change_pct DOUBLE,
    catch_gain_share DOUBLE, effort_change_pct DOUBLE, effort_gain_share DOUBLE
);

CREATE TABLE run_reef_years (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, reef_id TEXT, year INTEGER, closed_share DOUBLE, spawning_kg DOUBLE,
    available_kg DOUBLE, total_kg DOUBLE, catch_kg DOUBLE, effort DOUBLE, spawning_share DOUBLE,
    available_share DOUBLE, total_share DOUBLE, catch_share DOUBLE
);

CREATE TABLE run_biomass (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, year INTEGER, historical BOOLEAN, spawning_kg DOUBLE, spawning_kg_p05 DOUBLE,
    spawning_kg_p95 DOUBLE, available_kg DOUBLE, available_kg_p05 DOUBLE, available_kg_p95 DOUBLE,
    total_kg DOUBLE, total_kg_p05 DOUBLE, total_kg_p95 DOUBLE, spawning_share DOUBLE,
    spawning_share_p05 DOUBLE, spawning_share_p95 DOUBLE, available_share DOUBLE,
    available_share_p05 DOUBLE, available_share_p95 DOUBLE, total_share DOUBLE,
    total_share_p05 DOUBLE, total_share_p95 DOUBLE, spawning_change_pct DOUBLE,
    spawning_change_pct_p05 DOUBLE, spawning_change_pct_p95 DOUBLE
);

CREATE TABLE run_catch (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, sector TEXT, year INTEGER, historical BOOLEAN, retained_kg DOUBLE,
    retained_kg_p05 DOUBLE, retained_kg_p95 DOUBLE, released_kg DOUBLE, released_kg_p05 DOUBLE,
    released_kg_p95 DOUBLE, effort DOUBLE, effort_p05 DOUBLE, effort_p95 DOUBLE, cpue DOUBLE,
    cpue_p05 DOUBLE, cpue_p95 DOUBLE, catch_share DOUBLE, catch_share_p05 DOUBLE,
    catch_share_p95 DOUBLE, catch_change_pct DOUBLE, catch_change_pct_p05 DOUBLE,
    catch_change_pct_p95 DOUBLE, cpue_change_pct DOUBLE, cpue_change_pct_p05 DOUBLE,
    cpue_change_pct_p95 DOUBLE, recorded_cpue DOUBLE
);

CREATE TABLE run_indicators (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, indicator TEXT, reference TEXT, mean DOUBLE, p05 DOUBLE, p95 DOUBLE
);

CREATE TABLE run_objectives (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    objective TEXT, species TEXT, description TEXT, mean DOUBLE, p05 DOUBLE, p95 DOUBLE,
    chance DOUBLE, required_chance DOUBLE, met BOOLEAN
);

CREATE TABLE run_ports (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, sector TEXT, port TEXT, year INTEGER, retained_kg DOUBLE, retained_kg_p05 DOUBLE,
    retained_kg_p95 DOUBLE, effort DOUBLE, effort_p05 DOUBLE, effort_p95 DOUBLE, cpue DOUBLE,
    cpue_p05 DOUBLE, cpue_p95 DOUBLE, catch_share DOUBLE, catch_share_p05 DOUBLE,
    catch_share_p95 DOUBLE, catch_change_pct DOUBLE, effort_change_pct DOUBLE
);

CREATE TABLE run_transitions (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    species TEXT, sector TEXT, dip_share DOUBLE, dip_year INTEGER, recovery_years INTEGER,
    shortfall_years DOUBLE, long_run_change_pct DOUBLE, catch_cv DOUBLE, biomass_cv DOUBLE,
    collapse_chance DOUBLE
);

CREATE TABLE sensitivity (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    scenario_id INTEGER NOT NULL REFERENCES scenarios (scenario_id) ON DELETE CASCADE,
    variant TEXT, factor TEXT, species TEXT, measure TEXT, change_pct DOUBLE, rank INTEGER,
    input_hash TEXT
);

CREATE TABLE run_vessels (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    vessel TEXT, port TEXT, species TEXT, synthetic BOOLEAN, trips DOUBLE, days_at_sea DOUBLE,
    line_days DOUBLE, lost_line_days DOUBLE, distance_km DOUBLE, catch_kg DOUBLE,
    kg_per_line_day DOUBLE, line_days_change_pct DOUBLE, distance_change_pct DOUBLE,
    catch_change_pct DOUBLE, cpue_change_pct DOUBLE
);

CREATE TABLE run_fleet_ports (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    port TEXT, species TEXT, year INTEGER, synthetic BOOLEAN, vessels INTEGER, trips DOUBLE,
    days_at_sea DOUBLE, line_days DOUBLE, lost_line_days DOUBLE, distance_km DOUBLE,
    catch_kg DOUBLE, kg_per_line_day DOUBLE, line_days_change_pct DOUBLE,
    distance_change_pct DOUBLE, catch_change_pct DOUBLE, cpue_change_pct DOUBLE
);

CREATE TABLE run_port_reefs (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    port TEXT, reef_id TEXT, synthetic BOOLEAN, line_days DOUBLE, line_days_change DOUBLE
);

CREATE TABLE run_trips (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom LINESTRING,
    run_id INTEGER NOT NULL REFERENCES runs (run_id) ON DELETE CASCADE,
    vessel TEXT, port TEXT, synthetic BOOLEAN, start_date TEXT, days INTEGER, reefs INTEGER,
    distance_km DOUBLE
);

CREATE TABLE assessments (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    method TEXT NOT NULL,
    finished_at TEXT, version TEXT, settings TEXT, summary TEXT, result TEXT
);

CREATE TABLE assessment_estimates (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    assessment TEXT NOT NULL REFERENCES assessments (name) ON DELETE CASCADE,
    quantity TEXT, subject TEXT, estimate DOUBLE, standard_error DOUBLE, low DOUBLE, high DOUBLE,
    note TEXT
);

CREATE TABLE quota_regions (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom MULTIPOLYGON,
    assessment TEXT NOT NULL REFERENCES assessments (name) ON DELETE CASCADE,
    region TEXT, habitat_ha DOUBLE, fish DOUBLE, catch DOUBLE, quota DOUBLE, quota_p05 DOUBLE,
    quota_p95 DOUBLE
);

CREATE TABLE quota_curves (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    assessment TEXT NOT NULL REFERENCES assessments (name) ON DELETE CASCADE,
    quantity TEXT, fishing_mortality DOUBLE, median DOUBLE, p05 DOUBLE, p95 DOUBLE
);

CREATE TABLE movement_rates (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    assessment TEXT NOT NULL REFERENCES assessments (name) ON DELETE CASCADE,
    recruitment_sd DOUBLE, region TEXT, age INTEGER, net_rate DOUBLE, low DOUBLE, high DOUBLE
);

CREATE TABLE fitted_values (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    assessment TEXT NOT NULL REFERENCES assessments (name) ON DELETE CASCADE,
    quantity TEXT, subject TEXT, year INTEGER, item TEXT, observed DOUBLE, fitted DOUBLE
);

CREATE TABLE transient_years (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    assessment TEXT NOT NULL REFERENCES assessments (name) ON DELETE CASCADE,
    scenario TEXT, compensation DOUBLE, year INTEGER, catch DOUBLE, cpue DOUBLE, biomass DOUBLE,
    open_biomass DOUBLE, reserve_biomass DOUBLE, collapsed_share DOUBLE
);

CREATE TABLE transient_reefs (
    fid INTEGER PRIMARY KEY AUTOINCREMENT,
    geom POINT,
    assessment TEXT NOT NULL REFERENCES assessments (name) ON DELETE CASCADE,
    reef_id TEXT, area_share DOUBLE, closed_share DOUBLE, first_closed_year INTEGER, biomass DOUBLE,
    catch DOUBLE
);
