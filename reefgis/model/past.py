"""Calibrates a fishery and simulates the histories that its replicates continue."""

import numpy as np

from reefgis.errors import listed
from reefgis.events import progress
from reefgis.model.calibration import DepletionFit, sectors_are_comparable
from reefgis.model.records import CatchSchedule
from reefgis.model.species_past import FAILED_SHARE, Historian, SpeciesPast
from reefgis.model.stored import Calibration, Histories
from reefgis.model.system import Biology, ReefSystem, system_of
from reefgis.model.threads import in_threads
from reefgis.model.types import Fishery, Floats, Past

_NOTABLE_SHARE = 2e-4


def calibrate(fishery: Fishery) -> Calibration:
    """Find each species' unfished size and catchability, without noise."""
    system = system_of(fishery)

    def fit(biology: Biology) -> tuple[float, SpeciesPast]:
        depletion = DepletionFit(system, biology)
        source: CatchSchedule | Floats
        if system.relative:
            scale, source = depletion.steady_effort()
        else:
            source = CatchSchedule(system, biology)
            scale = depletion.scale(source)
        return scale, Historian(system, biology, scale, source, None).simulate(np.arange(1))

    scales, pasts, notes = [], [], [*system.usual.notes, *_study_notes(system)]
    with progress("Calibrating to the past", len(system.biology)) as advance:
        for biology, (scale, past) in zip(
            system.biology, in_threads(fit, system.biology), strict=True
        ):
            scales.append(scale)
            pasts.append(past)
            notes += past.notes + _uncaught(system, biology, past)
            advance()
    return Calibration(
        scale=np.array(scales),
        beta=np.array([biology.beta[0] for biology in system.biology]),
        unfished_kg=np.array([past.biomass[0, 0] for past in pasts]),
        final_kg=np.array([past.final_kg[0] for past in pasts]),
        catchability=np.array([past.mean_catchability[0] for past in pasts]),
        reference_effort=system.usual.reference,
        uncaught_share=np.array([past.uncaught_share[0] for past in pasts]),
        relative=system.relative,
        warnings=tuple(dict.fromkeys(notes)),
    )


def simulate_histories(fishery: Fishery, calibration: Calibration, seed: int | None) -> Histories:
    """The noisy histories of `seed`, each with its own catchability, or the deterministic one."""
    system, noise = system_of(fishery), fishery.settings.noise
    count = 1 if seed is None else noise.histories

    def simulate(biology: Biology) -> tuple[SpeciesPast, list[str]]:
        catchability = calibration.catchability[biology.index]
        source = catchability if system.relative else CatchSchedule(system, biology)
        historian = Historian(system, biology, calibration.scale[biology.index], source, seed)
        past = historian.simulate(np.arange(count))
        return _checked(historian, past, calibration.uncaught_share[biology.index])

    pasts, warnings = [], []
    with progress("Simulating the past", len(system.biology)) as advance:
        for past, notes in in_threads(simulate, system.biology):
            pasts.append(past)
            warnings += notes
            advance()
    totals = Past(
        biomass=np.stack([past.biomass for past in pasts], axis=2),
        catch=np.stack([past.catch for past in pasts], axis=2),
        recorded_effort=np.tile(system.usual.recorded, (count, 1, 1)),
        implied_effort=np.stack([past.implied_effort for past in pasts], axis=2),
        catchability=np.stack([past.mean_catchability for past in pasts], axis=1),
    )
    return Histories(tuple(past.end for past in pasts), totals, tuple(warnings))


def _checked(
    historian: Historian, past: SpeciesPast, usual_share: Floats
) -> tuple[SpeciesPast, list[str]]:
    """Deals with histories that leave far more catch uncaught than the deterministic one."""
    name, count, redrawn, notes = historian.biology.name, len(past.biomass), 0, []
    if historian.system.settings.noise.redraw_failed_histories:
        past, redrawn = historian.redraw_failures(past, usual_share)
    if redrawn:
        notes.append(
            f"In {redrawn} of {count} random histories, {name} ran too low to give the recorded "
            "catch, so other histories were drawn in their place."
        )
    failed = (past.uncaught_share - usual_share).max(axis=1) > FAILED_SHARE
    if failed.any():
        notes.append(
            f"{failed.sum()} of {count} random histories could not take all the recorded catch of "
            f"{name}, missing up to {past.uncaught_share.max():.0%} of a sector's total. They "
            "widen the ranges, and their catch rates are too high."
        )
    return past, notes


def _uncaught(system: ReefSystem, biology: Biology, past: SpeciesPast) -> list[str]:
    """Says where the deterministic history fell short of the recorded catch."""
    notes = []
    for sector, name in enumerate(system.settings.sectors):
        share, yearly_kg = past.uncaught_share[0, sector], past.uncaught_kg[0, :, sector]
        if share > _NOTABLE_SHARE:
            years = np.compress(yearly_kg > 0.01 * yearly_kg.max(), system.settings.history.years)
            notes.append(
                f"The model could not take all the recorded {name} catch of {biology.name}: "
                f"{yearly_kg.sum() / 1000:,.1f} t ({share:.2%}) was left out, in "
                f"{listed(years, 5)}. Its reefs were closed or held too few fish. Check those "
                "records, the past zoning and the depletion."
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
