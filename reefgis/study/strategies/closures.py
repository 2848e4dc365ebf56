"""Reads closures from users' files, and stores them as plans."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from reefgis.db import schema
from reefgis.db.transaction import Transaction
from reefgis.inputs.notes import Note, announce, without_folder
from reefgis.inputs.vectors import Original
from reefgis.inputs.zones import ClosureOptions, read_zones
from reefgis.settings.study import StudySettings
from reefgis.study import store

__all__ = ["Closure", "ClosureOptions", "read_closure", "store_originals", "store_plan"]


@dataclass(frozen=True)
class Closure:
    zones: pd.DataFrame  # the columns of the zones table, but for its keys
    notes: list[Note]
    originals: list[Original]
    source: str


def read_closure(
    path: str | Path,
    options: ClosureOptions,
    reefs: pd.DataFrame,
    meridian: float,
    settings: StudySettings,
) -> Closure:
    """Read one file's zones, warning of whatever was repaired, dropped or assumed."""
    zones, layer = read_zones(path, options, reefs, meridian, settings.sectors)
    notes = without_folder(layer.notes + _out_of_time(zones, settings, path), path)
    announce(notes)
    filtered = f" where {' '.join(options.where.split())}" if options.where else ""
    return Closure(zones, notes, layer.originals, Path(path).name + filtered)


def store_plan(
    tx: Transaction, name: str, closures: Sequence[Closure], on: str | None = None
) -> int:
    """Add a plan that holds these closures' zones, and also those of the plan it is `on`."""
    store.check_name("plan", name, taken=store.plan_ids(tx))
    plan_id = tx.insert_one(
        schema.plans,
        name=name,
        on_plan_id=store.plan_id(tx, on) if on else None,
        source="; ".join(closure.source for closure in closures),
    )
    for closure in closures:
        tx.insert(schema.zones, closure.zones.assign(plan_id=plan_id))
        store.add_notes(tx, "plan", closure.notes, plan_id)
        store_originals(tx, "plan", closure.originals, plan_id)
    return plan_id


def store_originals(
    tx: Transaction, topic: str, originals: Iterable[Original], plan_id: int | None = None
) -> None:
    frame = pd.DataFrame(originals, columns=Original._fields)
    if len(frame):
        tx.insert(schema.original_shapes, frame.assign(topic=topic, plan_id=plan_id))


def _out_of_time(zones: pd.DataFrame, settings: StudySettings, path: str | Path) -> list[Note]:
    first, last = settings.years[0], settings.years[-1]
    idle = (zones["first_year"].fillna(first) > last) | (zones["last_year"].fillna(last) < first)
    if not idle.all():
        return []
    message = f"{path} closes nothing in the years that are projected, {first} to {last}."
    return [Note("assumed", message)]
