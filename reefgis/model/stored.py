"""The results of calibration and history, which are worth storing. Reefs are in order of id."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from reefgis.model.types import Floats, Past

Arrays = dict[str, np.ndarray[Any, Any]]


def _arrays_of(record: Any, prefix: str = "") -> Arrays:
    return {prefix + f.name: np.asarray(getattr(record, f.name)) for f in fields(record)}


def _fields_from(kind: Any, arrays: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    return {f.name: arrays[prefix + f.name] for f in fields(kind)}


@dataclass(frozen=True)
class SpeciesHistories:
    """One species at the end of each history. `class` is an age, within any growth group or sex."""

    unfished_newborns: Floats  # [history, reef]
    unfished_numbers: Floats  # [history, class, reef]
    reference_numbers: Floats  # [history, reference year, class, reef]
    numbers: Floats  # [history, class, reef], at the start of the projection
    mortality_deviate: Floats  # [history, age], in the last year
    catchability: Floats  # [history, sector, reef]: habitat swept per unit of effort
    last_available_kg: Floats  # [history, reef], at the start of the last year
    recent_catch_kg: Floats  # [history, month, reef]: the main sector's, mean of the last 12 years


@dataclass(frozen=True)
class Histories:
    """The pasts that replicates continue: one if deterministic, else `noise.histories`."""

    species: tuple[SpeciesHistories, ...]
    past: Past  # with one replicate for each history
    warnings: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return len(self.past.biomass)

    def to_arrays(self) -> Arrays:
        arrays = {"warnings": np.array(self.warnings, str), **_arrays_of(self.past, "past_")}
        for index, species in enumerate(self.species):
            arrays |= _arrays_of(species, f"species{index}_")
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        past = Past(**_fields_from(Past, arrays, "past_"))
        species = tuple(
            SpeciesHistories(**_fields_from(SpeciesHistories, arrays, f"species{index}_"))
            for index in range(past.biomass.shape[2])
        )
        return cls(species, past, tuple(arrays["warnings"].tolist()))


@dataclass(frozen=True)
class Calibration:
    """What fits the model to the records, found without noise."""

    scale: Floats  # [species]: unfished newborns per unit of habitat, where settlement is 1
    beta: Floats  # [species]: the strength of density dependence
    unfished_kg: Floats  # [species, BIOMASS]
    final_kg: Floats  # [species, BIOMASS], at the start of the projection
    catchability: Floats  # [species, sector]: effort-weighted mean over areas
    reference_effort: Floats  # [sector]
    uncaught_share: Floats  # [species, sector]: the recorded catch that history could not take
    relative: bool  # there are no catch records, so only ratios mean anything
    warnings: tuple[str, ...]

    def to_arrays(self) -> Arrays:
        return {**_arrays_of(self), "warnings": np.array(self.warnings, str)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        plain = {
            "relative": bool(arrays["relative"]),
            "warnings": tuple(arrays["warnings"].tolist()),
        }
        return cls(**{**_fields_from(cls, arrays), **plain})
