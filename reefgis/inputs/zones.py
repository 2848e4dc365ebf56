"""Reads a closure, in any form, as rows for the zones table."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pydantic import field_validator

from reefgis.errors import InputError, unknown_name
from reefgis.inputs.notes import Note
from reefgis.inputs.options import FileOptions
from reefgis.inputs.shapes import extent, polygons
from reefgis.inputs.sources import is_vector_file
from reefgis.inputs.text import folded
from reefgis.inputs.vectors import Layer, read_layer
from reefgis.inputs.zone_tables import read_zone_table
from reefgis.inputs.zone_types import refuse_mixed_types, type_column
from reefgis.settings.base import Share, Year

ROLES = ("name", "type", "sectors", "weight", "first_year", "last_year")
TABLE_ROLES = ("reef", "unit", "solution", "zone", "point", "lon", "lat")
_YES_OR_NO = {"yes": "1", "y": "1", "true": "1", "no": "0", "n": "0", "false": "0"}


class ClosureOptions(FileOptions):
    """How to read a closure, and what it closes. An option overrides the column of its name."""

    planning_units: Path | None = None
    """The layer that a Marxan solution refers to."""
    all_types: bool = False
    """Close every zone, even in a file that mixes types of zone."""
    sectors: tuple[str, ...] = ()
    """Those shut out. Left out, all are."""
    weight: Share | None = None
    """How fully the zones close."""
    first_year: Year | None = None
    last_year: Year | None = None

    @field_validator("sectors", mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return _names_in(value) if isinstance(value, str) else value


def read_zones(
    path: str | Path,
    options: ClosureOptions,
    reefs: pd.DataFrame,
    meridian: float,
    sectors: Collection[str],
) -> tuple[pd.DataFrame, Layer]:
    """The zones, and the layer that they came from, which holds its notes and originals."""
    options.check_roles(*ROLES, *TABLE_ROLES)
    if is_vector_file(path):
        layer = read_layer(path, options, prefer="Polygon")
    else:
        layer = read_zone_table(path, options, reefs, options.planning_units)
    layer = polygons(layer, meridian)
    rules = filter(None, [layer.find("sectors"), layer.find("weight", "closed")])
    if not (options.where or options.all_types or any(layer.cells[rule].any() for rule in rules)):
        refuse_mixed_types(layer)
    zones = pd.DataFrame(
        {
            "geom": layer.shapes,
            "name": _labels(layer, layer.find("name", "zone_name", "zone", "label", "reef_id")),
            "zone_type": _labels(layer, type_column(layer)),
            "sectors": _sectors(layer, options, sectors),
            "weight": _weights(layer, options),
            "first_year": _years(layer, options.first_year, "first_year", "start_year"),
            "last_year": _years(layer, options.last_year, "last_year", "end_year"),
        }
    )
    if len(backward := np.flatnonzero(zones.first_year > zones.last_year)):
        raise layer.error(backward[0], "its first year is after its last. Swap them.")
    zones = zones.astype({"first_year": "Int64", "last_year": "Int64"})
    _note_if_astray(layer, reefs)
    return zones, layer


def _labels(layer: Layer, column: str | None) -> list[str | None]:
    return [cell or None for cell in layer.cells[column]] if column else [None] * len(layer)


def _names_in(text: str) -> list[str]:
    return [name.strip() for name in re.split("[,;]", text) if name.strip()]


def _sectors(layer: Layer, options: ClosureOptions, known: Collection[str]) -> list[str | None]:
    by_folded = {folded(name): name for name in known}

    def spelt(names: Collection[str]) -> str | None:
        if [folded(name) for name in names] in ([], ["all"]):
            return None
        for name in names:
            if folded(name) not in by_folded:
                raise unknown_name("sector", name, known)
        return ",".join(by_folded[folded(name)] for name in names)

    column = None if options.sectors else _used(layer, "sectors", "sector")
    if column is None:
        return [spelt(options.sectors)] * len(layer)
    values = []
    for position, cell in enumerate(layer.cells[column]):
        try:
            values.append(spelt(_names_in(cell)))
        except InputError as error:
            raise layer.error(position, f"{error} {_to_ignore('sectors')}.") from None
    return values


def _weights(layer: Layer, options: ClosureOptions) -> NDArray[np.float64]:
    column = None if options.weight is not None else _used(layer, "weight", "closed")
    if column is None:
        return np.full(len(layer), np.nan if options.weight is None else options.weight)
    layer.cells = layer.cells.assign(
        **{column: layer.mapped(column, lambda cell: _YES_OR_NO.get(cell.lower(), cell))}
    )
    try:
        return layer.numbers(column, 0, 1, required=False)
    except InputError as error:
        raise InputError(f"{error} {_to_ignore('weight')}.") from None


def _years(layer: Layer, given: int | None, *names: str) -> NDArray[np.float64]:
    column = None if given else _used(layer, *names)
    if column is None:
        return np.full(len(layer), given or np.nan, float)
    years = layer.numbers(column, required=False)
    years[years == 0] = np.nan  # how shapefiles often store an empty number
    layer.refuse((years < 1800) | (years > 2500) | (years % 1 > 0), column, "it must be a year")
    return years


def _used(layer: Layer, role: str, *other_names: str) -> str | None:
    """The column in this role, with a note when the user did not ask for it."""
    column = layer.find(role, *other_names)
    if column is None or layer.blank(column).all():
        return None
    if role not in layer.options.columns:
        what = role.replace("_", " ")
        message = f"{layer.source}: took each zone's {what} from the column {column!r}."
        layer.notes.append(Note("assumed", message))
    return column


def _to_ignore(role: str) -> str:
    return f"If the column means something else, give --column {role}= to ignore it"


def _note_if_astray(layer: Layer, reefs: pd.DataFrame) -> None:
    outlines = reefs["geom"].to_numpy()
    if not shapely.STRtree(outlines).query(layer.shapes, predicate="intersects").size:
        layer.notes.append(
            Note(
                "assumed",
                f"{layer.source} touches no reef, so it closes nothing. It lies "
                f"{extent(layer.shapes)}, and the reefs lie {extent(outlines)}. If that is a "
                "surprise, check its coordinate system and the signs of its coordinates.",
            )
        )
