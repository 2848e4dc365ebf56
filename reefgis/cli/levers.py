"""The flags that set a scenario's levers, declared once for every command that takes them."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from reefgis.cli.closure_options import flag, gathering
from reefgis.errors import InputError

_LEVERS = "Levers"
LEVER_FLAGS = {
    "effort": flag(float | None, "--effort", "A multiple of the reference effort.", _LEVERS, "X"),
    "min_size_mm": flag(float | None, "--min-size-mm", "0 for no limit.", _LEVERS, "N"),
    "max_size_mm": flag(float | None, "--max-size-mm", "0 for no limit.", _LEVERS, "N"),
    "displaced": flag(
        float | None, "--displaced", "Of effort shut out, what fishes elsewhere.", _LEVERS, "SHARE"
    ),
    "infringement": flag(
        float | None, "--infringement", "Of their effort, what closed reefs keep.", _LEVERS, "SHARE"
    ),
    "effort_rule": flag(
        str | None, "--effort-rule", "by-port, ranked or vessels.", _LEVERS, "RULE"
    ),
    "description": flag(str | None, "--description", "A note on the scenario.", _LEVERS),
    "levers_file": flag(Path | None, "--from", "A TOML file of levers.", _LEVERS, "FILE.toml"),
    "assignments": flag(
        list[str] | None, "--set", "Any lever: sectors.charter.effort=0.5", _LEVERS, "KEY=VALUE"
    ),
}
with_levers = gathering(LEVER_FLAGS, into="levers")
with_plan_and_levers = gathering(
    {"plan": flag(str | None, "--plan", 'The zoning plan; "" for none.', _LEVERS), **LEVER_FLAGS},
    into="levers",
)


def lever_values(levers: dict[str, Any]) -> Path | dict[str, Any]:
    values = dict(levers)
    return laid_over(values.pop("levers_file", None), values.pop("assignments", ()), values)


def laid_over(
    file: Path | None, assignments: Iterable[str], values: dict[str, Any]
) -> Path | dict[str, Any]:
    """A TOML file, with `values` and each KEY=VALUE laid over it. Text needs no quotes.

    Where nothing is laid over it, the file itself is passed on, so that errors can name it.
    """
    from reefgis.inputs.toml_files import read_toml
    from reefgis.settings.base import merged

    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        try:
            table = tomllib.loads(f"{key}{equals}0")
        except tomllib.TOMLDecodeError:
            raise InputError(
                f"Cannot read {assignment!r}. Write KEY=VALUE, such as history.depletion=0.4."
            ) from None
        values = merged(values, _filled(table, _value(value)))
    return merged(read_toml(file), values) if file and values else file or values


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def _filled(table: Any, value: Any) -> Any:
    if not isinstance(table, dict):
        return value
    return {key: _filled(inner, value) for key, inner in table.items()}
