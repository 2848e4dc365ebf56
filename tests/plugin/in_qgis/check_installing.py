"""The first use, with no engine on the machine. It downloads the engine's libraries."""

import sys

import driving
from driving import press, settle


def test_one_button_installs_an_engine_that_runs_the_demo():
    panel, folder = driving.panel(), driving.module("engine.installer").private_folder()
    press("Install the engine")
    driving.wait_until(lambda: panel.status.task.text().startswith("Downloading"))
    press("Cancel")
    settle()
    assert not list(folder.glob("engine-*"))

    press("Install the engine")
    settle()
    assert not driving.message("error")
    assert driving.module("engine.locating").find_engine().is_relative_to(folder)
    press("Open the demo")
    settle()
    driving.layer_agrees_with_sql(panel.map.result_layer(), "proposal", "trout")


def test_uv_provides_the_python_where_none_is_suitable(monkeypatch, tmp_path):
    installer = driving.module("engine.installer")
    monkeypatch.setattr(installer, "_standalone_pythons", list)
    # uv finds QGIS's own version on this machine, so that it need not download one.
    monkeypatch.setattr(installer, "FETCHED_PYTHON", "{}.{}".format(*sys.version_info))
    monkeypatch.setenv("UV_PYTHON_DOWNLOADS", "never")
    installer._create_environment(tmp_path / "engine", driving.module("engine.server").Watcher())
    assert "uv = " in (tmp_path / "engine/pyvenv.cfg").read_text(encoding="utf-8")
    assert (tmp_path / "engine/bin/pip").exists()
