"""The first use, with no engine on the machine. It downloads the engine's libraries."""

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
