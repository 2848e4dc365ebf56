"""The three ways to give a closure: draw it, take it from a layer, or name a file."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFeatureRequest, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal, pyqtSlot
from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ..errors import Problem
from ..maps import styles
from ..maps.group import ROLE, memory_layer
from ..maps.study_map import StudyMap
from ..session import Facts, Session
from ..wording import counted
from .sketch_tool import SketchTool
from .widgets import Combo, button, column, label, row, tame
from .zone_types import ZoneTypes

MOST_PREVIEWED_ZONES = 1000
CLOSURE_FILES = "Zones (*.shp *.zip *.gpkg *.geojson *.json *.kml *.kmz *.fgb *.csv *.txt *.xlsx gdb);;All files (*)"


class Source(QWidget):
    title = ""
    changed = pyqtSignal()

    def is_empty(self) -> bool:
        return True

    def is_light(self) -> bool:
        """Whether it can be previewed at every change."""
        return True

    def hand_over(self) -> tuple[list[str], list[str]]:
        """The closure as the engine's FILE argument, if there is one, and its flags."""
        return [], []

    def suggested_name(self) -> str:
        return "Proposal"

    def pause(self) -> None:
        """It is out of sight."""


class NoClosure(Source):
    title = "None"

    def __init__(self) -> None:
        super().__init__()
        self.setLayout(column(label("Try effort, size limits or seasons by themselves.", "hint")))


class DrawnClosure(Source):
    title = "Draw"

    def __init__(self, session: Session, study_map: StudyMap) -> None:
        super().__init__()
        self._session, self._map = session, study_map
        self.tool = SketchTool(study_map.canvas)
        self.draw_button = button(
            "Draw on the map", session.guard(self._toggle), "mActionCapturePolygon.svg"
        )
        self.draw_button.setCheckable(True)
        self.clear_button = button("Clear", self.clear, "mActionDeleteSelected.svg")
        self.hint = label("", "hint")
        buttons = row(self.draw_button, self.clear_button)
        buttons.setStretch(0, 1)
        self.setLayout(column(buttons, self.hint))
        self.tool.changed.connect(self._changed)
        self.tool.deactivated.connect(lambda: self.draw_button.setChecked(False))
        self._describe()

    def start(self) -> None:
        layer = self._map.group.layer("sketch")
        if layer is None:
            crs = self._map.canvas.mapSettings().destinationCrs()
            layer = memory_layer("Drawn closure", "Polygon", {}, crs=crs if crs.isValid() else None)
            layer.setReadOnly(True)
            layer.willBeDeleted.connect(self._forget_layer)
            self._map.group.put("sketch", layer, styles.sketch())
        self._map.group.set_visible("sketch", True)
        self.tool.layer = layer
        self._map.canvas.setMapTool(self.tool)
        self.draw_button.setChecked(True)
        self.changed.emit()

    def clear(self) -> None:
        if self.tool.layer is not None:
            self.tool.layer.dataProvider().truncate()
            self.tool.layer.triggerRepaint()
            self._changed()

    def is_empty(self) -> bool:
        return self.tool.layer is None or not self.tool.layer.featureCount()

    def hand_over(self) -> tuple[list[str], list[str]]:
        if self.is_empty():
            raise Problem("Draw a closure on the map first, or choose “None” to try levers alone.")
        return [self._session.scratch.features(self.tool.layer)], []

    def pause(self) -> None:
        self._map.canvas.unsetMapTool(self.tool)
        self._map.group.set_visible("sketch", False)

    def _toggle(self) -> None:
        if self.draw_button.isChecked():
            self.start()
        else:
            self._map.canvas.unsetMapTool(self.tool)

    @pyqtSlot()
    def _forget_layer(self) -> None:
        self._map.canvas.unsetMapTool(self.tool)
        self.tool.layer = None
        self._changed()

    def _changed(self) -> None:
        self._describe()
        self.changed.emit()

    def _describe(self) -> None:
        self.clear_button.setEnabled(not self.is_empty())
        self.hint.setText(
            "Click each corner, then right-click to finish."
            if self.is_empty()
            else "Drag a corner or an edge to reshape it. Right-click a corner to remove it. "
            "Click elsewhere to start another zone."
        )


