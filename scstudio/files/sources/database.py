"""Stages and links from a database, through SQLAlchemy. It only reads, and no password is ever kept or shown."""

from __future__ import annotations

import contextlib
import os
import re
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
from scstudio.files.grids.streamed import StreamedSheet
from scstudio.files.grids.workbooks import plain_cell
from scstudio.files.tables.network_reader import NetworkReader
from scstudio.tables.headers import LINKS, STAGES
from scstudio.tables.options import kept_options

PASSWORD_VARIABLE = "SCSTUDIO_DB_PASSWORD"
_SECONDS_TO_CONNECT = 8
_ROWS_FETCHED = 20_000
_SECRET = re.compile(r"pass|pwd|secret|token|key|odbc_connect", re.IGNORECASE)
_QUERY = re.compile(r"\s*(select|with)\b", re.IGNORECASE)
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
            query, place = text.strip().rstrip(";"), f"{self.place}, the {name} query"
            if ";" in query:
                raise InputError(Problem("It holds a semicolon.", "Give one SELECT statement.", place))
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


def is_query(text: str) -> bool:
    return bool(_QUERY.match(text))


@contextlib.contextmanager
def connected(source: Path | str, context: ImportContext) -> Iterator[Database]:
    url = _url(source, context)
    is_file = url.get_backend_name() == "sqlite"
    location = str(Path(url.database or "").absolute()) if is_file else _without_secrets(url)
    place = Path(location).name if is_file else location
    engine = _engine(url, location, place)
    try:
        with engine.connect() as connection:
            if statement := _READ_ONLY.get(engine.dialect.name):
                connection.exec_driver_sql(statement)
            yield Database(connection, location, place)
    except (sql.exc.SQLAlchemyError, sqlite3.Error) as error:
        cause = printable(str(getattr(error, "orig", None) or error).splitlines()[0])
        cause = cause.replace(url.password, "***") if url.password else cause
        mend = f"Check the address, the password (the dialog's, or {PASSWORD_VARIABLE}) and the queries."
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
            mend = f"Name a table or give a query (--with stages=…). It has {name_some(tables, 12) or 'no tables'}."
            raise InputError(Problem("No table is called 'stages'.", mend, database.place))
        stages, links = ([database.sheet(name, text)] if text else [] for name, text in asked.items())
        reader.read(stages, STAGES, links, LINKS)
    options = kept_options(context) | {name: text for name, text in asked.items() if text}
    context.source = DataSource("database", database.location, options, dict(context.columns))
    return reader.finish()


def _url(source: Path | str, context: ImportContext) -> sql.URL:
    if isinstance(source, Path):
        return sql.URL.create("sqlite", database=str(source))
    try:
        url = sql.make_url(source)
        if "@" in (url.host or ""):
            raise ValueError
    except (sql.exc.ArgumentError, ValueError):
        mend = "Write it like postgresql://user@host/database, and give the password separately."
        raise InputError(Problem("The database's address cannot be read.", mend)) from None
    url = url.set(drivername="postgresql+psycopg") if url.drivername in ("postgres", "postgresql") else url
    return url if url.password else url.set(password=context.password or os.environ.get(PASSWORD_VARIABLE) or None)


def _without_secrets(url: sql.URL) -> str:
    query = {name: value for name, value in url.query.items() if not _SECRET.search(name)}
    return sql.URL.create(
        url.drivername, url.username, None, url.host, url.port, url.database, query
    ).render_as_string()


def _engine(url: sql.URL, location: str, place: str) -> sql.Engine:
    if url.get_backend_name() == "sqlite":
        return sql.create_engine(
            "sqlite://", creator=lambda: sqlite3.connect(Path(location).as_uri() + "?mode=ro", uri=True)
        )
    waits: dict[str, Any] = (
        {"connect_timeout": _SECONDS_TO_CONNECT} if url.get_backend_name() in ("postgresql", "mysql") else {}
    )
    try:
        return sql.create_engine(url, connect_args=waits)
    except (ImportError, sql.exc.NoSuchModuleError):
        mend = "Install its driver. PostgreSQL's comes with the extra [db]."
        raise InputError(Problem(f"There is no driver for {quote(url.drivername)}.", mend, place)) from None
