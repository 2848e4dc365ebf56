"""`reefgis scenario` and `reefgis settings`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from reefgis.cli.levers import laid_over, lever_values, with_plan_and_levers
from reefgis.cli.shared import Db, Json, open_study, records, show, table_text
from reefgis.errors import InputError
from reefgis.files import replacing

commands = typer.Typer()
scenario = typer.Typer(help="Add, change, list, show, rename and remove scenarios.")
settings = typer.Typer(help="Show or change the study's species, sectors and history.")
commands.add_typer(scenario, name="scenario")
commands.add_typer(settings, name="settings")
Out = Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write it to this file.")]


@scenario.command()
@with_plan_and_levers
def add(
    db: Db,
    levers: dict[str, Any],
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    as_json: Json = False,
) -> None:
    """Add a copy of the baseline with other levers or, with no NAME, a whole grid --from a file."""
    with open_study(db) as study:
        if name is not None:
            study.add_scenario(name, lever_values(levers))
            names = [name]
        elif list(levers) == ["levers_file"]:
            names = study.add_scenarios(levers["levers_file"])
        else:
            raise InputError("Give the scenario a NAME, or give only --from and a file's grid.")
    show({"scenarios": names}, f"Added {_named(names)}. Next: reefgis run", as_json)


@scenario.command("set")
@with_plan_and_levers
def set_(
    db: Db,
    levers: dict[str, Any],
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...")] = None,
    every: Annotated[bool, typer.Option("--all", help="Change every scenario.")] = False,
    as_json: Json = False,
) -> None:
    """Change the levers of scenarios. Their results become stale."""
    if bool(names) == every or not levers:
        raise InputError("Name the scenarios or give --all, and give a lever such as --effort.")
    with open_study(db) as study:
        changed = study.change_scenarios(names or None, lever_values(levers))
    show({"scenarios": changed}, f"Changed {_named(changed)}.", as_json)


@scenario.command("list")
def list_(db: Db, as_json: Json = False) -> None:
    """List the scenarios and their newest runs."""
    with open_study(db) as study:
        scenarios = records(study.scenarios())
    show(scenarios, table_text(scenarios), as_json)


@scenario.command("show")
def show_scenario(db: Db, name: str, out: Out = None, as_json: Json = False) -> None:
    """Print a scenario's levers as TOML, which --from reads back."""
    with open_study(db) as study:
        _show_toml(study.scenario(name).to_dict(), out, as_json)


@scenario.command()
def rename(db: Db, name: str, new_name: str, as_json: Json = False) -> None:
    """Rename a scenario. Its results follow."""
    with open_study(db) as study:
        study.rename_scenario(name, new_name)
    show({"name": new_name}, f"Scenario {name!r} is now {new_name!r}.", as_json)


@scenario.command()
def remove(db: Db, name: str, as_json: Json = False) -> None:
    """Remove a scenario and its results. Its plan stays."""
    with open_study(db) as study:
        study.remove_scenario(name)
    show({"removed": name}, f"Removed scenario {name!r} and its results.", as_json)


@settings.command("show")
def show_settings(db: Db, out: Out = None, as_json: Json = False) -> None:
    """Print every setting as TOML, which `settings set --from` reads back."""
    with open_study(db) as study:
        _show_toml(study.settings().to_dict(), out, as_json)


@settings.command("set")
def set_settings(
    db: Db,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="Such as history.depletion=0.4"),
    ] = None,
    file: Annotated[
        Path | None, typer.Option("--from", metavar="FILE.toml", help="A file of settings.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Reset or remove what the file leaves out.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Change settings and calibrate again. Results that rest on them become stale."""
    if not assignments and not file:
        raise InputError("Give KEY=VALUE, such as history.depletion=0.4, or --from FILE.toml.")
    with open_study(db) as study:
        changed = study.change_settings(laid_over(file, assignments or (), {}), replace=replace)
        stale = sum(bool(row["stale"]) for row in records(study.scenarios()))
    to_do = f" Scenarios now stale: {stale}. Next: reefgis run" if stale else ""
    show(changed.to_dict(), f"Saved the settings.{to_do}", as_json)


def _named(names: list[str]) -> str:
    return ("scenario " if len(names) == 1 else "scenarios ") + ", ".join(map(repr, names))


def _show_toml(values: dict[str, Any], out: Path | None, as_json: bool) -> None:
    import tomli_w

    text = tomli_w.dumps(values)
    if out:
        if out.suffix.lower() != ".toml":
            raise InputError(f"Cannot write {out}: give a name that ends in .toml.")
        with replacing(out) as scratch:
            scratch.write_text(text, encoding="utf-8")
    show(values, f"Wrote {out}." if out else text.rstrip(), as_json)
