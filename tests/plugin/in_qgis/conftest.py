"""Fixtures for the checks that run inside QGIS."""

import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import driving
import pytest
from qgis.core import QgsProject


@pytest.fixture(autouse=True)
def fresh_project():
    """Every check starts with an empty project, and fails if QGIS would show a Python error."""
    yield
    driving.settle()
    driving.panel().status.clear()
    QgsProject.instance().clear()
    driving.pause(0.02)
    errors, driving.python_errors[:] = list(driving.python_errors), []
    assert not errors


@pytest.fixture
def study(tmp_path):
    """A copy of the demo study, with nothing run."""
    return Path(shutil.copy(os.environ["TEST_DEMO"], tmp_path / "étude 100%.gpkg"))


@pytest.fixture
def panel(study):
    driving.open_study(study)
    panel = driving.panel()
    panel.propose.use(panel.propose.drawn)
    panel.propose.replicates.set_value(None)
    panel.quantity.setCurrentIndex(0)
    driving.wait_for_map()
    return panel


@pytest.fixture
def evaluated(panel):
    """The panel, showing the results of a drawn closure named "mine"."""
    driving.evaluate_drawing("mine")
    return panel


@pytest.fixture
def data():
    """The folder of the demo's own files."""
    return Path(os.environ["TEST_DATA"])


@pytest.fixture
def one_engine(monkeypatch):
    """Has algorithms use the panel's engine, to save starting one each time."""
    resident = driving.panel().session.worker.server
    shared = SimpleNamespace(call=resident.call, stop=lambda: None)
    monkeypatch.setattr(driving.module("processing.base"), "Server", lambda: shared)
