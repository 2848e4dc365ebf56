"""Hands QGIS's features and the planner's settings to the engine, as files."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from .errors import Problem


class Scratch:
    """A temporary folder, made when first needed. Every file gets a subfolder of its own."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def path(self, name: str, ending: str) -> Path:
        """The engine quotes file names in its messages, so `name` is kept recognisable."""
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="reefgis-")
        stem = re.sub(r"[^\w\- ]+", "_", name)[:50].strip() or "layer"
        return Path(tempfile.mkdtemp(dir=self._folder.name), stem + ending)

    def features(self, source: QgsFeatureSource, request: QgsFeatureRequest | None = None) -> str:
        """Write features as they are now, unsaved edits included, to a GeoPackage."""
        path = self.path(source.sourceName(), ".gpkg")
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG"
        options.layerName = "features"
        # The usual names of these two columns may be taken by the layer's own.
        options.layerOptions = [
            "FID=reefgis_row",
            "GEOMETRY_NAME=reefgis_shape",
            "SPATIAL_INDEX=NO",
        ]
        writer = QgsVectorFileWriter.create(
            str(path),
            source.fields(),
            QgsWkbTypes.multiType(source.wkbType()),
            source.sourceCrs(),
            QgsCoordinateTransformContext(),
            options,
        )
        written = not writer.errorMessage() and all(
            writer.addFeature(feature)
            for feature in source.getFeatures(request or QgsFeatureRequest())
        )
        cause = writer.errorMessage()
        del writer  # closes the file
        if not written:
            raise Problem(
                f"QGIS could not copy the layer “{source.sourceName()}”: {cause} "
                "Export it to a GeoPackage, and use that."
            )
        return str(path)

    def settings(self, name: str, values: Mapping[str, Any]) -> str:
        path = self.path(name, ".toml")
        path.write_text("\n".join(_toml_pairs(values)) + "\n", encoding="utf-8")
        return str(path)

    def clear(self) -> None:
        if self._folder:
            self._folder.cleanup()
            self._folder = None


def _toml_pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_toml(key)} = {_toml(value)}" for key, value in table.items() if value is not None]


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(_toml_pairs(value)) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
