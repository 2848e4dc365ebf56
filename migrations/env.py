"""Runs migrations inside the transaction that reefgis.db.migrating has begun."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"],
    version_table="reefgis_version",
    version_table_schema=context.config.attributes["schema"],
    transactional_ddl=True,
)
context.run_migrations()
