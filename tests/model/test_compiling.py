"""Kernels compile once, with a message, wherever the package is installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import reefgis

KERNEL = """
from reefgis.compiling import kernel
from reefgis.sums.factor import FACTOR

@kernel
def double(x):
    return FACTOR * x
"""
USE = """
from reefgis import events
from reefgis.sums.doubling import double

class Printer(events.Listener):
    def progress(self, task, done, total):
        print(task, done)

with events.listening(Printer()):
    print(double(21))
"""


@pytest.fixture
def run(tmp_path):
    """Runs a kernel in a copy of the package whose own folder cannot hold a cache."""
    package = tmp_path / "reefgis"
    package.mkdir()
    for name in ("compiling.py", "events.py", "simd.py", "version.py"):
        shutil.copy(Path(reefgis.__file__).with_name(name), package)
    (package / "__init__.py").touch()
    (package / "sums").mkdir()
    (package / "sums" / "doubling.py").write_text(KERNEL, encoding="utf-8")
    (package / "sums" / "factor.py").write_text("FACTOR = 2", encoding="utf-8")
    (package / "__pycache__").touch()  # a file in its place stops even an administrator

    def run(home):
        settings = {**os.environ, "XDG_CACHE_HOME": str(home), "HOME": str(home)}
        settings.pop("NUMBA_CACHE_DIR", None)
        command = [sys.executable, "-c", USE]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).splitlines()

    return run


@pytest.mark.skipif(os.name == "nt", reason="the user's cache cannot be redirected")
def test_a_read_only_package_compiles_once_into_the_users_cache(run, tmp_path):
    first = run(tmp_path / "home")
    assert [line.split()[0] for line in first] == ["Compiling", "Compiling", "42"]
    assert run(tmp_path / "home") == ["42"]


def test_a_change_in_what_a_kernel_imports_compiles_it_again(run, tmp_path):
    assert run(tmp_path / "home")[-1] == "42"
    (tmp_path / "reefgis" / "sums" / "factor.py").write_text("FACTOR = 10", encoding="utf-8")
    assert run(tmp_path / "home")[-1] == "210"


def test_kernels_still_run_when_nowhere_is_writable(run, tmp_path):
    (tmp_path / "home").touch()
    assert run(tmp_path / "home")[-1] == "42"
