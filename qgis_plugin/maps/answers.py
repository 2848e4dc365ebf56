"""Turns the rows of a SQL answer into a layer."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsGeometry, QgsVectorLayer

from ..session import Facts
from . import styles
from .group import memory_layer
from .study_map import StudyMap

_SHAPE = re.compile(r"(?:MULTI)?(POINT|LINESTRING|POLYGON) ?[(EZ]")


def shape_column(rows: list[Facts]) -> tuple[str, str] | None:
    """The column that holds shapes, and their kind."""
    for name in rows[0]:
        first = next((row[name] for row in rows if row[name] is not None), None)
        if isinstance(first, str) and (found := _SHAPE.match(first)):
            return name, found[1]
    return None


def answer_layer(study_map: StudyMap, name: str, rows: list[Facts]) -> QgsVectorLayer:
    """Rows are mapped by a column of shapes or by `reef_id`. Other answers become tables."""
    shaped, kind = shape_column(rows) or ("", "POLYGON" if "reef_id" in rows[0] else "")
    columns = {c: _kind_of([row[c] for row in rows]) for c in rows[0] if c != shaped}
    outlines = study_map.outlines() if kind and not shaped else {}

    def shape(row: Facts) -> QgsGeometry | None:
        if not shaped:
            return outlines.get(row.get("reef_id", ""))
        geometry = QgsGeometry.fromWkt(row[shaped] or "")
        geometry.convertToMultiType()
        return geometry

    features = ((shape(row), [row[column] for column in columns]) for row in rows)
    layer = memory_layer(name, f"MULTI{kind}" if kind else "None", columns, features)
    if kind == "POLYGON" and "reef_id" in columns:
        layer.setRenderer(styles.highlighted_reefs())
    return layer


def _kind_of(values: list[Any]) -> str:
    kinds = {type(value) for value in values if value is not None}
    return "long" if kinds <= {int, bool} else "double" if kinds <= {int, float} else "string"
