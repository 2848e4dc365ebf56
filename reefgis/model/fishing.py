"""The stocks and the sectors that fish them, month by month through a projected year."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from reefgis.model import draws
from reefgis.model.effort.rule import EffortRule, PortYear, RuleSetup, SectorYear
from reefgis.model.stock import Stock
from reefgis.model.types import Floats
from reefgis.simd import Packed, aligned_zeros


class Fishing:
    def __init__(
        self,
        stocks: Sequence[Stock],
        catchability: Sequence[Packed],
        setups: Sequence[RuleSetup],
        rules: Sequence[EffortRule],
    ) -> None:
        """`catchability[species]` is [sector, replicate, slot], and already divided by habitat."""
        self.stocks, self.rules = stocks, rules
        self._catchability, self._setups = catchability, setups
        self.system = stocks[0].system
        self._seed = setups[0].seed
        self._sd = 0.0 if self._seed is None else self.system.settings.noise.catchability_sd
        self.effort = aligned_zeros(*stocks[0].fishing.shape)  # [sector, replicate, slot], nominal
        self.ports: list[PortYear] = []

    def copy(self) -> Self:
        """A twin on which this year can be tried out."""
        shared: list[Any] = [*self._setups, *(v for s in self._setups for v in vars(s).values())]
        twin = copy.copy(self)
        twin.stocks = [stock.copy() for stock in self.stocks]
        twin.rules = copy.deepcopy(self.rules, {id(value): value for value in shared})
        return twin

    def fish_year(self, plans: Sequence[SectorYear]) -> None:
        """Afterwards the year's results are in `effort`, `ports` and each stock's `catch`."""
        for rule, plan in zip(self.rules, plans, strict=True):
            rule.start_year(plan)
        self._draw_keys(plans[0].year)
        effort: list[Any] = [0] * len(self.rules)
        for month in range(12):
            for stock in self.stocks:
                stock.start_month(month)
            self._density_effect = [stock.density_effect(month) for stock in self.stocks]
            views = [SectorMonth(self, sector, month) for sector in range(len(self.rules))]
            for sector, view in enumerate(views):
                effort[sector] += self._place_effort(view)
            for stock in self.stocks:
                stock.pass_month(month)
            for rule, view in zip(self.rules, views, strict=True):
                rule.learn(month, view)
        self.effort = np.stack([np.broadcast_to(e, self.effort.shape[1:]) for e in effort])
        self.ports = [rule.end_year() for rule in self.rules]

    def mortality(self, species: int, sector: int, month: int, effort: Packed, out: Packed) -> None:
        """Set `out` to the fishing mortality that `effort` causes."""
        catchability = self._catchability[species][sector]
        if self._sd:
            key, reefs = self._keys[species, sector, month], self.system.reef_counters
            draws.multiply_with_noise(catchability, effort, self._sd, key, reefs, out)
        else:
            np.multiply(catchability, effort, out=out)
        if (effect := self._density_effect[species]) is not None:
            out *= effect

    def _place_effort(self, view: "SectorMonth") -> Packed:
        """Set the sector's fishing mortality on every stock, and return its nominal effort."""
        sector, month, pack = view.sector, view.month, self.system.layout.pack
        effort = self.rules[sector].allocate(month, view)
        nominal = pack(effort.nominal)
        for species, stock in enumerate(self.stocks):
            effective = nominal if effort.effective is None else pack(effort.effective[:, species])
            self.mortality(species, sector, month, effective, stock.fishing[sector])
        return nominal

    def _draw_keys(self, year: int) -> None:
        if self._seed is not None:
            # [species, sector, month, replicate]
            axes = np.ix_(
                range(len(self.stocks)),
                range(len(self.rules)),
                range(12),
                self._setups[0].replicates,
            )
            self._keys = draws.keys(self._seed, draws.Purpose.CATCHABILITY, year, *axes)


@dataclass(frozen=True)
class SectorMonth:
    """What an effort rule may ask about a month: its Conditions, and later its Landings."""

    fishing: Fishing
    sector: int
    month: int

    def available_kg(self) -> Floats:
        return self._by_reef([stock.available_kg(self.month) for stock in self.fishing.stocks])

    def catchability(self) -> Floats:
        stocks = self.fishing.stocks
        per_effort = [np.empty_like(stock.yield_kg) for stock in stocks]
        unit_effort = np.ones_like(stocks[0].yield_kg[:1])
        for species, out in enumerate(per_effort):
            self.fishing.mortality(species, self.sector, self.month, unit_effort, out)
        return self._by_reef(per_effort)

    def retained_kg(self) -> Floats:
        stocks = self.fishing.stocks
        return self._by_reef([stock.fishing[self.sector] * stock.yield_kg for stock in stocks])

    def _by_reef(self, by_species: list[Packed]) -> Floats:
        return self.fishing.system.layout.unpack(np.stack(by_species, axis=1))
