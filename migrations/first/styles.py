"""Default styles."""

from sqlalchemy import Connection


def create(connection: Connection) -> None:
    pass
