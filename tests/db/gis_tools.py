"""GDAL and QGIS as installed on the machine, which run in its own Python."""

import json
import os
import subprocess
from functools import cache
from pathlib import Path

from tests.needs import need

SYSTEM_PYTHON = "/usr/bin/python3"


@cache
def has(module):
    find = f"import importlib.util as u, sys; sys.exit(not u.find_spec({module!r}))"
    return Path(SYSTEM_PYTHON).exists() and not subprocess.call([SYSTEM_PYTHON, "-c", find])


def run(*arguments, **variables):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"} | variables
    command = [SYSTEM_PYTHON, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def validate(path, check_values=True):
    need(has("osgeo_utils"), "GDAL's Python tools are not installed")
    flags = ["--extra", "--warning-as-error"] if check_values else []
    run("-m", "osgeo_utils.samples.validate_gpkg", *flags, path)


def in_qgis(request, **variables):
    """What in_qgis.py finds."""
    need(has("qgis"), "QGIS is not installed")
    script = Path(__file__).with_name("in_qgis.py")
    return json.loads(run(script, json.dumps(request), **variables).splitlines()[-1])
