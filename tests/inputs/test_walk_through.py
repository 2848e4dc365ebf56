"""The examples of docs/new-area.md run as they are written."""

import re
import shlex

from tests.helpers import command
from tests.needs import ROOT


def test_the_new_area_page(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "new-area.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(content, encoding="utf-8")
    for line in re.findall(r"^reefgis (.*)$", page, re.MULTILINE):
        command(*shlex.split(line))
    for study, relative in (("first", True), ("area", False), ("atolls", False)):
        info = command("info", f"{study}.gpkg")
        assert info["relative"] == relative
        assert [bool(scenario["run_id"]) for scenario in info["scenarios"]] == [True, True]
