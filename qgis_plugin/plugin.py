"""What the plugin adds to QGIS, and takes away again."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon

from .about import ICON
from .processing.provider import Provider

MENU = "reefgis"


class ReefgisPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.panel: Any = None

    def initProcessing(self) -> None:
        """qgis_process calls this alone, and has no window."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .gui.panel import Panel

        self.initProcessing()
        assert self.provider
        self.panel = Panel(self.iface)
        self.provider.study_changed.connect(self.panel.notice_change)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        action = self.panel.toggleViewAction()
        action.setIcon(QIcon(ICON))
        action.setToolTip("reefgis: see what a closure does to reef fish and fishers")
        self.iface.addToolBarIcon(action)
        self.iface.addPluginToMenu(MENU, action)

    def unload(self) -> None:
        if self.panel is not None:
            action = self.panel.toggleViewAction()
            self.iface.removeToolBarIcon(action)
            self.iface.removePluginMenu(MENU, action)
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
            sip.delete(self.panel)  # at once, so that a reloaded plugin never meets the old panel
            self.panel = None
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
