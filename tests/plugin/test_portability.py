"""The plugin must load in every QGIS from 3.22 (Python 3.9, Qt 5) to 4 (Qt 6)."""

import ast
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

from reefgis.resources import bundled
from tests.needs import need

SOURCES = sorted(bundled("qgis_plugin").rglob("*.py"))
GONE_IN_QT6 = {"exec_", "print_", "setMargin", "delta", "toTime_t", "setResizeMode"}


def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))


def dotted(node):
    if isinstance(node, ast.Attribute):
        return [*dotted(node.value), node.attr]
    return [node.id if isinstance(node, ast.Name) else ""]


def unknown_to_qt6(tree):
    """Names imported from qgis.PyQt, or reached through such a name, that PyQt6 lacks."""
    missing, known = [], {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt."):
            module = import_module(node.module.replace("qgis.PyQt", "PyQt6"))
            known |= {alias.name: getattr(module, alias.name, None) for alias in node.names}
    missing += [name for name, found in known.items() if found is None]
    for node in ast.walk(tree):  # such as `kinds = QDialogButtonBox.StandardButton`
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Attribute):
            (target,), (first, *rest) = dotted(node.targets[0])[-1:], dotted(node.value)
            if len(rest) == 1 and isinstance(getattr(known.get(first), rest[0], None), type):
                known[target] = getattr(known[first], rest[0])
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, *rest = dotted(node)
            found = known.get(first)
            for name in rest if found is not None else ():
                found = getattr(found, name, None)
            if node.attr in GONE_IN_QT6 or (known.get(first) is not None and found is None):
                missing.append(".".join([first, *rest]))
    return missing


@pytest.fixture
def qt6():
    need(find_spec("PyQt6"), "PyQt6 is not installed")


def test_every_qt_name_exists_in_qt6(qt6):
    assert {path.name: names for path in SOURCES if (names := unknown_to_qt6(parsed(path)))} == {}


def test_the_check_finds_qt5s_names(qt6):
    old = "from qgis.PyQt.QtCore import Qt, QRegExp\nQt.AlignLeft, Qt.Key.Key_A, dialog.exec_()"
    assert unknown_to_qt6(ast.parse(old)) == ["QRegExp", "Qt.AlignLeft", "dialog.exec_"]


def test_only_qgis_and_the_standard_library_are_imported():
    imported = set()
    for node in (node for path in SOURCES for node in ast.walk(parsed(path))):
        if isinstance(node, ast.Import):
            imported |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            imported.add(node.module.partition(".")[0])
    assert imported - (sys.stdlib_module_names - {"tomllib"}) == {"qgis"}
