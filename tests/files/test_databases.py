import os
import re
from decimal import Decimal

import pyarrow
import pytest
import sqlalchemy as sql
from pyarrow import parquet

import scstudio
from tests.support import cli, refusal

SERVER = os.environ.get("SCSTUDIO_TEST_POSTGRES")
NO_SERVER = "SCSTUDIO_TEST_POSTGRES names no PostgreSQL server; .ci/run starts one"
SET_UP = """
DROP TABLE IF EXISTS stages; DROP TABLE IF EXISTS links;
CREATE TABLE stages (name text, lead_time numeric, cost_added real); CREATE TABLE links (source text, target text);
INSERT INTO stages VALUES ('Mill', 3, 2.5), ('007', 1, NULL); INSERT INTO links VALUES ('Mill', '007')
"""


class Database:
    def __init__(self, address):
        self.address = address
        self.execute(SET_UP)

    def execute(self, statements):
        engine = sql.create_engine(self.address.replace("postgresql:", "postgresql+psycopg:"))
        with engine.begin() as connection:
            for statement in statements.split(";"):
                connection.exec_driver_sql(statement)
        engine.dispose()


@pytest.fixture
def postgres():
    if not SERVER:
        pytest.skip(NO_SERVER)
    return Database(SERVER)


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, tmp_path):
    return (
        Database(f"sqlite:///{tmp_path}/erp.db") if request.param == "sqlite" else request.getfixturevalue("postgres")
    )


def test_tables_queries_and_refresh(database, tmp_path):
    assert scstudio.open_study(database.address).stage("Mill") == {"lead_time": 3, "cost_added": 2.5}
    query = "SELECT name, 2 * lead_time AS lead_time FROM stages WHERE name NOT LIKE 'x%'"
    scstudio.open_study(database.address, stages=query).save(tmp_path / "a.scstudy")
    database.execute("UPDATE stages SET lead_time = 5; INSERT INTO stages VALUES ('Shop', 0, 1)")
    study = scstudio.open_study(tmp_path / "a.scstudy")
    assert study.stage("Mill") == {"lead_time": 6}
    study.refresh(sql.make_url(database.address).password or "")
    assert study.stage("Mill") == {"lead_time": 10} and "Shop" in study.stages and study.links == [("Mill", "007")]


@pytest.mark.parametrize(
    "query",
    [
        "WITH gone AS (DELETE FROM links RETURNING source) SELECT source AS name FROM gone",
        "WITH one AS (SELECT 1) DELETE FROM links",
        "SELECT 1; COMMIT; DELETE FROM links",
        "links; DROP TABLE links",
    ],
)
def test_nothing_can_be_written(database, query):
    refusal(scstudio.open_study, database.address, stages=query)
    assert scstudio.open_study(database.address).links == [("Mill", "007")]


def test_a_password_is_never_kept_or_shown(postgres, tmp_path, monkeypatch):
    url, path = sql.make_url(postgres.address), tmp_path / "a.scstudy"
    done = cli("convert", postgres.address, path)
    assert done.code == 0 and url.password not in path.read_text() + done.out + done.err
    wrong = cli("convert", url.set(password="hunter-wrong").render_as_string(hide_password=False), path)
    assert wrong.code == 2 and "password" in wrong.err and "hunter-wrong" not in wrong.err
    assert cli("refresh", path).code == 2
    monkeypatch.setenv("SCSTUDIO_DB_PASSWORD", url.password)
    assert cli("refresh", path).code == 0


def test_an_sqlite_file_is_named_relative_to_the_study(tmp_path):
    (tmp_path / "old").mkdir()
    Database(f"sqlite:///{tmp_path}/old/erp.db")
    scstudio.open_study(tmp_path / "old/erp.db").save(tmp_path / "old/a.scstudy")
    assert str(tmp_path) not in (tmp_path / "old/a.scstudy").read_text()
    (tmp_path / "old").rename(tmp_path / "new")
    assert cli("refresh", tmp_path / "new/a.scstudy").code == 0


