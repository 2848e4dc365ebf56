"""The built wheel works away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile

from tests.needs import ROOT


def test_the_demo_runs_from_a_built_wheel(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if "__pycache__" in name]
        wheel.extractall(tmp_path / "site")

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        line = [sys.executable, *arguments]
        return subprocess.check_output(line, cwd=tmp_path, env=environment, encoding="utf-8")

    where = python("-c", "from reefgis.resources import bundled; print(bundled('migrations'))")
    assert where.startswith(str(tmp_path))
    summary = json.loads(python("-m", "reefgis", "demo", "--json"))
    assert summary["synthetic"]
    assert summary["closed"]["share"] > summary["closed"]["baseline_share"]
