"""Holding the catch: finds the effort that takes each sector's quota, by trying the year out."""

from collections.abc import Sequence

import numpy as np

from reefgis.errors import InputError
from reefgis.model.arithmetic import ratio
from reefgis.model.effort.levers import SectorLevers
from reefgis.model.fishing import Fishing
from reefgis.model.types import Floats, Past
from reefgis.settings.scenario import Quota

_TOLERANCE = 2e-4
_MOST_TRIALS = 30
_NOTABLE_MISS = 0.01


class Quotas:
    def __init__(self, levers: Sequence[SectorLevers], past: Past) -> None:
        self._levers, self._past = levers, past
        shape = (len(levers), len(past.catch))  # [sector, replicate]
        self._multiplier = np.ones(shape)  # last year's is the first guess
        self._elasticity = np.full(shape, 0.8)  # of catch to effort
        self.warnings: dict[str, None] = {}

    def fish_year(self, fishing: Fishing, year: int) -> Fishing:
        """Fish the year, and return the fishing as it then stands."""
        quotas = {
            sector: quota
            for sector, levers in enumerate(self._levers)
            if (quota := levers.rules(year).quota)
        }
        if not quotas:
            fishing.fish_year([levers.year(year) for levers in self._levers])
            return fishing
        return self._solve(fishing, year, quotas)

    def _solve(self, fishing: Fishing, year: int, quotas: dict[int, Quota]) -> Fishing:
        """A secant search on logarithms. A replicate that has its answer keeps it."""
        held = list(quotas)
        target_kg = np.array([self._target_kg(fishing, *pair) for pair in quotas.items()])
        cap = np.array([[quota.max_effort] for quota in quotas.values()])
        multiplier = np.minimum(self._multiplier[held], cap) * (target_kg > 0)
        elasticity = self._elasticity[held]
        trial, taken = self._try(fishing, year, quotas, multiplier, target_kg)
        for _ in range(_MOST_TRIALS):
            settled = (abs(taken - 1) < _TOLERANCE) | ((taken < 1) & (multiplier == cap))
            searching = ~settled.all(axis=0)
            if not searching.any():
                break
            wanted = np.minimum(multiplier * np.maximum(taken, 1e-9) ** (-1 / elasticity), cap)
            last_multiplier, last_taken = multiplier, taken
            multiplier = np.where(searching, wanted, multiplier)
            trial, taken = self._try(fishing, year, quotas, multiplier, target_kg)
            with np.errstate(divide="ignore", invalid="ignore"):
                seen = np.log(taken / last_taken) / np.log(multiplier / last_multiplier)
            elasticity = np.where(np.isfinite(seen), np.clip(seen, 0.1, 1), elasticity)
        self._multiplier[held] = np.where(multiplier > 0, multiplier, 1)
        self._elasticity[held] = elasticity
        for row, (sector, quota) in enumerate(quotas.items()):
            self._note_misses(sector, quota, taken[row], multiplier[row])
        return trial

    def _try(
        self,
        fishing: Fishing,
        year: int,
        quotas: dict[int, Quota],
        multiplier: Floats,
        target_kg: Floats,
    ) -> tuple[Fishing, Floats]:
        """The year under `multiplier[quota, replicate]`, and the share of each quota taken."""
        by_sector = dict(zip(quotas, multiplier, strict=True))
        trial = fishing.copy()
        trial.fish_year(
            [levers.year(year, by_sector.get(s)) for s, levers in enumerate(self._levers)]
        )
        species = list(fishing.system.settings.species)
        retained_kg = [
            trial.stocks[species.index(quota.species)].catch[:, sector, 0].sum(axis=1, dtype=float)
            for sector, quota in quotas.items()
        ]
        return trial, ratio(np.array(retained_kg), target_kg, otherwise=1)

    def _target_kg(self, fishing: Fishing, sector: int, quota: Quota) -> Floats:
        """[replicate]"""
        if quota.catch_t is None:
            species = list(fishing.system.settings.species).index(quota.species)
            return self._past.catch[:, -1, species, sector, 0].sum(axis=-1)
        if fishing.system.relative:
            raise InputError(
                f"The {self._levers[sector].name} quota is given in tonnes, but the study has no "
                "catch records, so the size of its stocks is unknown. Leave out quota.catch_t to "
                "hold today's catch, or import catch records."
            )
        return np.full(len(self._past.catch), 1000 * quota.catch_t)

    def _note_misses(self, sector: int, quota: Quota, taken: Floats, multiplier: Floats) -> None:
        subject = f"{self._levers[sector].name} quota of {quota.species}"
        capped = multiplier == quota.max_effort
        if (capped & (taken < 1 - _TOLERANCE)).any():
            message = (
                f"In some years the {subject} is not caught: effort reaches its cap of "
                f"{quota.max_effort:g} times the reference effort (quota.max_effort)."
            )
            self.warnings[message] = None
        if (~capped & (abs(taken - 1) > _NOTABLE_MISS)).any():
            message = f"In some years no effort was found that takes the {subject} to within 1%."
            self.warnings[message] = None
        if not multiplier.all():
            message = (
                f"The {subject} is 0, since that sector caught none in the last year of history, "
                "so it does not fish at all. Give quota.catch_t."
            )
            self.warnings[message] = None
