"""Kinds of option. Each is a Processing parameter, and a piece of the engine's command line."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsVectorLayer,
)

from ..errors import Problem
from ..exchange import Scratch
from ..locations import Location, parse_location

POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
ANY_LAYER = QgsProcessing.SourceType.TypeVector


@dataclass
class Call:
    """One run of an algorithm: what was given, and what its options have made of that."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    scratch: Scratch = field(default_factory=Scratch)
    study: Location | None = None
    environment: dict[str, str] = field(default_factory=dict)
    outputs: dict[str, Any] = field(default_factory=dict)

    def read(self, kind: str, name: str) -> Any:
        """The value of a parameter, as Processing's `parameterAs<kind>` gives it."""
        reader = getattr(self.algorithm, f"parameterAs{kind}")
        return reader(self.parameters, name, self.context)

    def given(self, name: str) -> bool:
        return bool(self.read("String", name))

    def deliver(self, output: str, layer: QgsVectorLayer) -> None:
        """Make a layer an output, and have QGIS load it, styled as it is."""
        self.outputs[output] = layer.source()
        self.context.temporaryLayerStore().addMapLayer(layer)
        details = QgsProcessingContext.LayerDetails(layer.name(), self.context.project(), output)
        details.forceName = True
        self.context.addLayerToLoadOnCompletion(layer.id(), details)


@dataclass
class Option:
    """With no `flag`, the value is a positional argument. One left empty is not passed on."""

    name: str
    label: str
    flag: str = ""
    default: Any = None
    required: bool = False
    advanced: bool = False
    help: str = ""

    def parameter(self) -> QgsProcessingParameterDefinition:
        raise NotImplementedError

    def values(self, call: Call) -> Sequence[object]:
        raise NotImplementedError

    def arguments(self, call: Call) -> list[str]:
        return [f"{self.flag}={v}" if self.flag else str(v) for v in self.values(call)]


@dataclass
class Text(Option):
    several: bool = False
    """Takes one value a line, and repeats its flag for each."""

    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.label, self.default, self.several)

    def values(self, call: Call) -> Sequence[object]:
        text = call.read("String", self.name)
        return [value for value in (text.splitlines() if self.several else [text]) if value.strip()]


@dataclass
class Number(Option):
    whole: bool = False
    minimum: float = 0
    maximum: float = 1e9

    def parameter(self) -> QgsProcessingParameterDefinition:
        kinds = QgsProcessingParameterNumber.Type
        kind = kinds.Integer if self.whole else kinds.Double
        return QgsProcessingParameterNumber(
            self.name, self.label, kind, self.default, False, self.minimum, self.maximum
        )

    def values(self, call: Call) -> Sequence[object]:
        kind = "Int" if self.whole else "Double"
        return [call.read(kind, self.name)] if call.given(self.name) else []


class Switch(Option):
    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.label, bool(self.default))

    def arguments(self, call: Call) -> list[str]:
        return [self.flag] if call.read("Boolean", self.name) else []


@dataclass
class Choice(Option):
    choices: Sequence[str] = ()

    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterEnum(
            self.name, self.label, list(self.choices), False, self.default, not self.required, True
        )

    def values(self, call: Call) -> Sequence[object]:
        return [call.read("String", self.name)] if call.given(self.name) else []


class Crs(Option):
    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.name, self.label)

    def values(self, call: Call) -> Sequence[object]:
        crs = call.read("Crs", self.name)
        return [crs.toWkt()] if crs.isValid() else []


@dataclass
class InputFile(Option):
    """A file that the engine reads itself."""

    filter: str = "All files (*.*)"
    folder: bool = False

    def parameter(self) -> QgsProcessingParameterDefinition:
        kinds = QgsProcessingParameterFile.Behavior
        kind = kinds.Folder if self.folder else kinds.File
        return QgsProcessingParameterFile(self.name, self.label, kind, fileFilter=self.filter)

    def values(self, call: Call) -> Sequence[object]:
        return [path] if (path := call.read("File", self.name)) else []


@dataclass
class Layer(Option):
    """Any layer that QGIS can read, or its selected features."""

    kind: Any = POLYGONS

    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(self.name, self.label, [self.kind])

    def values(self, call: Call) -> Sequence[object]:
        given = call.parameters.get(self.name)
        if not given:
            return []
        if isinstance(given, str) and os.path.exists(given):  # noqa: PTH110 (any text is safe here)
            return [given]  # The engine reads files with more care than QGIS, and never guesses.
        source: QgsProcessingFeatureSource = call.read("Source", self.name)
        if source is None:
            raise Problem(f"QGIS cannot read the layer given as “{self.label}”. Choose another.")
        # The engine repairs invalid shapes and says so, where Processing would stop at them.
        source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        return [call.scratch.features(source)]


@dataclass
class OutputFile(Option):
    """A file that the engine writes. Its path is an output of the algorithm."""

    filter: str = "All files (*.*)"

    def parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFileDestination(
            self.name, self.label, self.filter, createByDefault=self.required
        )

    def values(self, call: Call) -> Sequence[object]:
        path = (
            call.read("FileOutput", self.name)
            if self.required or call.parameters.get(self.name)
            else ""
        )
        call.outputs[self.name] = path or None
        return [path] if path else []


@dataclass
class Study(InputFile):
    """The study to work on. It is also an output, so that a model can order its steps."""

    name: str = "STUDY"
    label: str = "Study"
    required: bool = True
    help: str = "A GeoPackage, or postgis:CONNECTION/SCHEMA with a connection saved in QGIS."
    filter: str = "reefgis studies (*.gpkg)"

    def values(self, call: Call) -> Sequence[object]:
        return [_use_study(call, self.name, text) for text in map(str, super().values(call))]


@dataclass
class NewStudy(OutputFile):
    name: str = "STUDY"
    label: str = "New study"
    required: bool = True
    help: str = Study.help
    filter: str = Study.filter

    def values(self, call: Call) -> Sequence[object]:
        return [_use_study(call, self.name, text) for text in map(str, super().values(call))]


def _use_study(call: Call, name: str, text: str) -> str:
    call.study = parse_location(text)
    login = call.study.environment()
    if login and call.environment and login != call.environment:
        raise Problem("One step can use one PostGIS connection. Copy by way of a GeoPackage.")
    call.environment.update(login)
    call.outputs[name] = str(call.study)
    return call.study.argument()
