from pathlib import PurePosixPath, PureWindowsPath

import pytest

from scstudio.files.sources import addresses
from scstudio.files.sources.sql_text import is_query, single_select
from tests.support import refusal


@pytest.mark.parametrize(
    ("dialect", "query"),
    [
        ("postgresql", "/* a /* nested; */ comment; */ SELECT $$;$$, $x$ $$; $x$, E'\\';', 'C:\\', ';'"),
        ("mysql", "# it's monthly;\nSELECT 'it\\'s;', `a;b`, \"c;\""),
        ("mssql", "-- it's monthly;\r\nSELECT [a;]]b], [Update], last_update, N'delete;' FROM t"),
        ("oracle", "SELECT q'[it's;]', q'!it's;!' FROM v$items"),
        ("sqlite", "(SELECT 'it''s;', [a;b])"),
    ],
)
def test_semicolons_in_literals_names_and_comments_end_nothing(dialect, query):
    assert is_query(query)
    assert single_select(query, dialect, "") == single_select(f"{query}; -- the end\n;", dialect, "") == query


@pytest.mark.parametrize(
    ("dialect", "query"),
    [
        ("postgresql", "SELECT 'C:\\'; DELETE FROM t; --'"),
        ("postgresql", "SELECT 1 AS a$$; DELETE FROM t; --$$"),
        ("postgresql", "SELECT 1 -- a\r; DELETE FROM t"),
        ("postgresql", "SELECT a['x]']; DELETE FROM t; --'"),
        ("postgresql", "/* /* */ SELECT */ DELETE FROM t"),
        ("mysql", "SELECT 1--1; DELETE FROM t"),
        ("mssql", "SELECT 1 DELETE FROM t COMMIT"),
        ("sqlite", "-- SELECT\nDELETE FROM t"),
        ("sqlite", "-- only a comment"),
    ],
)
def test_anything_but_one_select_is_refused(dialect, query):
    assert "one SELECT" in refusal(single_select, query, dialect, "")


def test_a_tables_name_is_no_query():
    assert not any(map(is_query, ["selection", "dbo.with_stock", "#scratch", "sales;returns"]))


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\my erp.db"), "file:////server/share/my%20erp.db"),
        (PureWindowsPath(r"C:\data\erp#1.db"), "file:///C:/data/erp%231.db"),
        (PurePosixPath("/data/erp?.db"), "file:///data/erp%3F.db"),
    ],
)
def test_an_sqlite_file_on_a_share_has_no_authority_in_its_uri(path, uri):
    assert addresses.sqlite_uri(path) == f"{uri}?mode=ro"


@pytest.mark.parametrize(
    ("address", "host"),
    [
        ("postgresql://me@ERP.example:5433/db?sslmode=require", "erp.example"),
        ("mssql+pyodbc:///?odbc_connect=DRIVER={A;B};Server=tcp:erp.example,1433;UID=me", "erp.example"),
        ("postgresql://me@erp.example/db?host=other.example", ""),
        ("postgresql://me@erp.example/db?hostaddr=192.0.2.1", ""),
        ("postgresql://me@erp.example/db?conninfo=hostaddr%3D192.0.2.1", ""),
        ("mssql+pyodbc://me@erp.example/db?odbc_connect=Server=other.example", ""),
        ("mssql+pyodbc:///?odbc_connect=Server=erp.example;Failover_Partner=other.example", ""),
    ],
)
def test_an_address_has_a_host_only_if_it_can_lead_nowhere_else(address, host):
    url = addresses.parse_address(address)
    assert addresses.host_of(url) == host and addresses.leads_to(url, "erp.example") == bool(host)
    assert addresses.leads_to(url, addresses.name_for_host(url)) and not addresses.leads_to(url, "")
