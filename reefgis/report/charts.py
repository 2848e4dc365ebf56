"""The report's charts of results over time, and of harvest against biomass."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from reefgis.analysis.narrative import Facts, find
from reefgis.analysis.wording import sector_label, species_label
from reefgis.report.content import ScenarioResults
from reefgis.report.style import COLOURS, GREY, INK, chart, line_with_band
from reefgis.settings.objectives import ALL_SECTORS
from reefgis.settings.study import StudySettings

_STOCK, _CATCH, _RATE = COLOURS[0], COLOURS[1], COLOURS[2]
_SIGNED_PERCENT = FuncFormatter(lambda value, _: f"{round(value, 6):+g}%" if value else "0")
_PLAIN_NUMBER = FuncFormatter(lambda value, _: f"{round(value, 9):,g}")


def _subjects(facts: Facts) -> list[tuple[str, str | None, str, str]]:
    """The title, sector, quantity and colour of the three curves that tell the story."""
    main = facts["main_sector"]
    return [
        ("Spawning stock", None, "spawning_biomass", _STOCK),
        ("Catch, all sectors", ALL_SECTORS, "catch", _CATCH),
        (f"{facts['sectors'][main]} catch rate", main, "cpue", _RATE),
    ]


def _draw(axes: Axes, facts: Facts, band: dict[str, Any], scale: float = 1, **line: Any) -> None:
    mean, low, high = (scale * np.array(band[key], float) for key in ("mean", "p05", "p95"))
    line_with_band(axes, facts["years"], mean, low, high, **line)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))


def _mark_no_change(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.yaxis.set_major_formatter(_SIGNED_PERCENT)


def levels(facts: Facts) -> Figure:
    """Each species' stock, catch and catch rate under the scenario and its baseline."""
    species = facts["species"]
    with chart(height_in=0.3 + 1.65 * len(species)) as figure:
        grid = figure.subplots(len(species), 3, squeeze=False)
        for row, (name, label) in zip(grid, species.items(), strict=True):
            for axes, (title, sector, quantity, _) in zip(row, _subjects(facts), strict=True):
                curve = find(facts["curves"], name, sector, quantity)
                scale, unit = (0.001, "tonnes") if curve["unit"] == "kg" else (1, curve["unit"])
                _draw(axes, facts, curve["baseline"], scale, color=GREY, linestyle="--")
                if facts["scenario"] != facts["baseline"]:
                    _draw(axes, facts, curve["scenario"], scale, color=COLOURS[0])
                axes.set_title(f"{_short(label, 30)}\n{_short(title, 30)}", fontsize=8.5)
                axes.set(ylabel=unit, ylim=(0, 1.08 * axes.get_ylim()[1]))
                axes.yaxis.set_major_formatter(_PLAIN_NUMBER)
        lines = grid[0, 0].get_lines()
        names = [_short(facts[key], 50) for key in ("baseline", "scenario")][: len(lines)]
        figure.legend(lines, names, loc="outside lower center", ncols=2)
    return figure


