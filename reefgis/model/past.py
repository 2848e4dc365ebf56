"""Calibrates a fishery and simulates the histories that its replicates continue."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from reefgis.errors import listed
from reefgis.events import progress
from reefgis.model.calibration import DepletionFit, sectors_are_comparable
from reefgis.model.catchability import CatchabilityFit
from reefgis.model.history import Chronicle, RecordedCatch, SteadyEffort, chronicle, unfished_stock
from reefgis.model.records import CatchSchedule
from reefgis.model.stock import Stock
from reefgis.model.stored import Calibration, Histories, SpeciesHistories
from reefgis.model.system import Biology, ReefSystem, system_of
from reefgis.model.threads import in_threads, plan_batches
from reefgis.model.types import Fishery, Floats, Ints, Past

_NOTABLE_SHORTFALL = 0.001


@dataclass(frozen=True)
class _SpeciesPast:
    """A few histories of one species."""

    end: SpeciesHistories
    biomass: Floats  # [history, year, BIOMASS]
    catch: Floats  # [history, year, sector, CATCH, region]
    implied_effort: Floats  # [history, year, sector]
    mean_catchability: Floats  # [history, sector]
    final_kg: Floats  # [history, BIOMASS]
    notes: list[str]


def calibrate(fishery: Fishery) -> Calibration:
    """Find each species' unfished size and catchability, without noise."""
    system = system_of(fishery)

    def fit(biology: Biology) -> tuple[float, _SpeciesPast]:
        depletion = DepletionFit(system, biology)
        source: CatchSchedule | Floats
        if system.relative:
            scale, source = depletion.steady_effort()
        else:
            source = CatchSchedule(system, biology)
            scale = depletion.scale(source)
        return scale, _simulate(system, biology, scale, source, np.arange(1), None)

    scales, pasts = [], []
    with progress("Calibrating to the past", len(system.biology)) as advance:
        for scale, past in in_threads(fit, system.biology):
            scales.append(scale)
            pasts.append(past)
            advance()
    notes = [*system.usual.notes, *_study_notes(system), *(n for p in pasts for n in p.notes)]
    if not system.relative:
        for biology, past in zip(system.biology, pasts, strict=True):
            notes += _uncaught(system, biology, past.catch)
    return Calibration(
        scale=np.array(scales),
        beta=np.array([biology.beta[0] for biology in system.biology]),
        unfished_kg=np.array([past.biomass[0, 0] for past in pasts]),
        final_kg=np.array([past.final_kg[0] for past in pasts]),
        catchability=np.array([past.mean_catchability[0] for past in pasts]),
        reference_effort=system.usual.reference,
        relative=system.relative,
        warnings=tuple(dict.fromkeys(notes)),
    )


def simulate_histories(fishery: Fishery, calibration: Calibration, seed: int | None) -> Histories:
    """The noisy histories of `seed`, each with its own catchability, or the deterministic one."""
    system = system_of(fishery)
    count = 1 if seed is None else fishery.settings.noise.histories
    batches = [np.array(batch) for batch in plan_batches(count)]

    def simulate(biology: Biology) -> _SpeciesPast:
        scale, catchability = (
            v[biology.index] for v in (calibration.scale, calibration.catchability)
        )
        source = catchability if system.relative else CatchSchedule(system, biology)
        return _joined([_simulate(system, biology, scale, source, b, seed) for b in batches])

    pasts = []
    with progress("Simulating the past", len(system.biology)) as advance:
        for past in in_threads(simulate, system.biology):
            pasts.append(past)
            advance()
    warnings = []
    if seed is not None and not system.relative:
        for biology, past in zip(system.biology, pasts, strict=True):
            warnings += _uncaught(system, biology, past.catch)
    totals = Past(
        biomass=np.stack([past.biomass for past in pasts], axis=2),
        catch=np.stack([past.catch for past in pasts], axis=2),
        recorded_effort=np.tile(system.usual.recorded, (count, 1, 1)),
        implied_effort=np.stack([past.implied_effort for past in pasts], axis=2),
        catchability=np.stack([past.mean_catchability for past in pasts], axis=1),
    )
    return Histories(tuple(past.end for past in pasts), totals, tuple(warnings))


