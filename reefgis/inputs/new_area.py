"""The study of a new area: default settings around the user's reefs, each stated as assumed."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from reefgis.errors import InputError, listed
from reefgis.inputs.limits import local_path
from reefgis.inputs.toml_files import read_toml
from reefgis.settings.base import merged
from reefgis.settings.presets import SPECIES_PRESETS
from reefgis.settings.study import Sector

CURRENT_PLAN = "current"
DEFAULT_SPECIES = "trout"
DEFAULT_HISTORY_YEARS = 40


def new_area_values(
    reefs: str | Path,
    reef_options: Mapping[str, Any],
    zoning: str | Path | None,
    zoning_options: Mapping[str, Any],
    species: Sequence[str | Path],
) -> dict[str, Any]:
    """What a STUDY.toml for these files would hold."""
    values: dict[str, Any] = {
        "title": Path(reefs).stem.replace("_", " "),
        "reefs": {"file": str(local_path(reefs)), **reef_options},
    }
    for choice in species:
        values = merged(values, _species(choice))
    if zoning is None:
        return values
    plan = {
        "file": str(local_path(zoning)),
        "assumption": "Today's zones are taken to have been in force throughout the past, "
        "unless they have a first year.",
        **zoning_options,
    }
    zoned = {
        "plans": {CURRENT_PLAN: plan},
        "history": {"zoning": [{"plan": CURRENT_PLAN}]},
        "scenarios": {"baseline": {"plan": CURRENT_PLAN, "description": "Today's zoning"}},
    }
    return merged(zoned, values)


def with_defaults(settings: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The settings with species, sectors and years filled in, and what that assumes."""
    filled, assumptions = dict(settings), []
    if "species" not in filled:
        label = {"species": {DEFAULT_SPECIES: {"label": "Stand-in grouper"}}}
        filled |= merged(_species(DEFAULT_SPECIES), label)
        assumptions.append(
            "No species was given, so a typical grouper stands in: the coral trout of Little et "
            "al. 2008, with no size limit. Give your own species before relying on the figures."
        )
    if "sectors" not in filled:
        filled["sectors"] = {"commercial": {}}
        assumptions.append(
            "Fishers work evenly through the year and, where there are ports, mostly within "
            f"{Sector().reach_km:g} km of them. Those are defaults."
        )
    history = filled.get("history", {})
    if isinstance(history, Mapping):
        last_year = history.get("last_year", date.today().year - 1)
        first_year = last_year - DEFAULT_HISTORY_YEARS if isinstance(last_year, int) else None
        filled["history"] = {"first_year": first_year, "last_year": last_year, **history}
    return filled, assumptions


def _species(choice: str | Path) -> dict[str, Any]:
    """A preset, a TOML file of settings with [species.NAME] tables, or one species' own file."""
    if str(choice) in SPECIES_PRESETS:
        # A preset's size limit is Queensland's law, not the fish's biology.
        return {"species": {str(choice): {"preset": str(choice), "min_size_mm": 0}}}
    if not Path(choice).expanduser().is_file():
        raise InputError(
            f"There is no species preset or file {choice}. Give a TOML file, or one of: "
            f"{listed(SPECIES_PRESETS)}."
        )
    values = read_toml(choice)
    return values if "species" in values else {"species": {Path(choice).stem: values}}
