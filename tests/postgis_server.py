"""A PostGIS server of the tests' own, on loopback, in a temporary folder.

Ask for `postgis_url` (a free schema's address) or `postgis_server`. Outside pytest, use
`with running_server() as server`.
"""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

from tests.needs import need


def programs_folder():
    """Where PostgreSQL's own programs are, if PostGIS is installed too."""
    for folder in sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True):
        if Path(f"/usr/share/postgresql/{folder.parent.name}/extension/postgis.control").exists():
            return folder
    initdb = shutil.which("initdb")
    return Path(initdb).parent if initdb else None


@dataclass(frozen=True)
class Server:
    """`user` owns the database, and is no superuser. Every role needs `password`."""

    port: int
    password: str = field(repr=False)
    host: str = "127.0.0.1"
    user: str = "planner"
    database: str = "reefs"

    def url(self, schema=None, user=None, database=None):
        """The address of a schema: by default a new one."""
        schema = schema or f"study_{secrets.token_hex(4)}"
        login = f"{user or self.user}:{self.password}@{self.host}:{self.port}"
        return f"postgresql://{login}/{database or self.database}?schema={quote(schema)}"

    def connect(self, user=None, database=None):
        """A plain connection, as another program would have. The superuser is `postgres`."""
        return psycopg.connect(self.url(None, user, database).partition("?")[0], autocommit=True)

    def environment(self):
        """The variables with which libpq finds the server."""
        values = (self.host, str(self.port), self.user, self.password, self.database)
        names = ("PGHOST", "PGPORT", "PGUSER", "PGPASSWORD", "PGDATABASE")
        return dict(zip(names, values, strict=True))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_server(durable=False) -> Iterator[Server]:
    """Unless `durable`, the server does not wait for the disk."""
    programs = programs_folder()
    # PostgreSQL refuses to run as root.
    owner = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    server = Server(free_port(), f"secret-{secrets.token_hex(8)}")
    with tempfile.TemporaryDirectory(prefix="reefgis-postgis-") as folder:

        def run(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=owner, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(server.password, encoding="utf-8")
        if owner:
            shutil.chown(folder, owner)
            shutil.chown(Path(folder, "password"), owner)
        run("initdb", "-NU", "postgres", "-EUTF8", "--no-locale", "-Amd5", "--pwfile=password")
        options = f"-h {server.host} -p {server.port} -k '' {'' if durable else '-F'}"
        run("pg_ctl", "start", "-w", "-l", "log", "-o", options)
        try:
            with server.connect("postgres", "postgres") as admin:
                admin.execute(f"CREATE ROLE {server.user} LOGIN PASSWORD '{server.password}'")
                admin.execute(f"CREATE DATABASE {server.database} OWNER {server.user}")
            with server.connect("postgres") as admin:
                admin.execute("CREATE EXTENSION postgis")
            yield server
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture(scope="session")
def postgis_server():
    need(programs_folder(), "PostgreSQL with PostGIS is not installed")
    with running_server() as server:
        yield server


@pytest.fixture
def postgis_url(postgis_server):
    """The address of a schema that does not exist yet."""
    return postgis_server.url()
