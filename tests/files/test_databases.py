import os

import pytest
import sqlalchemy as sql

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
