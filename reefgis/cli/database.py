"""Commands on the database itself: sql, copy and upgrade."""

import csv
import io
from dataclasses import asdict
from typing import Annotated, Any

import typer

from reefgis.cli.shared import Db, Json, show, table_text

commands = typer.Typer()

WIDEST_CELL = 80


@commands.command()
def sql(
    db: Db,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="One SQL statement.")],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with every digit.")] = False,
    write: Annotated[bool, typer.Option("--write", help="Allow it to change the study.")] = False,
    as_json: Json = False,
) -> None:
    """Ask the study a question in SQL."""
    from reefgis.db.answers import records
    from reefgis.db.database import Database

    if as_csv and as_json:
        raise typer.BadParameter("Give either --csv or --json.")
    with Database.open(db) as database:
        answer = database.query(query, write)
    names, rows = records(answer)
    if as_json:
        text = ""
    elif as_csv:
        text = _csv_text(names, rows)
    elif names:
        text = table_text([{name: _shortened(row[name]) for name in names} for row in rows])
    else:
        text = f"Done. Rows changed: {answer.changed:,}."
    show(rows, text, as_json)


@commands.command()
def copy(
    db: Db,
    to: Annotated[str, typer.Argument(metavar="TO", help="A new .gpkg file or PostGIS schema.")],
    as_json: Json = False,
) -> None:
    """Copy a whole study to or from PostGIS, or make a backup."""
    from reefgis.db.copying import copy_study

    label = copy_study(db, to)
    show({"study": label}, f"Copied the study to {label}.", as_json)


@commands.command()
def upgrade(
    db: Db,
    backup: Annotated[
        str | None,
        typer.Option(metavar="TO", help="Where to put the backup. By default, a new .gpkg file."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Bring a study from an older reefgis up to date, after backing it up."""
    from reefgis.db.upgrading import upgrade_study

    done = upgrade_study(db, backup)
    if done.backup:
        text = f"Upgraded {done.study} to format {done.new_format}. Its backup is {done.backup}."
    else:
        text = f"{done.study} is up to date (format {done.new_format})."
    show(asdict(done), text, as_json)


def _csv_text(names: list[str], rows: list[dict[str, Any]]) -> str:
    from reefgis.db.answers import not_a_formula

    lines = []
    for values in (names, *(row.values() for row in rows)):
        line = io.StringIO()
        csv.writer(line).writerow(map(not_a_formula, values))
        lines.append(line.getvalue().removesuffix("\r\n"))
    return "\n".join(lines)


def _shortened(value: Any) -> Any:
    too_long = isinstance(value, str) and len(value) > WIDEST_CELL
    return value[: WIDEST_CELL - 3] + "..." if too_long else value
