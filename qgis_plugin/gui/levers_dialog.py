"""All the levers, as a list of rules: what, how much, for whom and from when."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtWidgets import QFrame, QMenu, QPushButton, QWidget

from ..errors import Problem
from .fields import word, year_field
from .levers import EFFORT_RULES, LEVERS, Info, Lever, Rule, named, scenario_settings
from .widgets import STRETCH, Combo, Dialog, button, column, form, label, row, scrolling


class RuleCard(QFrame):
    def __init__(self, lever: Lever, info: Info, remove: Callable[[RuleCard], None]) -> None:
        super().__init__()
        self.setObjectName("note")
        self.lever = lever
        self.editor = lever.editor(info)
        everyone = [] if lever.for_one_only else [(f"all {lever.scope}", None)]
        self.target = Combo(everyone + named(info, lever.scope) if lever.scope else [])
        self.year = year_field(info["years"], "the start")
        scope = [word("for"), self.target] if lever.scope else []
        title = row(word(lever.title), STRETCH, button("Remove", lambda: remove(self)))
        title.itemAt(0).widget().setStyleSheet("font-weight: bold")
        when = row(*scope, word("from"), self.year)
        layout = column(title, label(lever.help, "hint"), self.editor, when)
        layout.setContentsMargins(12, 6, 8, 8)
        self.setLayout(layout)

    def rule(self) -> Rule:
        return Rule(self.lever, self.editor.value(), self.target.value(), self.year.value())

    def set_rule(self, rule: Rule) -> None:
        self.editor.set_value(rule.value)
        self.target.set_value(rule.target)
        self.year.set_value(rule.year)


class LeversDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        info: Info,
        rules: list[Rule],
        effort_rule: str | None,
        keep: Callable[[list[Rule], Any], None],
    ) -> None:
        super().__init__(parent, "More levers")
        self._info, self._keep = info, keep
        self.cards: list[RuleCard] = []
        self.effort_rule = Combo(EFFORT_RULES)
        self.effort_rule.set_value(effort_rule)
        self._empty = label("No rules yet. Whatever has no rule stays as in the baseline.", "hint")
        self._list = column(self._empty, STRETCH)
        self._area = scrolling(self._list)
        self.lay_out(
            form(("Where fishers go", self.effort_rule)),
            label("“Vessel by vessel” also gives sample trips. It needs replicates.", "hint"),
            row(label("Rules", "heading"), STRETCH, self._add_button()),
            self._area,
        )
        self.resize(560, 560)
        for rule in rules:
            self.add(rule.lever).set_rule(rule)

    def add(self, lever: Lever) -> RuleCard:
        card = RuleCard(lever, self._info, self._remove)
        self.cards.append(card)
        self._list.insertWidget(len(self.cards), card)
        self._empty.hide()
        return card

    def confirm(self) -> None:
        rules = [card.rule() for card in self.cards]
        try:
            scenario_settings(rules)
        except Problem as problem:
            self.problem.say(str(problem))
            return
        self._keep(rules, self.effort_rule.value())
        self.accept()

    def _add_button(self) -> QPushButton:
        add = QPushButton("Add a rule")
        add.setAutoDefault(False)
        menu = QMenu(add)
        for lever in LEVERS:
            menu.addAction(lever.title, lambda lever=lever: self.add(lever))
        add.setMenu(menu)
        bar = self._area.verticalScrollBar()
        bar.rangeChanged.connect(lambda _, end: bar.setValue(end))
        return add

    def _remove(self, card: RuleCard) -> None:
        self.cards.remove(card)
        card.hide()
        card.deleteLater()
        self._empty.setVisible(not self.cards)
