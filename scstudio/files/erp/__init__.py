"""The format `erp`: a company's tables, from a workbook, a folder or a database, expanded into stages."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.sheets import Sheet
from scstudio.core.study.records import DataSource, StudyData
from scstudio.files.erp.assignment import IGNORED, ROLES, Assignment, assign, is_company, role_by_name
from scstudio.files.formats import DATABASE_SUFFIXES
from scstudio.files.sources.sql_text import is_query
from scstudio.files.tables.sheet_choice import list_unused_sheets, sheets_with_second_file
from scstudio.tables.options import kept_options

# In a larger database, only the tables that are named for a role are looked into.
_MOST_TABLES_SEARCHED = 40


class _Source(NamedTuple):
    """`told` holds the roles that the user gave, where they are not simply sheets' names."""

    sheets: list[Sheet]
    location: str
    place: str
    told: Assignment | None = None


def recognises(source: Path | str, context: ImportContext) -> bool:
    with _opened(source, context) as found:
        return is_company(found.sheets, context)


def read(source: Path | str, context: ImportContext) -> StudyData:
    from scstudio.files.erp.reading import read_company  # numpy is slow to load, and recognising needs none

    with _opened(source, context) as found:
        assignment = assign(found.sheets, context, found.told)
        context.sheet_roles = {sheet.name: "" for sheet in found.sheets if sheet.head and sheet.name != "Help"}
        context.sheet_roles |= {sheet.name: role for role, sheets in assignment.items() for sheet in sheets}
        list_unused_sheets(found.sheets, [sheet for sheets in assignment.values() for sheet in sheets], context)
        study = read_company(assignment, found.place, context)
    context.source = DataSource("erp", found.location, kept_options(context), dict(context.columns))
    return study


@contextlib.contextmanager
def _opened(source: Path | str, context: ImportContext) -> Iterator[_Source]:
    if isinstance(source, Path) and (source.is_dir() or source.suffix.lower() not in DATABASE_SUFFIXES):
        yield _Source(sheets_with_second_file(source, context), str(source.absolute()), source.name)
        return
    from scstudio.files.sources.database import connected  # SQLAlchemy is slow to load

    with connected(source, context) as database:
        told: Assignment = {}
        for role in (*ROLES, IGNORED):
            text, context.choices[role] = context.options.get(role) or "", database.tables
            if is_query(text):
                told[role] = [database.sheet(role, text)]
            else:
                told[role] = [database.sheet(name, name) for name in map(str.strip, text.split(";")) if name]
        # A query stands in for the tables of its role.
        queried = {role for role in ROLES if is_query(context.options.get(role) or "")}
        taken = {sheet.name for sheets in told.values() for sheet in sheets}
        names = [name for name in database.tables if name not in taken and role_by_name(name) not in queried]
        if len(names) > _MOST_TABLES_SEARCHED or queried:
            names = [name for name in names if role_by_name(name)][:_MOST_TABLES_SEARCHED]
        sheets = [*(sheet for each in told.values() for sheet in each), *(database.sheet(name, name) for name in names)]
        yield _Source(sheets, database.location, database.place, told)
