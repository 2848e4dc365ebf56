"""A window of headed lists, for what is too long for the dock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

from qgis.PyQt.QtWidgets import QDialogButtonBox, QTextBrowser, QWidget

from .widgets import Dialog, bullets


def show_sections(parent: QWidget, title: str, sections: Mapping[str, Sequence[str]]) -> Dialog:
    dialog = Dialog(parent, title)
    dialog.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Close)
    text = QTextBrowser()
    text.document().setDocumentMargin(10)
    text.setHtml(sections_html(sections))
    dialog.lay_out(text)
    dialog.resize(600, 460)
    dialog.open()
    return dialog


def sections_html(sections: Mapping[str, Sequence[str]]) -> str:
    return "".join(
        f'<p style="margin: 8px 0 4px 0"><b>{escape(heading)}</b></p>{bullets(points)}'
        for heading, points in sections.items()
        if points
    )
