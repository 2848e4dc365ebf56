"""A closure drawn on the map."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSlot

from ...errors import Problem
from ...maps import styles
from ...maps.group import memory_layer
from ...maps.study_map import StudyMap
from ...session import Session
from ..widgets import button, column, label, row
from .sketch_tool import SketchTool
from .source import Source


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
