"""Reads a postgresql:// URL. No message here repeats any part of it: it may hold a password."""

import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from reefgis.errors import InputError

DEFAULT_SCHEMA = "reefgis"
LONGEST_NAME_BYTES = 63
_URL = re.compile(r"postgres(?:ql)?(?:\+\w+)?://((?:[^@/?]*@)?[^@?]*)(?:\?([^@]*))?", re.IGNORECASE)


@dataclass(frozen=True)
class Address:
    """A study's schema, and libpq's options for its server. PG* variables supply the rest."""

    schema: str
    options: dict[str, Any] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "Address":
        match = _URL.fullmatch(url.strip())
        if not match:
            raise _unreadable()
        settings = [setting for setting in (match[2] or "").split("&") if setting]
        schemas = [unquote(text[7:]) for text in settings if text.startswith("schema=")]
        others = "&".join(text for text in settings if not text.startswith("schema="))
        try:
            options = conninfo_to_dict(f"postgresql://{match[1]}?{others}")
        except (psycopg.Error, UnicodeError):
            raise _unreadable() from None
        if not re.fullmatch(r"[\d,]*", str(options.get("port", ""))):
            raise _unreadable()
        schema = schemas[0] if schemas else DEFAULT_SCHEMA
        if len(schemas) > 1 or "\0" in schema or not 0 < len(schema.encode()) <= LONGEST_NAME_BYTES:
            raise InputError(
                f"Give one schema=NAME in the address, of 1 to {LONGEST_NAME_BYTES} bytes."
            )
        return cls(schema, options)

    def __str__(self) -> str:
        user, host, port, name = (
            self.options.get(key, "") for key in ("user", "host", "port", "dbname")
        )
        server = f"{user and quote(user) + '@'}{quote(host, safe=',')}{port and ':' + port}"
        return f"postgresql://{server}/{quote(name)}?schema={quote(self.schema)}"


def _unreadable() -> InputError:
    return InputError(
        "The database address cannot be read. Write it as "
        "postgresql://USER@HOST:PORT/DATABASE?schema=NAME, with any of @ / ? & % or a space "
        "inside a name or password percent-encoded (%40 for @). The safest place for a password "
        "is ~/.pgpass."
    )
