"""Turns the stored catch and effort records into the model's arrays."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reefgis.errors import InputError, listed
from reefgis.inputs.virtual_reefs import in_cell
from reefgis.model.types import WHOLE_YEAR, Bools, Logbooks, Records
from reefgis.settings.study import StudySettings

AREA_COLUMNS = ["area_kind", "area", "cell_west", "cell_south", "cell_minutes"]
Area = tuple[str, str, float, float, float]


def build_logbooks(
    catch: pd.DataFrame, effort: pd.DataFrame, reefs: pd.DataFrame, settings: StudySettings
) -> Logbooks:
    """The records of the historical years, with the reefs that each record's area holds."""
    catch = catch[catch.year.isin(settings.history.years)]
    effort = effort[effort.year.isin(settings.history.years)]
    _check(catch, "catch_records", "catch_kg", settings)
    _check(effort, "effort_records", "effort", settings)
    areas = sorted({*_areas(catch), *_areas(effort)}) or [("fishery", "", 0.0, 0.0, 0.0)]
    members = [np.flatnonzero(_holds(area, reefs)) for area in areas]
    if empty := [_name(area) for area, held in zip(areas, members, strict=True) if not len(held)]:
        raise InputError(
            f"There are catch or effort records for places that now hold no reef: {listed(empty)}. "
            "Import the records again, or restore the reefs."
        )
    starts = np.cumsum([0, *map(len, members)])
    area_reefs = csr_array(
        (np.ones(starts[-1]), np.concatenate(members), starts), shape=(len(areas), len(reefs))
    )
    area_index = {area: index for index, area in enumerate(areas)}

    def records(rows: pd.DataFrame, amount: str) -> Records:
        return Records(
            sector=pd.Index(list(settings.sectors)).get_indexer(rows.sector),
            year=rows.year.to_numpy(int),
            month=rows.month.astype(float).fillna(WHOLE_YEAR).to_numpy(int),
            area=np.array([area_index[area] for area in _areas(rows)], int),
            amount=rows[amount].to_numpy(float),
        )

    by_species = tuple(records(catch[catch.species == s], "catch_kg") for s in settings.species)
    return Logbooks(tuple(map(_name, areas)), area_reefs, by_species, records(effort, "effort"))


def notes_on_years(catch: pd.DataFrame, settings: StudySettings) -> list[str]:
    years = settings.history.years
    if unused := sorted(set(catch.year) - set(years)):
        return [
            f"Catch recorded in {listed(unused)} is not used: history runs from {years[0]} "
            f"to {years[-1]}."
        ]
    return []


def _areas(rows: pd.DataFrame) -> list[Area]:
    cells = rows[AREA_COLUMNS[2:]].astype(float).fillna(0).to_numpy().tolist()
    names = rows.area.where(rows.area_kind.isin(["region", "reef"]), "").fillna("")
    return [
        (kind, name, *cell) for kind, name, cell in zip(rows.area_kind, names, cells, strict=True)
    ]


def _holds(area: Area, reefs: pd.DataFrame) -> Bools:
    kind, name, west, south, minutes = area
    if kind == "cell":
        return in_cell(reefs.lon.to_numpy(), reefs.lat.to_numpy(), west, south, minutes)
    if kind == "fishery":
        return np.ones(len(reefs), bool)
    return (reefs.region if kind == "region" else reefs.reef_id).eq(name).to_numpy(bool)


def _name(area: Area) -> str:
    kind, name, west, south, minutes = area
    if kind == "cell":
        return f"the {minutes:g}' cell from longitude {west:g}, latitude {south:g}"
    return "the whole fishery" if kind == "fishery" else f"{kind} {name}"


def _check(rows: pd.DataFrame, table: str, amount: str, settings: StudySettings) -> None:
    """The importers check all this, but the tables can be edited afterwards."""
    allowed: dict[str, list[Any]] = {
        "species": list(settings.species),
        "sector": list(settings.sectors),
        "area_kind": ["fishery", "region", "cell", "reef"],
        "month": list(range(1, 13)),
    }
    faults = {
        f"{column} must be one of {listed(values, 12)}": ~rows[column].dropna().isin(values)
        for column, values in allowed.items()
        if column in rows
    }
    faults[f"{amount} must be 0 or more"] = ~rows[amount].between(0, np.inf, inclusive="left")
    for rule, faulty in faults.items():
        if faulty.any():
            raise InputError(
                f"In the table {table!r}, {rule}, and is not in the rows with fid "
                f"{listed(rows.fid[faulty.index[faulty]])}. Correct them or import them again."
            )