def _simulate(
    system: ReefSystem,
    biology: Biology,
    scale: float,
    source: CatchSchedule | Floats,
    histories: Ints,
    seed: int | None,
) -> _SpeciesPast:
    """`source` is the recorded catch or, with no records, each sector's catchability."""
    usual, years = system.usual, system.settings.history.years
    stock = unfished_stock(system, biology, scale, histories, seed)
    if isinstance(source, CatchSchedule):
        fishing = RecordedCatch(source)
        kept = chronicle(stock, fishing)
        fit = CatchabilityFit(system, biology, source, fishing.intensity)
        catchability, effort = fit.catchability, fit.implied_effort()
        notes = source.notes + fit.notes
    else:
        kept = chronicle(stock, SteadyEffort(system, source))
        catchability = np.tile(source[:, None], (len(histories), 1, len(system.per_habitat)))
        effort, notes = np.tile(usual.reference, (len(histories), len(years), 1)), []
    fished = np.array([usual.past_shares(s, years[-1]) for s in range(len(usual.reference))])
    fished = np.where(fished.any(axis=1, keepdims=True), fished, 1)
    return _SpeciesPast(
        end=_end_of(stock, kept, catchability),
        biomass=np.stack(kept.biomass, axis=1),
        catch=np.stack(kept.catch, axis=1),
        implied_effort=effort,
        mean_catchability=(catchability * fished).sum(axis=2) / fished.sum(axis=1),
        final_kg=stock.biomass(stock.gear).sum(axis=2, dtype=float),
        notes=notes,
    )


def _end_of(stock: Stock, kept: Chronicle, catchability: Floats) -> SpeciesHistories:
    settings, layout = stock.system.settings, stock.system.layout
    references = [layout.unpack_numbers(kept.numbers[year]) for year in settings.reference_years]
    last_biomass = stock.biomass(stock.gear, kept.numbers[settings.history.last_year])
    deviate = stock.environment.mortality_deviate
    return SpeciesHistories(
        unfished_newborns=layout.unpack(stock.unfished_newborns),
        unfished_numbers=layout.unpack_numbers(stock.unfished_numbers),
        reference_numbers=np.stack(references, axis=1),
        numbers=layout.unpack_numbers(stock.numbers),
        mortality_deviate=np.zeros((1, 0)) if deviate is None else deviate,
        catchability=catchability.astype(np.float32),
        last_available_kg=layout.unpack(last_biomass[:, 1]),
        recent_catch_kg=layout.unpack(kept.recent_catch_kg),
    )


def _joined(parts: list[Any]) -> Any:
    """Batches of histories as one: arrays are joined, and anything else is the first's."""
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    if not is_dataclass(parts[0]):
        return parts[0]
    kind: Any = type(parts[0])
    return kind(*(_joined([getattr(part, f.name) for part in parts]) for f in fields(kind)))


def _uncaught(system: ReefSystem, biology: Biology, catch: Floats) -> list[str]:
    """Says where history fell short of the recorded catch."""
    schedule = CatchSchedule(system, biology)
    years, names = np.array(list(schedule.years)), list(system.settings.sectors)
    wanted_kg = np.array(
        [
            np.bincount(year.grounds.sector, year.target_kg.sum(axis=0), len(names))
            for year in schedule.years.values()
        ]
    )
    missed_kg = wanted_kg - catch[:, :, :, 0].sum(axis=-1)  # [history, year, sector]
    notes = []
    for sector, name in enumerate(names):
        short = missed_kg[:, :, sector] > _NOTABLE_SHORTFALL * wanted_kg[:, sector]
        if not short.any():
            continue
        worst_kg = (missed_kg[:, :, sector] * short).sum(axis=1).max()
        where = "The model"
        if len(catch) > 1:
            where = f"In {short.any(axis=1).sum()} of {len(catch)} random histories the model"
        notes.append(
            f"{where} could not take all the {name} catch of {biology.name} in "
            f"{listed(years[short.any(axis=0)], 5)}: {'up to ' * (len(catch) > 1)}"
            f"{worst_kg / 1000:,.1f} t, or {worst_kg / wanted_kg[:, sector].sum():.1%} of its "
            "total, was left out. The reefs where it was recorded were closed or held too few "
            "fish. Check those records, the past zoning and the depletion."
        )
    return notes


def _study_notes(system: ReefSystem) -> list[str]:
    settings, notes = system.settings, []
    if system.relative and len(settings.sectors) > 1 and not sectors_are_comparable(system):
        notes.append(
            "With no catch records, each sector is assumed to fish equally hard. To change that, "
            "give every sector a reference_effort in the same effort_unit."
        )
    first, last = settings.history.first_year, settings.years[-1]
    days = [day for catastrophe in settings.catastrophes for day in catastrophe.dates]
    if outside := [day for day in days if not first <= day.year <= last]:
        notes.append(
            f"Catastrophes on {listed(outside)} have no effect: the study runs from "
            f"{first} to {last}."
        )
    for name, species in settings.species.items():
        if species.growth_groups and any(own.growth for own in species.regions.values()):
            notes.append(
                f"In regions with their own growth, all the growth_groups of {name} follow it."
            )
        if species.flexible_sex_change and any(own.male for own in species.regions.values()):
            notes.append(f"For {name}, flexible_sex_change replaces the regions' own male curves.")
    return notes
