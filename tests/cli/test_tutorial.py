"""Runs docs/tutorial.md as a reader would."""

import re
import shlex
from pathlib import Path

from tests.helpers import command
from tests.needs import ROOT


def test_the_tutorial_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for block in re.finditer(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        language, text = block.groups()
        if language == "sh":
            for line in text.splitlines():
                assert command(*shlex.split(line)[1:]), line
        elif language == "python":
            exec(text, {})
        else:
            file_name = re.findall(r"saved as `(.+?)`", page[: block.start()])[-1]
            Path(file_name).write_text(text, encoding="utf-8")
    assert command("compare", "coast.gpkg", "north")["closed"]["reefs_more_closed"] > 20
    assert Path("report.html").exists()
    assert Path("changes.xlsx").exists()
