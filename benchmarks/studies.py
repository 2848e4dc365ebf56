"""The real studies that benchmarks run on."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import reefgis
from benchmarks.figures import REAL_DATA

GBR_DATA = REAL_DATA / "gbr"
PROPOSAL = GBR_DATA / "additions_to_50pct.zip"
_ORIGINALS = tempfile.TemporaryDirectory()


@contextmanager
def real_study(template: str = "gbr") -> Iterator[Path]:
    """A throwaway copy of a calibrated study in which nothing has been run."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(shutil.copy(_original(template), folder))


@cache
def _original(template: str) -> Path:
    path = Path(_ORIGINALS.name) / f"{template}.gpkg"
    reefgis.Study.create(path, template, data=GBR_DATA).close()
    return path
