"""Which charts each companion method draws."""

from collections.abc import Callable, Iterator

from matplotlib.figure import Figure

from reefgis.assessment.result import Assessment
from reefgis.report import fit_charts, quota_charts, transient_charts

Charts = Iterator[tuple[str, Figure]]

_BY_METHOD: dict[str, Callable[[Assessment], Charts]] = {
    "quota": quota_charts.charts,
    "movement-ages": fit_charts.age_charts,
    "movement-settings": fit_charts.settings_charts,
    "dispersal": fit_charts.dispersal_charts,
    "transients": transient_charts.charts,
}


def assessment_charts(result: Assessment) -> dict[str, Figure]:
    """Each chart by a name that suits a file."""
    return dict(_BY_METHOD[result.method](result))
