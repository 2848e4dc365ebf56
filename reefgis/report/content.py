"""What a report is made from: stored results, already read."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from reefgis.settings.study import StudySettings


@dataclass(frozen=True)
class ScenarioResults:
    name: str
    is_baseline: bool
    stale: bool
    run: dict[str, Any]  # the row of `runs`
    facts: dict[str, Any]  # its comparison with its baseline, as a dictionary
    tables: dict[str, pd.DataFrame]  # the run's rows of some result tables, by the table's name


@dataclass(frozen=True)
class Geography:
    reefs: pd.DataFrame  # indexed by reef_id, with lon, lat, perimeter_km and region
    land: list[Any]  # shapes
    ports: pd.DataFrame  # name, lon and lat


@dataclass(frozen=True)
class Content:
    settings: StudySettings
    source: str
    geography: Geography
    scenarios: list[ScenarioResults]  # the study's baseline first
    sensitivity: dict[str, Any] | None
    notes: list[str]  # what was repaired or dropped when the data were read

    @property
    def proposals(self) -> list[ScenarioResults]:
        return [scenario for scenario in self.scenarios if not scenario.is_baseline]
