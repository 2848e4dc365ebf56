"""A scenario: a zoning plan and the other levers of management, each free to change by year."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, model_validator

from reefgis.settings.base import (
    Name,
    NonNegative,
    Number,
    Positive,
    Settings,
    Share,
    Whole,
    Year,
    merged,
)
from reefgis.settings.seasons import SeasonalClosure
from reefgis.settings.species import Logistic, Species

EffortRule = Literal["by-port", "ranked", "vessels"]
EffortMultiplier = Annotated[Number, Field(ge=0, le=20)]
NO_PLAN = ""
Rules = TypeVar("Rules", bound=Settings)


class Quota(Settings):
    """Hold the catch: each year's effort is whatever takes this much of one species."""

    species: Name
    catch_t: Positive | None = None
    """Retained catch. Left out, it is the sector's catch in the last year of history."""
    max_effort: Annotated[EffortMultiplier, Field(gt=0)] = 3
    """The cap on effort, as a multiple of the reference effort."""


class SectorLevers(Settings):
    """Levers that act on fishers. One that is left out keeps its earlier value."""

    effort: EffortMultiplier | None = None
    """A multiple of the reference effort."""
    displaced: Share | None = None
    """The share of effort shut out by zones that fishes elsewhere. The rest leaves."""
    closed_seasons: tuple[SeasonalClosure, ...] | None = None
    season_effort_moved: Share | None = None
    """The share of effort lost to closed seasons that moves to open days."""
    infringement: Share | None = None
    """The share of their effort that closed reefs keep."""
    infringement_decay_km: NonNegative | None = None
    """Infringement falls by a factor of e this far inside a boundary. 0 turns it off."""
    infringement_change_per_year: Annotated[Number, Field(gt=-1, le=1)] | None = None
    """Relative change in infringement for each year that a reef has been closed."""


class OneSectorLevers(SectorLevers):
    quota: Quota | Literal[False] | None = None
    """`false` ends an earlier quota."""


class SpeciesLevers(Settings):
    """Levers that act on which fish are caught and kept. A size of 0 means no limit."""

    min_size_mm: NonNegative | None = None
    max_size_mm: NonNegative | None = None
    selectivity: Logistic | None = None


class Rotation(Settings):
    """Plans that take turns, from the year in which the rotation is set."""

    plans: Annotated[tuple[Name, ...], Field(min_length=2)]
    years_each: Annotated[Whole, Field(ge=1)]


class Levers(SectorLevers, SpeciesLevers):
    """Levers for every sector and species, with exceptions for named ones."""

    plan: str | None = None
    """The zoning plan. An empty name means no zones at all."""
    rotation: Rotation | None = None
    sectors: dict[Name, OneSectorLevers] = Field(default_factory=dict)
    species: dict[Name, SpeciesLevers] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_zoning(self) -> Self:
        if self.plan is not None and self.rotation is not None:
            raise ValueError("give either plan or rotation, not both")
        return self


class Change(Levers):
    year: Year
    """The levers take these values from the start of this year."""


class SectorRules(Settings):
    """Every lever's value for one sector in one year."""

    effort: float = 1
    displaced: float = 1
    closed_seasons: tuple[SeasonalClosure, ...] = ()
    season_effort_moved: float = 0
    infringement: float = 0.05
    infringement_decay_km: float = 0
    infringement_change_per_year: float = 0
    quota: Quota | Literal[False] = False


class SpeciesRules(Settings):
    """Every lever's value for one species in one year."""

    min_size_mm: float
    max_size_mm: float
    selectivity: Logistic


class Scenario(Levers):
    """The levers at the start of the projection, and their later changes."""

    description: str = ""
    effort_rule: EffortRule = "by-port"
    changes: tuple[Change, ...] = ()

    @model_validator(mode="after")
    def _changes_in_order(self) -> Self:
        years = [change.year for change in self.changes]
        if years != sorted(set(years)):
            raise ValueError("list changes in order of year, with each year once")
        return self

    def steps(self, until_year: int | None = None) -> Iterator[Levers]:
        """The opening levers, then each change up to `until_year`. The last word wins."""
        yield self
        yield from (c for c in self.changes if until_year is None or c.year <= until_year)

    def sector_rules(self, sector: str, year: int) -> SectorRules:
        rules = SectorRules()
        for step in self.steps(year):
            rules = _updated(_updated(rules, step), step.sectors.get(sector))
        return rules

    def species_rules(self, name: str, species: Species, year: int) -> SpeciesRules:
        rules = SpeciesRules(**{key: getattr(species, key) for key in SpeciesRules.model_fields})
        for step in self.steps(year):
            rules = _updated(_updated(rules, step), step.species.get(name))
        return rules

    def plan_in(self, year: int, first_year: int) -> str:
        """The plan in force in `year`, of a projection that starts in `first_year`."""
        plan = NO_PLAN
        for step in self.steps(year):
            if step.rotation is not None:
                turn = (year - getattr(step, "year", first_year)) // step.rotation.years_each
                plan = step.rotation.plans[turn % len(step.rotation.plans)]
            elif step.plan is not None:
                plan = step.plan
        return plan

    def plans(self) -> list[str]:
        """Every plan that the scenario names."""
        names: list[str | None] = []
        for step in self.steps():
            names += step.rotation.plans if step.rotation else [step.plan]
        return [name for name in dict.fromkeys(names) if name]

    def same_levers(self, other: "Scenario") -> bool:
        return self.model_copy(update={"description": other.description}) == other

    def with_plans_renamed(self, new_names: Mapping[str, str]) -> Self:
        values = self.to_dict()
        for step in [values, *values["changes"]]:
            if "plan" in step:
                step["plan"] = new_names.get(step["plan"], step["plan"])
            if "rotation" in step:
                step["rotation"]["plans"] = [new_names.get(p, p) for p in step["rotation"]["plans"]]
        return self.parse(values)

    def changed(self, changes: Mapping[str, Any], source: str = "") -> Self:
        """A copy with `changes`. A lever set for all also drops the old exceptions to it."""
        values = self.to_dict()
        for exceptions in (*values["sectors"].values(), *values["species"].values()):
            for lever in changes:
                exceptions.pop(lever, None)
        if "plan" in changes or "rotation" in changes:
            values.pop("plan", None)
            values.pop("rotation", None)
        return self.parse(merged(values, changes), source)


def _updated(rules: Rules, levers: Settings | None) -> Rules:
    values = {key: getattr(levers, key, None) for key in type(rules).model_fields}
    return rules.model_copy(update={k: v for k, v in values.items() if v is not None})
