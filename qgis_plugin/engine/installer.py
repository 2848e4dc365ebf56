"""Installs the engine from the plugin's own wheel, into an environment that QGIS never loads."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from qgis.PyQt.QtCore import QStandardPaths

from ..about import FOLDER, VERSION
from ..errors import Cancelled, Problem
from .child import Child
from .locating import clean_environment
from .server import Watcher

WINDOWS = sys.platform == "win32"
PYTHON_VERSIONS = ("3.13", "3.12", "3.11", "3.14")
FETCHED_PYTHON = "3.13"
_SUITABLE = "import ensurepip, sqlite3, ssl, sys, venv; sys.exit(sys.version_info < (3, 11))"
_PIP_INSTALL = ("-m", "pip", "install", "--only-binary", ":all:", "--no-input")


def private_folder() -> Path:
    # Not QGIS's profile, which Windows networks copy about at every login.
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(data) / "reefgis"


def install_engine(watcher: Watcher) -> Path:
    """Returns the new environment's Python. A failed install leaves no environment."""
    wheel = next(FOLDER.glob("reefgis-*.whl"), None)
    if wheel is None:
        raise Problem("This copy of the plugin holds no engine. Install it again from its ZIP.")
    environment = private_folder() / f"engine-{VERSION}"
    python = environment / ("Scripts/python.exe" if WINDOWS else "bin/python")
    shutil.rmtree(environment, ignore_errors=True)
    try:
        environment.parent.mkdir(parents=True, exist_ok=True)
        _create_environment(environment, watcher)
        _run(
            "Downloading the engine's libraries",
            [python, *_PIP_INSTALL, f"{wheel}[postgis]"],
            watcher,
        )
    except (Problem, OSError) as error:
        shutil.rmtree(environment, ignore_errors=True)
        if isinstance(error, Cancelled):
            raise
        raise Problem(
            f"The engine could not be installed. {error}\n\nCheck your internet connection and "
            f"that {environment.parent} has 2 GB free, then try again."
        ) from None
    return python


def _create_environment(environment: Path, watcher: Watcher) -> None:
    for python in _standalone_pythons():
        if _succeeds([python, "-c", _SUITABLE], clean_environment(), watcher):
            _run("Preparing a private Python", [python, "-m", "venv", environment], watcher)
            return
    fetch = [
        _uv(watcher),
        "venv",
        "--no-project",
        "--seed",
        "--python",
        FETCHED_PYTHON,
        environment,
    ]
    settings = {"UV_PYTHON_INSTALL_DIR": str(private_folder() / "python"), "UV_NATIVE_TLS": "1"}
    _run("Downloading a private Python", fetch, watcher, {**clean_environment(), **settings})


def _standalone_pythons() -> Iterator[str]:
    """Pythons that are not part of QGIS, and so outlive its updates."""
    path = clean_environment()["PATH"]
    for name in ["python"] if WINDOWS else [f"python{version}" for version in PYTHON_VERSIONS]:
        if found := shutil.which(name, path=path):
            yield found


def _uv(watcher: Watcher) -> Path:
    """uv fetches a Python where the machine has none new enough. Any pip can fetch uv."""
    if found := shutil.which("uv", path=clean_environment()["PATH"]):
        return Path(found)
    target = private_folder() / "uv"
    for python in _qgis_pythons():
        if _succeeds([python, "-m", "pip", "--version"], os.environ, watcher):
            fetch = [python, *_PIP_INSTALL, "--upgrade", "--target", target, "uv"]
            _run("Downloading the installer", fetch, watcher, os.environ)
            return next(path for path in target.glob("*/uv*") if path.name in ("uv", "uv.exe"))
    raise Problem(
        "This computer has neither pip nor Python 3.11 or later. Install Python from python.org "
        "or, on Linux, the package python3-pip."
    )


def _qgis_pythons() -> list[Path]:
    """Inside QGIS, sys.executable may be QGIS itself."""
    prefix, beside = Path(sys.base_prefix), Path(sys.executable).parent
    places = (
        prefix / "python.exe",
        prefix / "bin/python3",
        beside / "bin/python3",
        beside / "python",
    )
    return [place for place in places if place.is_file()]


def _succeeds(command: Sequence[object], environment: Mapping[str, str], watcher: Watcher) -> bool:
    try:
        _run("Looking for Python", command, watcher, environment)
    except Cancelled:
        raise
    except (Problem, OSError):
        return False
    return True


def _run(
    task: str,
    command: Sequence[object],
    watcher: Watcher,
    environment: Mapping[str, str] | None = None,
) -> None:
    watcher.progress(task, 0)
    child = Child([str(part) for part in command], environment or clean_environment())
    while (line := child.read_line(watcher.cancelled)) is not None:
        if line.startswith("Installing collected"):
            watcher.progress("Unpacking the engine's libraries", 0)
    if child.exit_code:
        last_words = " ".join(child.complaints.splitlines()[-2:])
        raise Problem(f"{task} failed: {last_words}")
