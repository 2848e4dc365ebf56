"""One species' past: from an unfished stock, under the recorded catch or under steady effort."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from reefgis.model import kernels
from reefgis.model.environment import Environment
from reefgis.model.layout import weighted_totals
from reefgis.model.records import CatchSchedule
from reefgis.model.stock import Stock
from reefgis.model.system import Biology, ReefSystem
from reefgis.model.types import Floats, Ints
from reefgis.simd import Packed

MOST_FISHING = 3.0
"""The most fishing mortality that one record can put on a reef in one month."""
RECENT_YEARS = 12


class RecordedCatch:
    """Fishes each month just hard enough to take the recorded catch."""

    def __init__(self, schedule: CatchSchedule) -> None:
        self._schedule = schedule
        self.intensity: dict[int, Floats] = {}  # year -> [replicate, ground]: its months' lambdas

    def set_fishing(self, stock: Stock, year: int, month: int) -> None:
        catch = self._schedule.years[year]
        if month == 0:
            self._latest = np.zeros((len(stock.numbers), len(catch.area)))
            self.intensity[year] = self._latest.copy()
        else:
            before, now = catch.target_kg[month - 1 : month + 1]
            self._latest *= np.clip(now / np.where(before > 0, before, np.inf), 0, 2)
        effect = stock.density_effect(month)
        kernels.match_catch(
            stock.numbers,
            stock.biology.tiles,
            stock.natural,
            stock.gear.by_month[month],
            catch.grounds,
            catch.target_kg[month],
            np.ones_like(stock.yield_kg) if effect is None else effect,
            MOST_FISHING,
            self._latest,
            stock.fishing,
            stock.yield_kg,
        )
        self.intensity[year] += self._latest


class SteadyEffort:
    """Fishes every year alike, for a study with no catch records."""

    def __init__(self, system: ReefSystem, catchability: Floats) -> None:
        """`catchability[sector]`"""
        self._system = system
        self._yearly_intensity = catchability * system.usual.reference

    def set_fishing(self, stock: Stock, year: int, month: int) -> None:
        system, effect = self._system, stock.density_effect(month)
        for sector, yearly in enumerate(self._yearly_intensity):
            exposure = system.usual.past_shares(sector, year) * system.per_habitat
            intensity = yearly * system.usual.season[sector, month]
            stock.fishing[sector] = system.layout.pack(intensity * exposure)
        if effect is not None:
            stock.fishing *= effect


Fishing = RecordedCatch | SteadyEffort


def unfished_stock(
    system: ReefSystem, biology: Biology, scale: float, histories: Ints, seed: int | None
) -> Stock:
    environment = Environment(system, biology, histories, seed)
    newborns = system.layout.pack(scale * biology.settlement) * environment.settlement()
    return Stock(system, biology, environment, newborns)


def fish_year(stock: Stock, fishing: Fishing, year: int) -> Iterator[int]:
    """Fish the months of a year, yielding each when it is over."""
    stock.start_year(year, stock.biology.life.past_gear)
    for month in range(12):
        stock.start_month(month)
        fishing.set_fishing(stock, year, month)
        stock.pass_month(month)
        yield month


@dataclass
class Chronicle:
    """What is kept of one species' past."""

    biomass: list[Floats] = field(default_factory=list)  # by year, [replicate, BIOMASS]
    catch: list[Floats] = field(default_factory=list)  # [replicate, sector, CATCH, region]
    numbers: dict[int, Packed] = field(default_factory=dict)  # at the start of chosen years
    recent_catch_kg: Floats = field(default_factory=lambda: np.zeros(0))  # [replicate, month, slot]


def chronicle(stock: Stock, fishing: Fishing) -> Chronicle:
    """Run the whole of history, leaving `stock` at the start of the projection."""
    settings, strata = stock.system.settings, stock.system.strata
    years = settings.history.years
    recent = years[-RECENT_YEARS:]
    kept = Chronicle(recent_catch_kg=np.zeros((len(stock.numbers), 12, strata.shape[1]), "f4"))
    for year in years:
        kept.biomass.append(weighted_totals(stock.biomass(stock.gear), strata).sum(axis=-1))
        if year in settings.reference_years or year == years[-1]:
            kept.numbers[year] = stock.numbers.copy()
        for month in fish_year(stock, fishing, year):
            if year in recent:
                landed_kg = stock.fishing[settings.main_sector_index] * stock.yield_kg
                kept.recent_catch_kg[:, month] += landed_kg / len(recent)
        kept.catch.append(weighted_totals(stock.catch, strata))
        stock.end_year(year)
    kept.numbers[years.stop] = stock.numbers
    return kept
