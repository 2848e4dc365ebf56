"""Runs pytest inside QGIS, on the files named check_*.py."""

import json
import os
from pathlib import Path

import pytest


def main():
    here = str(Path(__file__).parent)
    own_settings = ["-c", os.devnull, "--rootdir", here, "--confcutdir", here]
    options = [
        "-o",
        "python_files=check_*.py",
        "-p",
        "no:cacheprovider",
        "-p",
        "no:faulthandler",
        "-q",
        "-rfEs",
        "--tb=short",
    ]
    more = json.loads(os.environ["TEST_ARGUMENTS"])
    scratch = f"--basetemp={os.environ['TEST_HOME']}/checks"
    return pytest.main(
        [here, *own_settings, *options, scratch, "-Wignore::DeprecationWarning", *more]
    )
