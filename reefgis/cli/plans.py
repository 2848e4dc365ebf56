"""`reefgis plan`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from reefgis.cli.closure_options import with_closure_options
from reefgis.cli.shared import Db, Json, open_study, records, show, table_text

commands = typer.Typer()
plan = typer.Typer(help="Add, list, show, rename and remove zoning plans.")
commands.add_typer(plan, name="plan")


@plan.command()
@with_closure_options
def add(
    db: Db,
    name: str,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The closed zones.")],
    closure_options: dict[str, Any],
    on: Annotated[
        str | None, typer.Option(metavar="PLAN", help="Also hold this plan's zones.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Store a plan. It holds only its own files' zones, unless it is laid --on another."""
    with open_study(db) as study:
        added = study.add_plan(name, files, on=on, **closure_options)
    show(added, f"Added. {_sentence(added)}", as_json)


@plan.command("list")
def list_(db: Db, as_json: Json = False) -> None:
    """List the plans, and the share of reef that each closes."""
    with open_study(db) as study:
        plans = records(study.plans())
    show(plans, table_text(plans, "The study has no plans."), as_json)


@plan.command("show")
def show_(db: Db, name: str, as_json: Json = False) -> None:
    """Show where a plan came from, what was repaired, and what uses it."""
    with open_study(db) as study:
        found = study.plan(name)
    lines = [
        _sentence(found),
        f"Read from: {found['source']}",
        f"Used by: {', '.join(found['used_by']) or 'nothing'}",
        *(f"Note: {note}" for note in found["notes"]),
    ]
    show(found, "\n".join(lines), as_json)


@plan.command()
def rename(db: Db, name: str, new_name: str, as_json: Json = False) -> None:
    """Rename a plan. The scenarios that use it follow."""
    with open_study(db) as study:
        study.rename_plan(name, new_name)
    show({"name": new_name}, f"Plan {name!r} is now {new_name!r}.", as_json)


@plan.command()
def remove(db: Db, name: str, as_json: Json = False) -> None:
    """Remove a plan that nothing uses."""
    with open_study(db) as study:
        study.remove_plan(name)
    show({"removed": name}, f"Removed plan {name!r}.", as_json)


def _sentence(found: dict[str, Any]) -> str:
    laid_on = f", laid on {found['on']!r}," if found["on"] else ""
    return (
        f"Plan {found['name']!r}{laid_on} closes {found['closed_share']:.1%} of the reef habitat. "
        f"Own zones: {found['zones']:,}. Reefs touched: {found['reefs_touched']:,}."
    )
