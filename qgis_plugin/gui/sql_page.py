"""Questions in SQL, whose answers load as layers. The database itself refuses any change."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QAbstractItemView, QPlainTextEdit, QTableWidget, QTableWidgetItem

from ..maps.answers import answer_layer, shape_column
from ..maps.study_map import StudyMap
from ..questions import QUESTIONS, filled_in
from ..session import Facts, Session
from ..wording import amount, counted
from .page import Page
from .widgets import Combo, button, column, label, row

MOST_ROWS_LISTED = 200


class SqlPage(Page):
    title = "SQL"

    def __init__(self, session: Session, study_map: StudyMap) -> None:
        super().__init__(session, study_map)
        self.question = Combo(QUESTIONS.items())
        self.editor = QPlainTextEdit(self.question.value())
        self.editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.question.on_change(lambda: self.editor.setPlainText(self.question.value()))
        self.meaning, self.outcome = label("", "hint"), label()
        self.rows = QTableWidget()
        self.rows.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.rows.verticalHeader().hide()
        self.rows.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.rows.horizontalHeader().setStretchLastSection(True)
        self.ask_button = button("Ask", session.guard(self.ask), primary=True)
        asking = row(self.meaning, self.ask_button)
        asking.setStretch(0, 1)
        layout = column(self.question, self.editor, asking, self.outcome, self.rows)
        layout.setContentsMargins(8, 8, 8, 0)
        layout.setStretch(1, 2)
        layout.setStretch(4, 3)
        self.setLayout(layout)

    def reset(self) -> None:
        self.outcome.clear()
        self._list([])

    def enter(self) -> None:
        super().enter()
        chosen = self._chosen()
        self.meaning.setText(
            f":scenario is “{chosen['scenario']}” and :species is “{chosen['species']}”."
        )

    def ask(self) -> None:
        text = self.editor.toPlainText()
        name = self.question.currentText() if text == self.question.value() else "SQL answer"
        if ":scenario" in text:
            name += f" ({self._chosen()['scenario']}, {self.session.species_label()})"
        query = filled_in(text, self._chosen())
        self.reset()
        self.session.ask(
            "Asking",
            lambda call: call("sql", query),
            lambda rows: self._show(name, rows),
            topic="sql",
        )

    def _chosen(self) -> dict[str, str]:
        scenario = self.session.scenario or self.session.info["baseline"]
        return {"scenario": scenario, "species": self.session.species}

    def _show(self, name: str, rows: list[Facts]) -> None:
        self._list(rows)
        if not rows:
            self.outcome.setText("No rows match.")
            return
        group = self.map.group
        group.set_visible("answer", False)
        QgsProject.instance().removeMapLayers(
            [x.id() for x in group.layers("answer") if x.name() == name]
        )
        layer = answer_layer(self.map, name, rows)
        group.put("answer", layer, None, replace=False)
        listed = (
            f" The first {MOST_ROWS_LISTED} are listed." if len(rows) > MOST_ROWS_LISTED else ""
        )
        kind = "layer" if layer.isSpatial() else "table"
        self.outcome.setText(
            f"{counted(len(rows), 'row')}, added to the project as a {kind}.{listed}"
        )

    def _list(self, rows: list[Facts]) -> None:
        shaped = shape_column(rows) if rows else None
        names = [name for name in (rows[0] if rows else ()) if not shaped or name != shaped[0]]
        self.rows.setColumnCount(len(names))
        self.rows.setHorizontalHeaderLabels(names)
        self.rows.setRowCount(min(len(rows), MOST_ROWS_LISTED))
        for line, values in enumerate(rows[:MOST_ROWS_LISTED]):
            for place, name in enumerate(names):
                value = values[name]
                text = (
                    amount(value)
                    if isinstance(value, float)
                    else ""
                    if value is None
                    else str(value)
                )
                self.rows.setItem(line, place, QTableWidgetItem(text))
        self.rows.resizeColumnsToContents()
