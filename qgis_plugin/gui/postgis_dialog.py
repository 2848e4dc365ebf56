"""Chooses a study in PostGIS, among QGIS's saved connections."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ..errors import Problem
from ..locations import DEFAULT_SCHEMA, Location, Postgis, saved_connections
from .widgets import Combo, Dialog, form, label

ADD_A_CONNECTION = "Connections are added under Layer > Data Source Manager > PostgreSQL."


class PostgisFields(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.connection = Combo((name, name) for name in saved_connections())
        self.schema = QLineEdit(DEFAULT_SCHEMA)
        self.setLayout(form(("Connection", self.connection), ("Schema", self.schema)))

    def location(self) -> Postgis:
        if not self.connection.value():
            raise Problem(f"QGIS has no saved connection yet. {ADD_A_CONNECTION}")
        return Postgis(self.connection.value(), self.schema.text().strip() or DEFAULT_SCHEMA)


class PostgisDialog(Dialog):
    def __init__(self, parent: QWidget, guard: Any, chosen: Callable[[Location], None]) -> None:
        super().__init__(parent, "Open a study in PostGIS", "Open")
        self._chosen, self._guard = chosen, guard
        self.fields = PostgisFields()
        self.lay_out(
            self.fields, label(f"Each study has a schema of its own. {ADD_A_CONNECTION}", "hint")
        )
        self.setMinimumWidth(420)

    def confirm(self) -> None:
        try:
            location = self.fields.location()
        except Problem as problem:
            self.problem.say(str(problem))
            return
        self.accept()
        self._guard(lambda: self._chosen(location))()
