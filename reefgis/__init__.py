"""What a proposed closure does to reef fish and fishers, reef by reef."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reefgis.errors import BusyError, InputError, ReefgisError
from reefgis.events import ReefgisWarning
from reefgis.version import __version__

if TYPE_CHECKING:
    from reefgis.study.api import Study

__all__ = ["BusyError", "InputError", "ReefgisError", "ReefgisWarning", "Study", "__version__"]


def __getattr__(name: str) -> Any:
    # Study brings in numba and GDAL, which `reefgis --help` should not wait for.
    if name == "Study":
        return import_module("reefgis.study.api").Study
    raise AttributeError(f"module 'reefgis' has no attribute {name!r}")
