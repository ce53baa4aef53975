"""Stages and links from a database, through SQLAlchemy. It only reads, and no password is ever kept or shown."""

from __future__ import annotations

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy as sql

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.problems import InputError, Problem, name_some, printable, quote
from scstudio.core.sheets import Cell, Sheet
from scstudio.core.study.records import DataSource, StudyData
from scstudio.files.approvals import HOST_VARIABLE, PASSWORD_VARIABLE
from scstudio.files.grids.streamed import StreamedSheet
from scstudio.files.grids.workbooks import plain_cell
from scstudio.files.sources import addresses
from scstudio.files.sources.sql_text import is_query, single_select
from scstudio.files.tables.network_reader import NetworkReader
from scstudio.host.drivers import driver_for
from scstudio.tables.headers import LINKS, STAGES
from scstudio.tables.options import kept_options

_SECONDS_TO_CONNECT = 8
_ROWS_FETCHED = 20_000
# SQLite is opened read-only. Elsewhere the transaction is, as far as the database allows, and it is never committed.
_READ_ONLY = dict.fromkeys(("postgresql", "mysql", "mariadb", "oracle"), "SET TRANSACTION READ ONLY")


class Database:
    """An open connection. `location` is what a study may keep, and `place` names it in messages."""

    def __init__(self, connection: sql.Connection, location: str, place: str) -> None:
        self._connection, self.location, self.place = connection, location, place
        inspector = sql.inspect(connection)
        self.tables = sorted(inspector.get_table_names() + inspector.get_view_names())

    def sheet(self, name: str, text: str) -> Sheet:
        """The rows of a table, a view or a query, which can be read for as long as the connection is open."""
        query: Any
        if is_query(text):
            place = f"{self.place}, the {name} query"
            query = single_select(text, self._connection.dialect.name, place)
        else:
            schema, _, table = text.rpartition(".")
            query = sql.select(sql.text("*")).select_from(sql.table(table, schema=schema or None))
            place = f"{self.place}, table {quote(text)}"
        return StreamedSheet(name, place, partial(self._rows, query), ".")

    def _rows(self, query: Any) -> Iterator[list[Cell]]:
        options = {"no_parameters": isinstance(query, str), "stream_results": True, "max_row_buffer": _ROWS_FETCHED}
        execute = self._connection.exec_driver_sql if isinstance(query, str) else self._connection.execute
        with execute(query, execution_options=options) as rows:
            yield list(rows.keys())
            for row in rows:
                yield [value if type(value) is str else plain_cell(value) for value in row]


@contextlib.contextmanager
def connected(source: Path | str, context: ImportContext) -> Iterator[Database]:
    url = (
        sql.URL.create("sqlite", database=str(source)) if isinstance(source, Path) else addresses.parse_address(source)
    )
    is_file = url.get_backend_name() == "sqlite"
    location = str(Path(url.database or "").absolute()) if is_file else addresses.without_secrets(url)
    place = Path(location).name if is_file else location
    password = (
        "" if is_file or addresses.passwords_in(url) else context.password or _password_from_environment(url, context)
    )
    engine = _file_engine(Path(location)) if is_file else _server_engine(url, password, place)
    try:
        with engine.connect() as connection:
            if statement := _READ_ONLY.get(engine.dialect.name):
                connection.exec_driver_sql(statement)
            yield Database(connection, location, place)
    except (sql.exc.SQLAlchemyError, sqlite3.Error) as error:
        cause = str(getattr(error, "orig", None) or error)
        secrets = list(filter(None, [password, *addresses.passwords_in(url)]))
        for secret in secrets:
            cause = cause.replace(secret.replace("}", "}}"), "***").replace(secret, "***")  # as ODBC writes it, too
        cause = printable(cause.strip().partition("\n")[0])
        mend = f"Check the address, the password (the dialog's, or {PASSWORD_VARIABLE}) and the queries."
        if not is_file and not secrets and os.environ.get(PASSWORD_VARIABLE):
            mend += f" {PASSWORD_VARIABLE} was not sent, because you have not named this host. If the password is"
            mend += f" meant for it, set {HOST_VARIABLE} to {addresses.name_for_host(url)}"
        # Not chained: a traceback in a log could show the driver's arguments.
        raise InputError(Problem(f"The database says: {cause}", mend, place)) from None
    finally:
        engine.dispose()


def read(source: Path | str, context: ImportContext) -> StudyData:
    reader = NetworkReader(context)
    with connected(source, context) as database:
        tables = context.choices["stages"] = context.choices["links"] = database.tables
        asked = {
            role.name: context.options.get(role.name) or next(filter(role.is_named, tables), "")
            for role in (STAGES, LINKS)
        }
        if not asked["stages"]:
            mend = (
                "Name a table or give a query in the option 'stages' (--with stages=…). "
                f"It has {name_some(tables, 12) or 'no tables'}."
            )
            raise InputError(Problem("No table is called 'stages'.", mend, database.place))
        stages, links = ([database.sheet(name, text)] if text else [] for name, text in asked.items())
        reader.read(stages, STAGES, links, LINKS)
    options = kept_options(context) | {name: text for name, text in asked.items() if text}
    context.source = DataSource("database", database.location, options, dict(context.columns))
    return reader.finish()


def _password_from_environment(url: sql.URL, context: ImportContext) -> str:
    """It goes only to a host that the user has named, and never to one that only a study names."""
    named = os.environ.get(HOST_VARIABLE) or context.password_host
    return os.environ.get(PASSWORD_VARIABLE, "") if addresses.leads_to(url, named) else ""


def _file_engine(path: Path) -> sql.Engine:
    return sql.create_engine("sqlite://", creator=lambda: sqlite3.connect(addresses.sqlite_uri(path), uri=True))


def _server_engine(url: sql.URL, password: str, place: str) -> sql.Engine:
    if addresses.ODBC_STRING not in url.query:
        return _engine_with_driver(url.set(password=password) if password else url, place)
    engine = _engine_with_driver(url, place)

    @sql.event.listens_for(engine, "do_connect")
    def add_password(dialect: object, record: object, arguments: list[str], options: object) -> None:
        # With an ODBC string, SQLAlchemy passes over the address's own password.
        if secret := password or url.password:
            arguments[0] = addresses.with_odbc_password(arguments[0], secret)

    return engine


def _engine_with_driver(url: sql.URL, place: str) -> sql.Engine:
    """An address that names no driver gets SQLAlchemy's usual one, or else the one that the program offers."""
    backend = url.get_backend_name()
    waits = {"connect_timeout": _SECONDS_TO_CONNECT} if backend in ("postgresql", "mysql", "mariadb") else {}
    driver = driver_for(url.drivername, odbc=bool({addresses.ODBC_STRING, "driver"} & url.query.keys()))
    for scheme in [url.drivername, f"{backend}+{driver.module}"] if driver else [url.drivername]:
        with contextlib.suppress(ImportError, sql.exc.NoSuchModuleError):
            return sql.create_engine(url.set(drivername=scheme), connect_args=waits)
    if driver:
        hint = f"Add it under Plugins, Manage plugins, or with: scstudio plugins add-driver {driver.name}"
        raise InputError(Problem(f"The driver for {driver.title} is not installed.", hint, place))
    hint = "'scstudio plugins drivers' lists the drivers, and how an address for each starts."
    raise InputError(Problem(f"There is no driver for {quote(url.drivername)}.", hint, place))
