"""The database drivers that a user can add. They are kept beside the plugins, and so outlive an upgrade."""

from __future__ import annotations

from importlib.machinery import PathFinder
from pathlib import Path
from typing import Literal, NamedTuple

from scstudio.core.problems import InputError, Problem, quote
from scstudio.host import plugin_store


class Driver(NamedTuple):
    """`scheme` starts an address that uses it, as SQLAlchemy names it."""

    name: str
    title: str
    requirement: str
    module: str
    scheme: str

    @property
    def folder(self) -> Path:
        return plugin_store.store_folder() / f"driver.{self.name}"  # no package's folder has a dot

    @property
    def state(self) -> Literal["added", "built in", "not installed"]:
        if self.folder.exists():
            return "added"
        found = PathFinder.find_spec(self.module, plugin_store.own_path())
        return "built in" if found else "not installed"


DRIVERS = (
    Driver("sql-server", "SQL Server", "pymssql", "pymssql", "mssql+pymssql"),
    Driver("odbc", "SQL Server through ODBC", "pyodbc", "pyodbc", "mssql+pyodbc"),
    Driver("mysql", "MySQL and MariaDB", "pymysql[rsa]", "pymysql", "mysql+pymysql"),
    Driver("oracle", "Oracle", "oracledb", "oracledb", "oracle+oracledb"),
    Driver("postgresql", "PostgreSQL", "psycopg[binary]", "psycopg", "postgresql+psycopg"),
)


def driver_named(name: str) -> Driver:
    for driver in DRIVERS:
        if plugin_store.normal_name(name) in (driver.name, driver.module):
            return driver
    hint = f"The drivers are {', '.join(driver.name for driver in DRIVERS)}."
    raise InputError(Problem(f"There is no database driver called {quote(name)}.", hint))


def driver_for(scheme: str, *, odbc: bool) -> Driver | None:
    """The one for an address that starts with `mysql+pymysql`, or with a plain `mysql`."""
    scheme = scheme.replace("mariadb", "mysql")
    if scheme == "mssql" and odbc:
        return driver_named("odbc")
    return next((each for each in DRIVERS if scheme in (each.scheme, each.scheme.partition("+")[0])), None)
