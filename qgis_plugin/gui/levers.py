"""Every lever of a scenario, and how a list of rules becomes the engine's scenario settings."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from qgis.PyQt.QtWidgets import QLabel

from ..errors import Problem
from .fields import MONTHS, Amount, Day, Several, Table
from .widgets import Combo

Info = dict[str, Any]


@dataclass(frozen=True)
class Lever:
    title: str
    key: str
    scope: str
    """What it may be set apart for: "sectors", "species", or nothing."""
    editor: Callable[[Info], Any]
    help: str
    for_one_only: bool = False


@dataclass(frozen=True)
class Rule:
    lever: Lever
    value: Any
    target: str | None = None
    year: int | None = None


class Fixed(QLabel):
    """For a lever with nothing to set."""

    def __init__(self, value: Any) -> None:
        super().__init__()
        self._value = value

    def value(self) -> Any:
        return self._value

    def set_value(self, value: Any) -> None:
        pass


def named(info: Info, kind: str) -> list[tuple[str, str]]:
    """The study's species, sectors or plans, as (label, name)."""
    return [(item.get("label") or item["name"], item["name"]) for item in info[kind]]


def _size(start: float, blank: str = "") -> Amount:
    return Amount("mm", (0, 5000), start, 10, blank)


def _share(unit: str, start: float) -> Callable[[Info], Amount]:
    return lambda info: Amount(unit, (0, 100), start, 5)


def _new_moons(info: Info) -> Table:
    months = Several(zip(MONTHS, range(1, 13)), "months…")
    within = Combo([("centred", False), ("within the month", True)])
    return Table(
        ("days", Amount("days", (1, 28), 9)),
        "in",
        ("new_moon_months", months),
        ("within_month", within),
    )


def _quota(info: Info) -> Table:
    return Table(
        ("species", Combo(named(info, "species"))),
        ("catch_t", Amount("t", (1, 1e6), 100, 10, "today's catch")),
        "effort up to",
        ("max_effort", Amount("%", (1, 2000), 3, 10)),
    )


def _rotation(info: Info) -> Table:
    plans = Several(named(info, "plans"), "two or more plans…")
    return Table(("plans", plans), "for", ("years_each", Amount("years each", (1, 100), 5)))


LEVERS = (
    Lever(
        "Fishing effort", "effort", "sectors",
        lambda info: Amount("% of reference effort", (0, 2000), 1, 5),
        "The reference is the effort of recent years, unless the study sets another.",
    ),
    Lever(
        "Closed season, by date", "closed_seasons", "sectors",
        lambda info: Table(("start", Day("10-01")), "to", ("end", Day("11-30"))),
        "No fishing on these days of each year. Several seasons from the same year add up.",
    ),
    Lever(
        "Closed season, at new moon", "closed_seasons", "sectors", _new_moons,
        "No fishing around the first new moon of these months.",
    ),
    Lever(
        "No closed season", "closed_seasons", "sectors", lambda info: Fixed(None),
        "Ends the closed seasons in force until then.",
    ),
    Lever(
        "Effort moved out of closed seasons", "season_effort_moved", "sectors",
        _share("% fishes on open days", 0.5), "The rest of the closed days' effort is lost.",
    ),
    Lever(
        "Displaced effort", "displaced", "sectors", _share("% fishes elsewhere", 1),
        "Of the effort that zones shut out, the rest leaves the fishery.",
    ),
    Lever(
        "Catch quota", "quota", "sectors", _quota,
        "Each year's effort is whatever takes this catch, up to the cap.", for_one_only=True,
    ),
    Lever(
        "No catch quota", "quota", "sectors", lambda info: Fixed(False),
        "Ends the quota in force until then.", for_one_only=True,
    ),
    Lever(
        "Minimum size", "min_size_mm", "species", lambda info: _size(380),
        "Smaller fish are released. 0 means no limit.",
    ),
    Lever(
        "Maximum size", "max_size_mm", "species", lambda info: _size(600),
        "Larger fish are released. 0 means no limit.",
    ),
    Lever(
        "Gear selectivity", "selectivity", "species",
        lambda info: Table("half at", ("l50_mm", _size(320)), "95% at", ("l95_mm", _size(380))),
        "The lengths at which the gear catches half, and nearly all, of the fish it meets.",
    ),
    Lever(
        "Infringement", "infringement", "sectors", _share("% of effort stays", 0.05),
        "Closed reefs keep this share of their fishing.",
    ),
    Lever(
        "Infringement, by distance", "infringement_decay_km", "sectors",
        lambda info: Amount("km", (0, 1000), 2, decimals=1),
        "Infringement falls to about a third this far inside a boundary. 0 turns this off.",
    ),
    Lever(
        "Infringement, over time", "infringement_change_per_year", "sectors",
        lambda info: Amount("% a year", (-99, 100), -0.1),
        "How infringement grows or shrinks for each year that a reef has been closed.",
    ),
    Lever(
        "Switch to a saved plan", "plan", "",
        lambda info: Combo([*named(info, "plans"), ("No zones at all", "")]),
        "For closures in phases. From that year, the saved plan replaces all other zones.",
    ),
    Lever(
        "Rotate saved plans", "rotation", "", _rotation,
        "From that year, the saved plans take turns, and replace all other zones.",
    ),
)  # fmt: skip
LEVERS_BY_TITLE = {lever.title: lever for lever in LEVERS}
EFFORT_RULES = (
    ("As in the baseline", None),
    ("Spread out from each port", "by-port"),
    ("To the reefs ranked best", "ranked"),
    ("Vessel by vessel", "vessels"),
)


def scenario_settings(rules: Iterable[Rule]) -> dict[str, Any]:
    """The rules in the form of a scenario's TOML file."""
    opening: dict[str, Any] = {}
    changes: dict[int, dict[str, Any]] = {}
    for rule in rules:
        table = changes.setdefault(rule.year, {"year": rule.year}) if rule.year else opening
        if rule.target:
            table = table.setdefault(rule.lever.scope, {}).setdefault(rule.target, {})
        _enter(table, rule)
    if changes:
        opening["changes"] = [changes[year] for year in sorted(changes)]
    return opening


def _enter(table: dict[str, Any], rule: Rule) -> None:
    key, value = rule.lever.key, rule.value
    if key == "closed_seasons":
        if value and value.get("new_moon_months") == []:
            raise Problem("Tick the months of the closed season at new moon.")
        table.setdefault(key, []).extend([value] if value else [])
    elif key in table:
        raise Problem(f"“{rule.lever.title}” is set twice for the same year. Remove one of them.")
    elif key == "rotation" and len(value["plans"]) < 2:
        raise Problem("Tick at least two plans to rotate. Each evaluated closure is a saved plan.")
    else:
        table[key] = value
