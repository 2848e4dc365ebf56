"""What a reader repaired, dropped or assumed, kept so that users can be told."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

from reefgis import events


class Note(NamedTuple):
    kind: Literal["repaired", "dropped", "assumed"]
    message: str


def announce(notes: Iterable[Note]) -> None:
    """Pass each note on as a warning."""
    for note in dict.fromkeys(notes):
        events.warn(note.message)


def without_folder(notes: Iterable[Note], path: str | Path) -> list[Note]:
    """Notes are kept and shown to others, to whom a file's folder means nothing."""
    name = Path(path).name or str(path)
    return [note._replace(message=note.message.replace(str(path), name)) for note in notes]


def counted(number: int, noun: str) -> str:
    """Such as "1 reef" or "3,806 reefs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
