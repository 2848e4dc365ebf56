"""A study's format, and the migrations that change it. Alembic is loaded only to migrate."""

from sqlalchemy import Connection

from reefgis.resources import bundled

VERSION_TABLE = "reefgis_version"


def known_formats() -> list[str]:
    """The formats that this version can read or upgrade, oldest first."""
    scripts = (bundled("migrations") / "versions").glob("[0-9]*.py")
    return sorted(script.name.partition("_")[0] for script in scripts)


def migrate(connection: Connection, schema: str | None, to_format: str = "head") -> None:
    """Bring a study, or an empty database, to a later format, in the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "schema": schema})
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    command.upgrade(config, to_format)
