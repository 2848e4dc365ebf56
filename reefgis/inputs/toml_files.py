"""Reads settings files."""

import tomllib
from pathlib import Path
from typing import Any

from reefgis.errors import ChoiceNeeded, InputError
from reefgis.inputs.limits import MAX_SETTINGS_BYTES, check_file, read_bytes
from reefgis.inputs.notes import announce
from reefgis.inputs.text import decode, tidy


def read_toml(path: str | Path) -> dict[str, Any]:
    """A TOML file's values, however an editor saved it."""
    try:
        text, notes = decode(read_bytes(check_file(path, MAX_SETTINGS_BYTES)), path)
    except ChoiceNeeded:
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None
    try:
        values = tomllib.loads(tidy(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_likely_fix(text)}") from None
    announce(
        note._replace(message=f"{path} is not UTF-8; it was read as cp1252.") for note in notes
    )
    return values


def _likely_fix(text: str) -> str:
    if any(quote in text for quote in "\u201c\u201d\u2018\u2019"):
        return 'Replace curly quotes with straight ones (").'
    if "\\" in text:
        return "Write paths with / or inside 'single quotes'."
    return 'Write each setting as name = value, with text in "quotes" and a point for decimals.'
