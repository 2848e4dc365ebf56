"""The command that shows how reefs are linked."""

from pathlib import Path
from typing import Annotated, Any

import typer

from reefgis.cli.shared import Db, Json, open_study, show, table_text

commands = typer.Typer()

SUBJECTS = {"larvae": "Larvae", "adults": "Moving adults", "distance": "Distances"}


@commands.command()
def links(
    db: Db,
    kind: Annotated[str, typer.Option(help="larvae, adults or distance.")] = "larvae",
    species: Annotated[str | None, typer.Option(help="Left out, the first that fits.")] = None,
    reef: Annotated[
        str | None, typer.Option(metavar="ID", help="Show this reef's links, and store nothing.")
    ] = None,
    top: Annotated[int, typer.Option(metavar="N", help="How many links to keep per reef.")] = 5,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Export the whole matrix to a CSV file.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Store the strongest links between reefs as a layer, show one reef's, or export all."""
    from reefgis.study.outputs.links import export_links, reef_links, store_links

    if reef is not None and out is not None:
        raise typer.BadParameter("Give either --reef or --out.")
    with open_study(db) as study:
        if reef is not None:
            result = reef_links(study.database, reef, kind, species, top)
            text = _one_reef_text(result)
        elif out is not None:
            result = export_links(study.database, out, kind, species)
            text = f"Wrote {out}, with a row for each source and a column for each destination."
        else:
            result = store_links(study.database, kind, species, top)
            text = f"Stored {result['links']:,} links in the layer reef_links."
            if kind != "distance":
                text += " Each reef's strength as a source and a sink is in reef_connectivity."
    subject = SUBJECTS[kind] + (f" of {result['species']}" if result["species"] else "")
    show(result, f"{subject}{' (synthetic data)' * result['synthetic']}. {text}", as_json)


def _one_reef_text(result: dict[str, Any]) -> str:
    def table(side: str) -> str:
        columns = ("reef_id", "name", "distance_km", "share")[: 4 if result["species"] else 3]
        return table_text(
            [{name: link[name] for name in columns} for link in result[side]], "None."
        )

    reef = f"Reef {result['reef']['reef_id']}."
    if result["kind"] == "distance":
        return f"{reef}\n\nNearest reefs\n{table('sources')}"
    return (
        f"{reef}\n\nMain sources, with their shares of what other reefs send it\n{table('sources')}"
        f"\n\nMain destinations, with their shares of what it sends\n{table('destinations')}"
    )
