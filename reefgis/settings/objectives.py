"""What results are measured against, and what stakeholders want of them."""

from typing import Annotated

from pydantic import Field

from reefgis.settings.base import Name, Positive, Settings, Whole, Year, YearSpan


class IndicatorSettings(Settings):
    window_years: Annotated[Whole, Field(ge=1)] = 5
    """Long-run results are means over this many final years."""
    biomass_year: Year | None = None
    """The reference for biomass on open reefs. Left out, it is the last year of history."""
    cpue_years: YearSpan | None = None
    quota_t: dict[Name, Positive] = Field(default_factory=dict)
    """The reference for each species' harvest."""


class Objective(Settings):
    name: Name
