"""Checks that need both a scenario and its study."""

from reefgis.errors import InputError, listed
from reefgis.settings.scenario import Scenario
from reefgis.settings.seasons import DAYS_IN_YEAR, closed_days
from reefgis.settings.species import check_size_limits
from reefgis.settings.study import StudySettings


def check_scenario(name: str, scenario: Scenario, study: StudySettings) -> None:
    """Refuse a scenario that contradicts itself or the study, naming the setting."""
    try:
        _check_names(scenario, study)
        for year in [study.years[0], *(change.year for change in scenario.changes)]:
            _check_year(scenario, study, year)
    except ValueError as problem:
        raise InputError(f"Scenario {name!r}: {problem}.") from None


def _check_names(scenario: Scenario, study: StudySettings) -> None:
    for step in scenario.steps():
        quota_species = [levers.quota.species for levers in step.sectors.values() if levers.quota]
        for setting, named, known in (
            ("sectors", step.sectors, study.sectors),
            ("species", step.species, study.species),
            ("quota.species", quota_species, study.species),
        ):
            if unknown := [name for name in named if name not in known]:
                raise ValueError(
                    f"{setting} names {listed(map(repr, unknown))}; choose from {listed(known)}"
                )


def _check_year(scenario: Scenario, study: StudySettings, year: int) -> None:
    if year not in study.years:
        raise ValueError(
            f"changes.year is {year}, but the projection runs from {study.years[0]} "
            f"to {study.years[-1]}"
        )
    for name, species in study.species.items():
        limits = scenario.species_rules(name, species, year)
        try:
            check_size_limits(species, limits.min_size_mm, limits.max_size_mm)
        except ValueError as problem:
            raise ValueError(f"for {name} from {year}, {problem}") from None
    for index, sector in enumerate(study.sectors):
        rules = scenario.sector_rules(sector, year)
        never_open = len(closed_days(rules.closed_seasons, year)) == DAYS_IN_YEAR
        if never_open and (rules.season_effort_moved or rules.quota):
            raise ValueError(
                f"closed_seasons shuts {sector} all year, which leaves no days for "
                "season_effort_moved or a quota; shorten the closure"
            )
        if rules.quota and rules.effort == 0:
            raise ValueError(f"{sector} has both a quota and an effort of 0; drop one of them")
        if rules.quota and scenario.effort_rule == "vessels" and index == study.main_sector_index:
            raise ValueError(
                f"a quota on {sector} cannot be held under effort_rule 'vessels', whose effort "
                "is an input; use 'by-port' or 'ranked'"
            )
