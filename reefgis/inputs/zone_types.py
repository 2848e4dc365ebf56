"""Spots a zoning plan that mixes no-take zones with others, so that it is not all closed."""

import re

from reefgis.errors import ChoiceNeeded, listed
from reefgis.inputs.filters import equals_any
from reefgis.inputs.tables import Table
from reefgis.inputs.text import folded

_LIKELIEST_FIRST = ("zonetype", "notake", "type", "zone", "zoning", "zonename")
_NAMES_A_TYPE = re.compile(
    r"^(?!geo|shape|feat|obj|data|file)\w*(type|typ)$|iucn|notake|^(zone)?(category|class)$"
    r"|^desig|^protection|^tipo|^jenis|^kategori"
)
_MAY_NAME_A_TYPE = re.compile(r"^zon(e|a|ing|asi|ename|edesc|ecode)$|^status$|^use$|legend")
_ALLOWS_FISHING = re.compile(
    r"(general|multiple|sustainable|recreational|limited)[ -]use|habitat protection"
    r"|conservation park|special purpose|^open( zone| area| to fishing)?$|^fish(ing|ed)( zone)?$",
    re.IGNORECASE,
)
_NO_TAKE = re.compile(r"no[ -]?take|national park|sanctuary|preservation|^I[ABI]?$", re.IGNORECASE)
_ONLY_A_TYPE = re.compile(
    r"(no[ -]?take|closed|green|core|sanctuary)( zone| area)?|zona inti", re.I
)
_MAX_TYPES = 50


def mixed_type_columns(table: Table) -> list[str]:
    """The columns that seem to sort zones into several types, the likeliest first."""
    chosen = table.options.columns.get("type")
    candidates = table.columns if chosen is None else [table.need("type")] if chosen else []
    mixed = []
    for column in candidates:
        values = table.cells[column].unique()
        if 1 < len(values) <= _MAX_TYPES and (chosen or _holds_types(table, column, list(values))):
            mixed.append(column)
    rank = {name: position for position, name in enumerate(_LIKELIEST_FIRST)}
    return sorted(mixed, key=lambda column: rank.get(folded(column), len(rank)))


def type_column(table: Table) -> str | None:
    return next(iter(mixed_type_columns(table)), None) or table.find("type", "zone_type")


def refuse_mixed_types(table: Table) -> None:
    columns = mixed_type_columns(table)
    if not columns:
        return
    column, *others = columns
    counts = table.cells[column].value_counts()
    types = [value for value in counts.index if value]
    example = [value for value in types if _NO_TAKE.search(value)] or types[:1]
    also = f" You could also choose by {listed(others, 4)}." if others else ""
    raise ChoiceNeeded(
        f"{table.source} mixes types of zone, and some may allow fishing. Its column {column} "
        f"holds {listed((f'{value!r} ({count:,})' for value, count in counts.items()), 20)}. "
        f'Choose those that are closed, as in --where "{equals_any(column, example)}", '
        f"or close them all with --all-types.{also}",
        "--where",
        [equals_any(column, [value]) for value in types],
    )


def _holds_types(table: Table, column: str, values: list[str]) -> bool:
    name = folded(column)
    if _NAMES_A_TYPE.search(name):
        return True
    repeats = len(values) <= len(table) / 2
    says_fished = any(len(value) < 60 and _ALLOWS_FISHING.search(value) for value in values)
    if _MAY_NAME_A_TYPE.search(name):
        is_label = all(re.fullmatch(r"(\w+ )?(\d+|[A-Za-z])", value) for value in values)
        return says_fished or any(map(_ONLY_A_TYPE.fullmatch, values)) or (repeats and not is_label)
    return says_fished and (repeats or name == "name")