def test_comments_and_semicolons_in_literals(database):
    query = "-- Mill's list; monthly\n/* and; */ SELECT name || ';' AS name FROM stages WHERE name = 'Mill'; -- done"
    links = "SELECT * FROM links WHERE source = ';' -- none"
    assert scstudio.open_study(database.address, stages=query, links=links).stages == ["Mill;"]


def test_long_numeric_part_numbers_stay_exact(postgres):
    numbers = ["12345678901234567890", "12345678901234567891", "1234567890123456", "42"]
    rows = ", ".join(f"({number}, 1.5)" for number in numbers)
    query = f"SELECT n::numeric(22, 2) AS name, t AS lead_time FROM (VALUES {rows}) AS parts (n, t)"
    study = scstudio.open_study(postgres.address, stages=query, links="SELECT * FROM links WHERE false")
    assert study.stages == numbers and study.stage("42") == {"lead_time": 1.5}


def test_a_password_goes_only_to_a_host_that_the_user_named(postgres, tmp_path, monkeypatch):
    url, path = sql.make_url(postgres.address), tmp_path / "a.scstudy"
    scstudio.open_study(postgres.address).save(path)
    monkeypatch.setenv("SCSTUDIO_HOME", str(tmp_path / "colleague"))
    monkeypatch.setenv("SCSTUDIO_DB_PASSWORD", url.password)
    code = re.search(r"--approve (\w+)", cli("refresh", path).err)[1]
    withheld = cli("refresh", path, "--approve", code)
    assert "no password supplied" in withheld.err and f"set SCSTUDIO_DB_HOST to {url.host}" in withheld.err
    scstudio.open_study(path).refresh(url.password, host=url.host)
    assert "no password supplied" in cli("refresh", path).err
    monkeypatch.setenv("SCSTUDIO_DB_HOST", url.host)
    assert cli("refresh", path).code == 0
    monkeypatch.setenv("SCSTUDIO_DB_HOST", "erp.example")
    assert "no password supplied" in cli("refresh", path).err
    assert "no password supplied" in cli("convert", url._replace(password=None), path).err


ERP = """
DROP TABLE IF EXISTS items, stock, sales;
CREATE TABLE items (item numeric(20), unit_cost numeric(9, 2), lead_time_days integer);
CREATE TABLE stock (item numeric(20), location text, on_hand integer);
CREATE TABLE sales (date date, item numeric(20), location text, quantity numeric);
INSERT INTO items VALUES (12345678901234567890, 2.5, 14), (12345678901234567891, 4, 7);
INSERT INTO stock SELECT item, 'Shop', 30 FROM items;
INSERT INTO sales SELECT DATE '2025-01-06' + day, item, 'Shop', lead_time_days FROM items, generate_series(0, 29) day
"""


def test_a_company_from_postgresql(postgres):
    postgres.execute(f"DROP TABLE stages, links; {ERP}")
    try:
        study = scstudio.open_study(postgres.address)
        first, second = study.stages
        assert (first, second) == ("12345678901234567890 @ Shop", "12345678901234567891 @ Shop")
        wanted = {"lead_time": 14, "cost_added": 2.5, "on_hand": 30, "demand_mean": 14}
        assert {key: study.stage(first)[key] for key in wanted} == wanted
        query = "-- doubled; for a test\nSELECT date, item, location, 2 * quantity AS quantity FROM sales"
        study = scstudio.open_study(postgres.address, format="erp", sales=query)
        postgres.execute("UPDATE sales SET quantity = 5")
        study.refresh(sql.make_url(postgres.address).password)
        assert study.stage(second)["demand_mean"] == 10
    finally:
        postgres.execute("DROP TABLE items, stock, sales")


def test_a_long_decimal_in_parquet_stays_exact(tmp_path):
    parquet.write_table(pyarrow.table({"name": [Decimal("12345678901234567891")]}), tmp_path / "stages.parquet")
    assert scstudio.open_study(tmp_path / "stages.parquet").stages == ["12345678901234567891"]


def test_an_sqlite_path_that_starts_as_a_share_does(tmp_path):
    Database(f"sqlite:///{tmp_path}/my erp#1.db")
    assert scstudio.open_study(f"/{tmp_path}/my erp#1.db").stages == ["Mill", "007"]
