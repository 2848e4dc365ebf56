"""What a proposed closure does to reef fish and fishers, reef by reef."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reefgis.errors import BusyError, ChoiceNeeded, InputError, ReefgisError
from reefgis.events import ReefgisWarning
from reefgis.version import __version__

if TYPE_CHECKING:
    from reefgis.analysis.comparison import Comparison
    from reefgis.assessment.result import Assessment
    from reefgis.db.upgrading import upgrade_study
    from reefgis.study.api import Study
    from reefgis.study.companions.fitting import fit_dispersal, fit_movement, fit_movement_settings
    from reefgis.study.companions.quota import quota
    from reefgis.study.companions.transients import transients

__all__ = [
    "Assessment",
    "BusyError",
    "ChoiceNeeded",
    "Comparison",
    "InputError",
    "ReefgisError",
    "ReefgisWarning",
    "Study",
    "__version__",
    "fit_dispersal",
    "fit_movement",
    "fit_movement_settings",
    "quota",
    "transients",
    "upgrade_study",
]

# These bring in numba and GDAL, which `reefgis --help` should not wait for.
_LOADED_ON_USE = {
    "Assessment": "reefgis.assessment.result",
    "Comparison": "reefgis.analysis.comparison",
    "Study": "reefgis.study.api",
    "fit_dispersal": "reefgis.study.companions.fitting",
    "fit_movement": "reefgis.study.companions.fitting",
    "fit_movement_settings": "reefgis.study.companions.fitting",
    "quota": "reefgis.study.companions.quota",
    "transients": "reefgis.study.companions.transients",
    "upgrade_study": "reefgis.db.upgrading",
}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'reefgis' has no attribute {name!r}")
    return getattr(import_module(_LOADED_ON_USE[name]), name)
