"""Adds, changes, renames and removes scenarios, and changes the study's settings."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import delete, update

from reefgis.db import schema
from reefgis.db.database import Database
from reefgis.db.transaction import Transaction
from reefgis.errors import InputError, unknown_name
from reefgis.settings.consistency import check_scenario
from reefgis.settings.grid import scenarios_from
from reefgis.settings.scenario import Scenario
from reefgis.settings.study import StudySettings
from reefgis.study import store
from reefgis.study.arrays.contents import Contents
from reefgis.study.arrays.landscape import Landscape
from reefgis.study.simulation.running import make_ready
from reefgis.study.simulation.runs import list_runs
from reefgis.study.simulation.staleness import mark_stale_runs

Values = Mapping[str, Any]


def starting_point(tx: Transaction) -> Scenario:
    """What a new scenario starts as: the baseline's levers."""
    baseline = store.load_scenarios(tx)[store.baseline_name(tx)]
    return baseline.model_copy(update={"description": ""})


def load_scenario(db: Database, name: str) -> Scenario:
    with db.read() as tx:
        scenarios = store.load_scenarios(tx)
    if name not in scenarios:
        raise unknown_name("scenario", name, scenarios)
    return scenarios[name]


def add_scenario(db: Database, name: str, levers: Values, source: str = "") -> Scenario:
    with db.write() as tx:
        store.check_name("scenario", name, taken=store.scenario_ids(tx))
        scenario = starting_point(tx).changed(levers, source or f"Scenario {name!r}")
        _save_checked(tx, name, scenario)
    return scenario


def add_grid(db: Database, values: Values, source: str = "") -> list[str]:
    """Add a file's scenarios, all or none. One that is already there, unchanged, stays."""
    with db.write() as tx:
        stored = store.load_scenarios(tx)
        scenarios = scenarios_from(values, starting_point(tx), source)
        if not scenarios:
            raise InputError(f"{source or 'The grid'} has no [grid] or [scenarios.NAME]. Add one.")
        for name, scenario in scenarios.items():
            if name not in stored or not stored[name].same_levers(scenario):
                store.check_name("scenario", name, taken=stored)
                _save_checked(tx, name, scenario)
    return list(scenarios)


def change_scenarios(
    db: Database, names: Sequence[str] | None, levers: Values, source: str = ""
) -> list[str]:
    """Lay `levers` over the named scenarios, or over all of them."""
    with db.write() as tx:
        names = list(store.scenario_ids(tx) if names is None else names)
        for name in names:
            scenario = load_scenario(db, name).changed(levers, source or f"Scenario {name!r}")
            _save_checked(tx, name, scenario)
        mark_stale_runs(db)
    return names


def list_scenarios(db: Database) -> list[dict[str, Any]]:
    with db.read() as tx:
        scenarios, baseline = store.load_scenarios(tx), store.baseline_name(tx)
        first_year = store.load_settings(tx).years[0]
        newest = {run["scenario"]: run for run in list_runs(db)}
    return [
        {
            "name": name,
            "plan": scenario.plan_in(first_year, first_year) or None,
            "effort": 1.0 if scenario.effort is None else scenario.effort,
            "effort_rule": scenario.effort_rule,
            "is_baseline": name == baseline,
            **{
                key: newest.get(name, {}).get(key)
                for key in ("run_id", "replicates", "deterministic", "stale")
            },
        }
        for name, scenario in scenarios.items()
    ]


def rename_scenario(db: Database, name: str, new_name: str) -> None:
    with db.write() as tx:
        this_one = schema.scenarios.c.scenario_id == store.scenario_id(tx, name)
        store.check_name("scenario", new_name, taken=store.scenario_ids(tx))
        tx.execute(update(schema.scenarios).where(this_one).values(name=new_name))


def remove_scenario(db: Database, name: str) -> None:
    """Its runs go with it. Its plan stays."""
    with db.write() as tx:
        this_one = schema.scenarios.c.scenario_id == store.scenario_id(tx, name)
        if name == store.baseline_name(tx):
            raise InputError(
                f"{name!r} is the baseline, which every result is measured from, so it cannot be "
                "removed. Change it with `reefgis scenario set`."
            )
        tx.execute(delete(schema.scenarios).where(this_one))
    db.reclaim_space()


def change_settings(
    db: Database, values: Values, source: str = "", replace: bool = False
) -> StudySettings:
    """Lay `values` over the study's settings, or `replace` them, if the study can then be run."""
    with db.read() as tx:
        before = store.load_settings(tx)
    settings = StudySettings.parse(values, source) if replace else before.changed(values, source)
    landscape = Landscape(Contents(db.read, settings))
    make_ready(landscape)
    with db.write() as tx:
        if store.load_settings(tx) != before:
            raise InputError("Someone else has just changed the settings. Look, then try again.")
        store.save_settings(tx, settings)
        landscape.save(tx)
        mark_stale_runs(db)
    return settings


def _save_checked(tx: Transaction, name: str, scenario: Scenario) -> None:
    check_scenario(name, scenario, store.load_settings(tx))
    for plan in scenario.plans():
        store.plan_id(tx, plan)
    store.save_scenario(tx, name, scenario)
