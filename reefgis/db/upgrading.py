"""Brings a study from an older version up to the current format."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

from reefgis.db import migrating
from reefgis.db.backend import Backend
from reefgis.db.copying import copy_from
from reefgis.db.database import Database, Location, backend_for, readable_format
from reefgis.db.geopackage import GeoPackage
from reefgis.errors import ReefgisError


@dataclass(frozen=True)
class Upgrade:
    study: str
    old_format: str
    new_format: str
    backup: str | None  # None when the study was already current


def upgrade_study(location: Location, backup: Location | None = None) -> Upgrade:
    """Back the study up, then migrate it in one transaction, which a failure undoes."""
    backend = backend_for(location)
    newest = migrating.known_formats()[-1]
    with Database(backend):
        with backend.transaction(write=False) as connection:
            found = readable_format(backend, connection)
        if found == newest:
            return Upgrade(backend.label, found, newest, None)
        with backend.upgrading() as connection:
            saved = copy_from(backend, connection, backup or _free_name(backend, found))
            try:
                with backend.plain_errors():
                    migrating.migrate(connection, backend.schema)
            except Exception as error:
                raise ReefgisError(
                    f"The upgrade failed ({error}). {backend.label} has been put back as it "
                    f"was, and its backup is {saved}."
                ) from error
    return Upgrade(backend.label, found, newest, saved)


def _free_name(backend: Backend, stored_format: str) -> Path:
    """A file beside the study's, or in the current folder for a study on a server."""
    study = backend.path if isinstance(backend, GeoPackage) else Path("reefgis.gpkg")
    names = (f"{study.stem}-format-{stored_format}-backup-{number}.gpkg" for number in count(1))
    return next(path for path in map(study.with_name, names) if not path.exists()).absolute()
