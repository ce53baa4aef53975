"""A database's address: how it is read, what of it a study may keep, and which host it leads to."""

from __future__ import annotations

import os
import re
import urllib.parse
from pathlib import PurePath

import sqlalchemy as sql

from scstudio.core.problems import InputError, Problem, printable

ODBC_STRING = "odbc_connect"
_SECRET = re.compile(r"pass|pwd|secret|token|key", re.IGNORECASE)
_PASSWORD_NAMES = ("pwd", "password")
_ODBC_PAIR = re.compile(r"([^=;]+)=\s*(\{(?:[^}]|\}\})*\}|[^;]*)")
_HOST_OPTIONS = ("host", "server", "dsn")
# Options that cannot send a connection to another machine.
_PLAIN_OPTIONS = re.compile(
    r"driver|database|dbname|uid|user|port|charset|client_encoding|app|application_?name|applicationintent|options"
    r"|(connect|connection|login)[_ ]timeout|encrypt|trustservercertificate|trusted_connection|authentication"
    r"|ssl_?(mode|ca|cert|key|rootcert)|service_name|pwd|password"
)


def parse_address(text: str) -> sql.URL:
    try:
        url = sql.make_url(text)
        if "@" in (url.host or "") or isinstance(url.query.get(ODBC_STRING), tuple):
            raise ValueError
    except (sql.exc.ArgumentError, ValueError):
        mend = "Write it like postgresql://user@host/database, and give the password separately."
        raise InputError(Problem("The database's address cannot be read.", mend)) from None
    return url.set(drivername="postgresql+psycopg") if url.drivername in ("postgres", "postgresql") else url


def without_secrets(url: sql.URL) -> str:
    query = {name: value for name, value in url.query.items() if not _SECRET.search(name)}
    if ODBC_STRING in query:
        query[ODBC_STRING] = ";".join(f"{name}={value}" for name, value in _odbc_pairs(url) if not _SECRET.search(name))
    return sql.URL.create(
        url.drivername, url.username, None, url.host, url.port, url.database, query
    ).render_as_string()


def passwords_in(url: sql.URL) -> list[str]:
    given = [url.password, *(value for name, value in _options(url) if name in _PASSWORD_NAMES)]
    return [each for each in given if each]


def with_odbc_password(connection_string: str, password: str) -> str:
    return f"{connection_string.rstrip('; ')};PWD={{{password.replace('}', '}}')}}}"


def host_of(url: sql.URL) -> str:
    """The one host that it leads to, or "" if it has several, or an option that could lead elsewhere."""
    options = _options(url)
    hosts = {url.host, *(value for name, value in options if name in _HOST_OPTIONS)} - {None}
    if len(hosts) != 1 or not all(name in _HOST_OPTIONS or _PLAIN_OPTIONS.fullmatch(name) for name, _ in options):
        return ""
    if "%" in url.query.get(ODBC_STRING, ""):  # SQLAlchemy 2.0 decodes it twice, which could reveal more options
        return ""
    # SQL Server writes tcp:host,port.
    return re.sub(r"^tcp:|,\d+$", "", str(hosts.pop())).casefold()


def name_for_host(url: sql.URL) -> str:
    """What the user must give for `leads_to` to hold."""
    return printable(host_of(url) or without_secrets(url))


def leads_to(url: sql.URL, named: str) -> bool:
    """`named` is what the user gave: a host, or a whole address."""
    if "://" in named:
        return without_secrets(parse_address(named)) == without_secrets(url)
    return bool(host := host_of(url)) and named.strip().casefold() == host


def sqlite_uri(path: PurePath) -> str:
    """To open an absolute path read-only. SQLite refuses file://server/share, and takes file:////server/share."""
    text = path.as_posix()
    rooted = text if text.startswith("/") else f"/{text}"
    return f"file://{urllib.parse.quote(os.fsencode(rooted), safe='/:')}?mode=ro"


def _odbc_pairs(url: sql.URL) -> list[tuple[str, str]]:
    return [(name.strip(), value.strip()) for name, value in _ODBC_PAIR.findall(str(url.query.get(ODBC_STRING, "")))]


def _options(url: sql.URL) -> list[tuple[str, str]]:
    """Those of the address and of its ODBC string, with their names in lower case."""
    own = [(name, value) for name, values in url.normalized_query.items() for value in values if name != ODBC_STRING]
    odbc = [(name, value[1:-1].replace("}}", "}") if value[:1] == "{" else value) for name, value in _odbc_pairs(url)]
    return [(name.lower(), value) for name, value in own + odbc]