def changes(panels: Sequence[tuple[str, Facts, str]], columns: int) -> Figure:
    """The yearly change from the baseline, for each (title, comparison, species)."""
    rows, many = math.ceil(len(panels) / columns), columns > 3
    with chart(height_in=0.5 + rows * (1.45 if many else 2.1)) as figure:
        grid = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
        for axes in grid[len(panels) :]:
            axes.set_axis_off()
        for axes, (title, facts, species) in zip(grid, panels, strict=False):
            for label, sector, quantity, colour in _subjects(facts):
                band = find(facts["curves"], species, sector, quantity)["change_pct"]
                style = "--" if quantity == "cpue" else "-"
                _draw(axes, facts, band, color=colour, linestyle=style, label=label)
            _mark_no_change(axes)
            axes.set_title(_short(title, 90 // columns), fontsize=7.5 if many else 8.5)
            if many:
                axes.set_xticks(facts["years"][:: max(len(facts["years"]) - 1, 1)])
                axes.tick_params(labelsize=7)
        figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def harvest_against_biomass(scenarios: Sequence[ScenarioResults]) -> Figure:
    """The long-run trade-off, with each scenario marked by its number in the report."""
    species = scenarios[0].facts["species"]
    columns = min(len(species), 2)
    rows = math.ceil(len(species) / columns)
    with chart(height_in=3.3 * rows) as figure:
        grid = figure.subplots(rows, columns, squeeze=False).ravel()
        for axes in grid[len(species) :]:
            axes.set_axis_off()
        for axes, (name, label) in zip(grid, species.items(), strict=False):
            points = [_draw_trade_off(axes, s, name, len(scenarios) <= 4) for s in scenarios]
            _mark_no_change(axes)
            axes.axvline(0, color=GREY, linewidth=0.8)
            axes.xaxis.set_major_formatter(_SIGNED_PERCENT)
            axes.xaxis.set_major_locator(MaxNLocator(5))
            axes.margins(0.1)
            axes.set(title=label, xlabel="Change in whole stock", ylabel="Change in catch")
            _number_points(axes, np.array(points))
    return figure


def _draw_trade_off(
    axes: Axes, scenario: ScenarioResults, species: str, with_path: bool
) -> tuple[float, float]:
    facts, keys = scenario.facts, ((None, "total_biomass"), (ALL_SECTORS, "catch"))
    ends = ("change_pct", "change_pct_p05", "change_pct_p95")
    (x, *x_band), (y, *y_band) = (
        np.array([find(facts["changes"], species, *key, "long_run")[end] for end in ends], float)
        for key in keys
    )
    colour = INK if scenario.is_baseline else COLOURS[0]
    if with_path and not scenario.is_baseline:
        path = [find(facts["curves"], species, *key)["change_pct"]["mean"] for key in keys]
        xs, ys = np.array(path, float)
        axes.plot(xs, ys, ".-", color=COLOURS[5], linewidth=0.8, markersize=3)
        first_year = str(facts["years"][0])
        axes.annotate(first_year, (xs[0], ys[0]), (4, 3), textcoords="offset points", color=GREY)
    axes.plot(x_band, [y, y], [x, x], y_band, color=colour, linewidth=0.9, alpha=0.5)
    axes.plot(x, y, "s" if scenario.is_baseline else "o", color=colour, markersize=4.5)
    return x, y


def _number_points(axes: Axes, points: np.ndarray) -> None:
    """Put each number on the side of its point where it has most room."""
    size_pt = np.array([210, 185]) / [np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())]
    angles = np.radians([45, 135, -45, -135, 90, 0, -90, 180])
    offsets = 9 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    taken = [point * size_pt for point in points if np.isfinite(point).all()]
    for number, point in enumerate(points):
        if np.isfinite(point).all():
            spots = point * size_pt + offsets
            room = (
                np.linalg.norm(spots[:, None] - np.array(taken), axis=-1).clip(max=14).sum(axis=1)
            )
            best = int(room.round(3).argmax())
            taken.append(spots[best])
            place: Any = {"textcoords": "offset points", "ha": "center", "va": "center"}
            axes.annotate(str(number), point, offsets[best], fontsize=7.5, **place)


def catch_rate_fit(recorded: pd.DataFrame, settings: StudySettings) -> Figure:
    """`recorded` holds the rows of run_catch that have a recorded catch rate."""
    species, sectors = recorded.species.unique(), recorded.sector.unique()
    with chart(height_in=0.3 + 1.7 * len(species)) as figure:
        grid = figure.subplots(len(species), len(sectors), squeeze=False)
        for row, name in zip(grid, species, strict=True):
            for axes, sector in zip(row, sectors, strict=True):
                years = recorded[(recorded.species == name) & (recorded.sector == sector)]
                line_with_band(axes, years.year, years.cpue, years.cpue_p05, years.cpue_p95)
                axes.plot(years.year, years.recorded_cpue, "o", color=INK, markersize=2.5)
                names = species_label(settings, name), sector_label(settings, sector)
                axes.set_title("\n".join(_short(text, 30) for text in names), fontsize=8.5)
                unit = settings.sectors[sector].effort_unit.removesuffix("s")
                axes.set(ylabel=f"kg per {unit}", ylim=(0, 1.1 * axes.get_ylim()[1]))
                axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        lines = grid[0, 0].get_lines()
        figure.legend(lines, ["Model", "Recorded"], loc="outside lower center", ncols=2)
    return figure


def _short(text: str, letters: int) -> str:
    return (
        text
        if len(text) <= letters
        else textwrap.fill(text, letters, max_lines=2, placeholder="...")
    )