class LayerClosure(Source):
    title = "Layer"

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._watched: QgsVectorLayer | None = None
        self.layers = polygon_layer_box()
        self.selected_only = QCheckBox()
        self.types = ZoneTypes()
        self.setLayout(column(self.layers, self.selected_only, self.types))
        self.layers.layerChanged.connect(session.guard(self._layer_chosen))
        self.selected_only.toggled.connect(lambda _: self._features_changed())
        self.types.changed.connect(self.changed)
        self._features_changed()

    def showEvent(self, event: object) -> None:
        leave_out_own_layers(self.layers)

    def is_empty(self) -> bool:
        return not self._count()

    def is_light(self) -> bool:
        return self._count() <= MOST_PREVIEWED_ZONES

    def hand_over(self) -> tuple[list[str], list[str]]:
        layer = self.layers.currentLayer()
        if layer is None:
            raise Problem("Choose a polygon layer. If the list is empty, add one to the project.")
        if not self.selected_only.isChecked():
            flags = self.types.flags()
            return [self._session.scratch.features(layer)], flags
        if not layer.selectedFeatureCount():
            raise Problem(f"Select some features of “{layer.name()}”, or untick the box.")
        request = QgsFeatureRequest().setFilterFids(layer.selectedFeatureIds())
        return [self._session.scratch.features(layer, request)], ["--all-types"]

    def suggested_name(self) -> str:
        layer = self.layers.currentLayer()
        return layer.name() if layer else super().suggested_name()

    def _count(self) -> int:
        layer = self.layers.currentLayer()
        if layer is None:
            return 0
        return int(
            layer.selectedFeatureCount() if self.selected_only.isChecked() else layer.featureCount()
        )

    def _layer_chosen(self) -> None:
        layer = self.layers.currentLayer()
        if layer is not None and layer is not self._watched:
            for signal in (layer.selectionChanged, layer.editCommandEnded, layer.afterRollBack):
                signal.connect(self._layer_changed)
            layer.undoStack().indexChanged.connect(self._layer_changed)
        self._watched = layer
        self.types.offer_layer(layer)
        self._features_changed()

    @pyqtSlot()
    def _layer_changed(self) -> None:
        self._features_changed()

    def _features_changed(self) -> None:
        layer = self.layers.currentLayer()
        count = layer.selectedFeatureCount() if layer else 0
        self.selected_only.setText(f"Selected features only ({count:,})")
        self.types.setVisible(not self.selected_only.isChecked())
        self.changed.emit()


class FileClosure(Source):
    title = "File"

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._zone_count: int | None = None
        self.file = QgsFileWidget()
        self.file.setFilter(CLOSURE_FILES)
        self.file.setDialogTitle("Choose a closure")
        self.layers = Combo()
        self.layers.hide()
        self.types = ZoneTypes()
        self.hint = label("", "hint")
        self.setLayout(column(self.file, self.hint, self.layers, self.types))
        self.file.fileChanged.connect(session.guard(self._file_chosen))
        self.layers.on_change(session.guard(self._inspect))
        self.types.changed.connect(self.changed)
        self._file_chosen()

    def is_empty(self) -> bool:
        return not self._path() or not Path(self._path()).exists()

    def is_light(self) -> bool:
        return (self._zone_count or 0) <= MOST_PREVIEWED_ZONES

    def hand_over(self) -> tuple[list[str], list[str]]:
        if not self._path():
            raise Problem("Choose the file that holds the closure.")
        if self.layers.count() and self.layers.value() is None:
            raise Problem("The file has several layers. Choose one.")
        # Until the file's columns are known, the engine is left to ask about zone types.
        types = [] if self._zone_count is None else self.types.flags()
        return [self._path()], [*self._layer_flags(), *types]

    def suggested_name(self) -> str:
        return Path(self._path()).stem or super().suggested_name()

    def _path(self) -> str:
        path = self.file.filePath().strip()
        # A File Geodatabase is a folder, chosen by the file named "gdb" inside it.
        return str(Path(path).parent) if Path(path).name == "gdb" else str(path)

    def _layer_flags(self) -> list[str]:
        return [f"--layer={self.layers.value()}"] if self.layers.value() else []

    def _file_chosen(self) -> None:
        self.layers.fill([])
        self.layers.hide()
        self._inspect()

    def _inspect(self) -> None:
        self._zone_count = None
        self.types.offer({})
        self.hint.setText(
            "A shapefile, GeoPackage, GeoJSON, KML or other map file; or a table of corners, "
            "a list of reef ids or a Marxan solution."
        )
        self._session.worker.drop("inspect")
        if not self.is_empty():
            path, flags = self._path(), self._layer_flags()
            self._session.ask(
                "Reading the file",
                lambda call: call("inspect", path, flags=flags, db=False),
                self._describe,
                topic="inspect",
            )

    def _describe(self, found: Facts) -> None:
        if len(found["layers"]) > 1:
            named = [(name, name) for name in found["layers"]]
            self.layers.fill([("Choose a layer…", None), *named, ("All layers", "*")])
            self.layers.show()
            if self.layers.value() is None:
                return
        self._zone_count = found["features"]
        self.hint.setText(counted(self._zone_count, "feature") if self._zone_count else "")
        self.types.offer(found["columns"], found["type_column"])


def polygon_layer_box(
    filters: object = QgsMapLayerProxyModel.Filter.PolygonLayer, empty: str = "Choose a layer…"
) -> QgsMapLayerComboBox:
    """It starts empty, so that no layer is used unless the planner chose it."""
    box = QgsMapLayerComboBox()
    tame(box)
    box.setFilters(filters)
    box.setAllowEmptyLayer(True, empty)
    box.setLayer(None)
    return box


def leave_out_own_layers(box: QgsMapLayerComboBox) -> None:
    layers = QgsProject.instance().mapLayers().values()
    box.setExceptedLayerList(
        [x for x in layers if x.customProperty(ROLE) not in (None, "answer", "reefs")]
    )
