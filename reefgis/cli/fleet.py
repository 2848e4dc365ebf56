"""The commands that show, import and fit the fleet of the effort rule "vessels"."""

from pathlib import Path
from typing import Annotated, Any

import typer

from reefgis.cli.closure_options import FILE_FLAGS, gathering
from reefgis.cli.shared import Db, Json, open_study, show, table_text
from reefgis.errors import InputError

commands = typer.Typer()
fleet = typer.Typer(
    help="Show, import and fit the vessels of the main sector.", no_args_is_help=True
)
commands.add_typer(fleet, name="fleet")

with_table_options = gathering({k: v for k, v in FILE_FLAGS.items() if k != "crs"}, into="options")
Save = Annotated[bool, typer.Option("--save", help="Keep the result in the study.")]


@fleet.command("show")
def show_fleet(
    db: Db,
    out: Annotated[Path | None, typer.Option(help="Also write the vessels to this CSV.")] = None,
    as_json: Json = False,
) -> None:
    """Show the fleet by port, and what is assumed of it."""
    from reefgis.study.setup.fleet_setup import describe_fleet

    with open_study(db) as study:
        _show_fleet(describe_fleet(study.database, out), as_json)


@fleet.command("import")
@with_table_options
def import_vessels(
    db: Db,
    file: Annotated[
        Path, typer.Argument(help="Rows of vessel, port, trip_days, trips_per_year and lines.")
    ],
    options: dict[str, Any],
    trim_to: Annotated[
        float | None,
        typer.Option(metavar="LINE_DAYS", help="Take a line from random vessels, down to this."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Replace the fleet with the vessels in a table."""
    from reefgis.study.setup.fleet_setup import set_fleet

    with open_study(db) as study:
        _show_fleet(set_fleet(study.database, file, trim_to, **options), as_json)


@fleet.command()
def remove(db: Db, as_json: Json = False) -> None:
    """Remove the imported vessels, and go back to a synthetic fleet."""
    from reefgis.study.setup.fleet_setup import set_fleet

    with open_study(db) as study:
        _show_fleet(set_fleet(study.database, None), as_json)


@fleet.command()
@with_table_options
def assign(
    db: Db,
    file: Annotated[Path, typer.Argument(help="Effort by region, or by south and north limits.")],
    options: dict[str, Any],
    save: Save = False,
    as_json: Json = False,
) -> None:
    """Move vessels between ports to match a known pattern of effort."""
    from reefgis.study.setup.fleet_setup import assign_fleet

    with open_study(db) as study:
        result = assign_fleet(study.database, file, save, **options)
    whose = "the synthetic fleet's" if result["synthetic"] else "the fleet's"
    errors = (
        f"The errors in {whose} shares by area add up to {result['error_after']:.1%}, against "
        f"{result['error_before']:.1%} before."
    )
    tables = table_text(result["ports"]), table_text(result["areas"])
    _show(result, [*tables, f"{errors} {_saved(save)}"], as_json)


@fleet.command()
@with_table_options
def fit(
    db: Db,
    logbook: Annotated[
        Path, typer.Argument(help="Rows of vessel, date, reef, lines and kg of each species.")
    ],
    options: dict[str, Any],
    fleet_catch: Annotated[
        Path | None, typer.Option(help="The whole fleet's kg by year, month and reef.")
    ] = None,
    vessels_out: Annotated[
        Path | None, typer.Option(help="Write the logbooks' vessels to this CSV, to import.")
    ] = None,
    save: Save = False,
    as_json: Json = False,
) -> None:
    """Refit the skippers' habits to daily trip logbooks."""
    from reefgis.study.setup.fleet_setup import refit_fleet

    with open_study(db) as study:
        result = refit_fleet(study.database, logbook, fleet_catch, save, vessels_out, **options)
    counts = "Fitted to {vessels:,} vessels, {trips:,} trips and {moves:,} moves.".format(**result)
    bands = [
        f"Trips from {port} start between latitudes {south:g} and {north:g}."
        for port, (south, north) in result["latitude_bands"].items()
    ]
    notes = "\n".join([*bands, *result["notes"], _saved(save)])
    _show(result, [counts, table_text(result["estimates"]), notes], as_json)


@fleet.command()
def results(db: Db, scenario: str, as_json: Json = False) -> None:
    """Say which ports lose under a scenario, and where their effort goes."""
    from reefgis.study.outputs.fleet_results import fleet_results

    with open_study(db) as study:
        result = fleet_results(study.database, scenario)
    if result is None:
        raise InputError(
            f"{scenario!r} was not run vessel by vessel. Give it --effort-rule vessels with "
            "`reefgis scenario set`, and run it with --replicates."
        )
    show(result, result["text"], as_json)


def _show_fleet(result: dict[str, Any], as_json: bool) -> None:
    _show(result, ["\n".join(result["assumptions"]), table_text(result["ports"])], as_json)


def _show(result: dict[str, Any], paragraphs: list[str], as_json: bool) -> None:
    text = "\n\n".join(paragraphs)
    show(result | {"text": text}, text, as_json)


def _saved(save: bool) -> str:
    return "Saved to the study." if save else "Nothing was saved: add --save to keep this."
