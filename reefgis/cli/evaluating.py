"""`demo`, `evaluate`, `preview` and `compare`: what does this closure do?"""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from reefgis.cli.closure_options import with_closure_options
from reefgis.cli.levers import lever_values, with_levers
from reefgis.cli.shared import Db, Json, Replicates, Seed, open_study, show
from reefgis.errors import InputError

DEMO_REPLICATES = 20

commands = typer.Typer()
Closures = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE...", help="The closure. Leave it out to try levers alone."),
]
ReplaceZoning = Annotated[
    bool, typer.Option("--replace-zoning", help="Use it in place of today's zones, not on top.")
]


@commands.command()
def demo(db: Db = "demo.gpkg", as_json: Json = False) -> None:
    """Make a synthetic study, and evaluate a proposal in it."""
    from reefgis.study.setup.demo import PROPOSAL, ensure_demo

    ensure_demo(db)
    with open_study(db) as study:
        comparison = study.evaluate(PROPOSAL, "proposal", replicates=DEMO_REPLICATES)
        location = study.database.label
    next_steps = (
        f"The study is {location}. Open it in QGIS to see the layer reef_changes, or make\n"
        f"a report: reefgis report {shlex.quote(location)} report.html"
    )
    show(comparison.to_dict(), f"{comparison.text()}\n\n{next_steps}", as_json)


@commands.command()
@with_closure_options
@with_levers
def evaluate(
    db: Db,
    levers: dict[str, Any],
    closure_options: dict[str, Any],
    files: Closures = None,
    name: Annotated[
        str | None, typer.Option(help="For the plan and scenario. Left out, the file's name.")
    ] = None,
    replace_zoning: ReplaceZoning = False,
    replicates: Replicates = None,
    seed: Seed = 1,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a plan and scenario of that name.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Store a closure, run it, and say what it does.

    It adds to today's zoning, and the run is deterministic, unless you say otherwise.
    """
    if not files and (name is None or not (levers or replace_zoning)):
        raise InputError("Give a closure file, or else a --name and some lever such as --effort.")
    with open_study(db) as study:
        comparison = study.evaluate(
            files or None,
            files[0].stem if files and name is None else str(name),
            replace_zoning=replace_zoning,
            replicates=replicates,
            seed=seed,
            levers=lever_values(levers),
            overwrite=overwrite,
            **closure_options,
        )
    show(comparison.to_dict(), comparison.text(), as_json)


@commands.command()
@with_closure_options
@with_levers
def preview(
    db: Db,
    levers: dict[str, Any],
    closure_options: dict[str, Any],
    files: Closures = None,
    name: Annotated[str, typer.Option(help="What the summary calls it.")] = "preview",
    replace_zoning: ReplaceZoning = False,
    replicates: Replicates = None,
    seed: Seed = 1,
    as_json: Json = False,
) -> None:
    """Say what a closure does, and store nothing."""
    with open_study(db) as study:
        result = study.preview(
            files or None,
            name,
            replace_zoning=replace_zoning,
            replicates=replicates,
            seed=seed,
            levers=lever_values(levers),
            **closure_options,
        )
    show(result.to_dict(), result.comparison.text(), as_json)


@commands.command()
def compare(
    db: Db,
    scenario: Annotated[str, typer.Argument(metavar="A", help="The scenario to judge.")],
    reference: Annotated[
        str | None, typer.Argument(metavar="[B]", help="Measure from this, not the baseline.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Say what scenario A changes, from their stored runs."""
    with open_study(db) as study:
        comparison = study.compare(scenario, reference)
    show(comparison.to_dict(), comparison.text(), as_json)
