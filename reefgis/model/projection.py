"""Projects a batch of replicates under one management strategy."""

from dataclasses import fields

import numpy as np

from reefgis.errors import InputError
from reefgis.model.effort.by_port import ByPortRule
from reefgis.model.effort.levers import SectorLevers
from reefgis.model.effort.ranked import RankedRule
from reefgis.model.effort.rule import EffortRule, RuleSetup
from reefgis.model.environment import Environment
from reefgis.model.fishing import Fishing
from reefgis.model.quota import Quotas
from reefgis.model.recorder import Recorder
from reefgis.model.stock import Stock
from reefgis.model.stored import Histories, SpeciesHistories
from reefgis.model.system import Biology, ReefSystem, system_of
from reefgis.model.types import Batch, Fishery, Past, Strategy
from reefgis.simd import Packed, aligned_copy


def project(
    fishery: Fishery,
    histories: Histories,
    strategy: Strategy,
    replicates: range,
    seed: int | None,
    reef_years: bool = True,
) -> Batch:
    """Replicate k continues history k % histories.count, whatever else is in its batch."""
    system = system_of(fishery)
    _check_fit(histories, system)
    return _Projection(system, histories, strategy, replicates, seed).run(reef_years)


def _check_fit(histories: Histories, system: ReefSystem) -> None:
    """Histories may come from a file, and the kernels check no bounds."""
    count, reefs, settings = histories.count, len(system.per_habitat), system.settings
    for end, biology in zip(histories.species, system.biology, strict=True):
        stock = (len(biology.life.age), reefs)
        shapes = (
            (end.unfished_newborns, (count, reefs)),
            (end.unfished_numbers, (count, *stock)),
            (end.numbers, (count, *stock)),
            (end.reference_numbers, (count, len(settings.reference_years), *stock)),
            (end.catchability, (count, len(settings.sectors), reefs)),
            (end.last_available_kg, (count, reefs)),
            (end.recent_catch_kg, (count, 12, reefs)),
        )
        if any(array.shape != shape for array, shape in shapes):
            raise InputError(
                "The study's stored histories do not fit its reefs and species. Empty its table "
                "'cache', and they will be made again."
            )


class _Projection:
    def __init__(
        self,
        system: ReefSystem,
        histories: Histories,
        strategy: Strategy,
        replicates: range,
        seed: int | None,
    ) -> None:
        self._system, self._histories, self._strategy = system, histories, strategy
        self._replicates, self._seed = replicates, seed
        self._history = np.array(replicates) % histories.count
        self._past = Past(*(getattr(histories.past, f.name)[self._history] for f in fields(Past)))

    def run(self, reef_years: bool) -> Batch:
        system, scenario = self._system, self._strategy.scenario
        setups = self._rule_setups()
        ends = self._histories.species
        fishing = Fishing(
            [self._stock(*pair) for pair in zip(system.biology, ends, strict=True)],
            [self._catchability(end) for end in ends],
            setups,
            [_effort_rule(setup) for setup in setups],
        )
        references = [self._references(*pair) for pair in zip(fishing.stocks, ends, strict=True)]
        recorder = Recorder(fishing.stocks, references, self._strategy.zoning, reef_years)
        quotas = Quotas(
            [SectorLevers(s, system.usual.seasons[s.sector]) for s in setups], self._past
        )
        for year in system.settings.years:
            for stock, biology in zip(fishing.stocks, system.biology, strict=True):
                rules = scenario.species_rules(biology.name, biology.species, year)
                stock.start_year(year, biology.life.gear(rules))
            recorder.start_year(year, fishing.stocks)
            fishing = quotas.fish_year(fishing, year)
            recorder.end_year(year, fishing)
            for stock in fishing.stocks:
                stock.end_year(year)
        results = [rule.finish() for rule in fishing.rules]
        warnings = [*self._histories.warnings, *self._left_out(), *sorted(quotas.warnings)]
        warnings += [warning for result in results for warning in result.warnings]
        fleet = results[system.settings.main_sector_index].fleet
        reefs = recorder.reef_results()
        return Batch(self._replicates, self._past, recorder.series, *reefs, tuple(warnings), fleet)

    def _stock(self, biology: Biology, end: SpeciesHistories) -> Stock:
        layout, history = self._system.layout, self._history
        environment = Environment(self._system, biology, np.array(self._replicates), self._seed)
        environment.mortality_deviate = end.mortality_deviate[history]
        newborns = layout.pack(end.unfished_newborns[history])
        unfished = layout.pack_numbers(end.unfished_numbers[history])
        stock = Stock(self._system, biology, environment, newborns, unfished)
        stock.numbers = layout.pack_numbers(end.numbers[history])
        return stock

    def _references(self, stock: Stock, end: SpeciesHistories) -> list[Packed]:
        by_year = end.reference_numbers[self._history].swapaxes(0, 1)
        return [stock.unfished_numbers, *map(self._system.layout.pack_numbers, by_year)]

    def _catchability(self, end: SpeciesHistories) -> Packed:
        per_effort = end.catchability[self._history] * self._system.per_habitat
        return aligned_copy(self._system.layout.pack(per_effort).swapaxes(0, 1))

    def _rule_setups(self) -> list[RuleSetup]:
        system, usual, history = self._system, self._system.usual, self._history
        ends = self._histories.species
        catch_kg = np.stack([end.recent_catch_kg[history] for end in ends], axis=1)
        density_kg = [end.last_available_kg[history] * system.per_habitat for end in ends]
        catchability = np.stack([end.catchability[history] for end in ends], axis=1)
        return [
            RuleSetup(
                fishery=system.fishery,
                strategy=self._strategy,
                sector=sector,
                replicates=self._replicates,
                seed=self._seed,
                reference_effort=float(usual.reference[sector]),
                usual_season=usual.season[sector],
                usual_share=usual.shares[sector],
                past_catch_rate_kg=catchability[:, :, sector] * np.stack(density_kg, axis=1),
                past_catch_kg=catch_kg,
            )
            for sector in range(len(usual.reference))
        ]

    def _left_out(self) -> list[str]:
        settings = self._system.settings
        by_chance = {
            "catastrophes with a yearly chance": any(
                c.yearly_chance for c in settings.catastrophes
            ),
            "recruitment pulses": any(s.recruitment_pulses for s in settings.species.values()),
        }
        missing = " and ".join(name for name, is_on in by_chance.items() if is_on)
        if self._seed is not None or not missing:
            return []
        return [f"A deterministic run leaves out {missing}. Run replicates to include them."]


def _effort_rule(setup: RuleSetup) -> EffortRule:
    name = setup.strategy.scenario.effort_rule
    if name == "ranked":
        return RankedRule(setup)
    if name == "by-port" or setup.sector != setup.fishery.settings.main_sector_index:
        return ByPortRule(setup)
    if setup.seed is None:
        raise InputError(
            "The effort rule 'vessels' follows chance decisions, so it has no deterministic form. "
            "Ask for replicates, such as --replicates 20."
        )
    from reefgis.model.vessels.rule import VesselRule  # only this rule needs its many kernels

    return VesselRule(setup)
