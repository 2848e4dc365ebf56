"""Offers every algorithm found in the `algorithms` folder."""

from __future__ import annotations

import pkgutil

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIcon

from ..about import ICON, VERSION
from . import algorithms
from .base import EngineAlgorithm


class Provider(QgsProcessingProvider):
    study_changed = pyqtSignal(str)

    def id(self) -> str:
        return "reefgis"

    def name(self) -> str:
        return "reefgis"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def loadAlgorithms(self) -> None:
        for found in pkgutil.iter_modules(algorithms.__path__):
            # QGIS watches __import__, and not importlib, to know what to forget at unloading.
            module = __import__(f"{algorithms.__name__}.{found.name}", fromlist=["*"])
            for kind in vars(module).values():
                declared = isinstance(kind, type) and kind.__module__ == module.__name__
                if declared and issubclass(kind, EngineAlgorithm) and kind.key:
                    self.addAlgorithm(kind())
