"""Writes output files whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reefgis.errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path. What is written there, with any side files, then replaces `path`."""
    path = Path(path)
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".reefgis-") as scratch:
            yield Path(scratch) / path.name
            for written in Path(scratch).iterdir():
                written.replace(path.parent / written.name)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Check that there is space, that "
            "you may write there, and that no other program has the file open."
        ) from error
