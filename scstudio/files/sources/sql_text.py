"""Tells a query from a table's name, and finds where its one statement ends."""

from __future__ import annotations

import re

from scstudio.core.problems import InputError, Problem

_QUERY = re.compile(r"[\s(]*(?:(?:select|with)\b|--|/\*|#[^\n]*\n)", re.IGNORECASE)
_SELECT = re.compile(r"[\s(]*(?:select|with)\b", re.IGNORECASE)

_STANDARD = r"""'[^']*'|"[^"]*\""""
_BACKSLASHED = r"'(?:[^'\\]|\\.|'')*'"
_BRACKETED = r"\[(?:[^\]]|\]\])*\]"
_MYSQL = rf"""{_BACKSLASHED}|"(?:[^"\\]|\\.)*"|`[^`]*`"""
# Literals and quoted names, by dialect.
_QUOTED = {
    "postgresql": rf"[eE]{_BACKSLASHED}|\$(?P<tag>(?:[^\W\d]\w*)?)\$.*?\$(?P=tag)\$|{_STANDARD}",
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "mssql": rf"{_STANDARD}|{_BRACKETED}",
    "sqlite": rf"{_STANDARD}|{_BRACKETED}|`[^`]*`",
    "oracle": rf"[nN]?[qQ]'(?:\[.*?\]|\(.*?\)|\{{.*?\}}|<.*?>|(?P<mark>\S).*?(?P=mark))'|{_STANDARD}",
}
_LINE_COMMENTS = dict.fromkeys(("mysql", "mariadb"), r"(?:#|--(?=\s))[^\n]*")
_NESTING_COMMENTS = ("postgresql", "mssql")
# SQL Server has no read-only transaction, and needs no semicolon between statements. It reserves all of these words.
_CHANGES_SQL_SERVER = re.compile(
    r"(?<![a-z_@#])(alter|backup|commit|create|dbcc|delete|deny|drop|exec|execute|grant|insert|into|kill|merge"
    r"|reconfigure|restore|revoke|rollback|shutdown|truncate|update|updatetext|writetext)\b",
    re.IGNORECASE,
)


def is_query(text: str) -> bool:
    return bool(_QUERY.match(text))


def single_select(text: str, dialect: str, place: str) -> str:
    """The statement without its closing semicolon. Raises `InputError` if the text holds anything else."""
    statement, _, rest = _bare_code(text, dialect).partition(";")
    hint = "Give one SELECT statement."
    if rest.replace(";", "").strip():
        raise InputError(Problem("It holds more than one statement.", hint, place))
    if not _SELECT.match(statement):
        raise InputError(Problem("It does not start with SELECT or WITH.", hint, place))
    if dialect == "mssql" and (change := _CHANGES_SQL_SERVER.search(statement)):
        raise InputError(Problem(f"It holds {change[1].upper()}, which could change the database.", hint, place))
    return text[: len(statement)].strip()


def _bare_code(text: str, dialect: str) -> str:
    """The text at the same length, with spaces for its comments and question marks for whatever is quoted."""
    line_comment, quoted = _LINE_COMMENTS.get(dialect, r"--[^\r\n]*"), _QUOTED.get(dialect, _STANDARD)
    token = re.compile(rf"(?P<block>/\*)|(?P<line>{line_comment})|(?P<quoted>{quoted})|\w[\w$]*|.", re.DOTALL)
    parts, start = [], 0
    while found := token.match(text, start):
        end = _end_of_comment(text, start, nests=dialect in _NESTING_COMMENTS) if found["block"] else found.end()
        if found["block"] or found["line"]:
            parts.append(" " * (end - start))
        else:
            parts.append("?" * (end - start) if found["quoted"] else found[0])
        start = end
    return "".join(parts)


def _end_of_comment(text: str, start: int, *, nests: bool) -> int:
    depth = 1
    for mark in re.compile(r"\*/|/\*" if nests else r"\*/").finditer(text, start + 2):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    return len(text)
