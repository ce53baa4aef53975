"""A study from someone else must not connect, run its SQL or get a password until this user agrees."""

import json
import re
import socket
import sqlite3

import pytest

import scstudio
from tests.support import cli, make_study, refusal, write_tables

QUERIES = {"database": {"stages": "SELECT name FROM parts"}, "erp": {"items": "SELECT name AS Item FROM parts"}}


def received(path, format, location, options=None):
    make_study({"Old": {}}).save(path)
    source = {"format": format, "location": location, "options": options or {}, "columns": {}}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"source": source}))
    return path


def code_in(text):
    return re.search(r"--approve (\w+)", text)[1]


@pytest.fixture
def parts(tmp_path, home):
    database = sqlite3.connect(tmp_path / "erp.db")
    database.executescript("CREATE TABLE parts (name text); INSERT INTO parts VALUES ('Mill')")
    database.close()
    return tmp_path / "erp.db"


@pytest.mark.parametrize("format", ["database", "erp", ""])
def test_nothing_connects_before_approval(format, tmp_path, home, monkeypatch):
    monkeypatch.setenv("SCSTUDIO_DB_PASSWORD", "mine")
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"postgresql://me@127.0.0.1:{server.getsockname()[1]}/erp"
        path = received(tmp_path / "a.scstudy", format, address)
        done = cli("refresh", path)
        assert done.code == 2 and address in done.err
        study = scstudio.open_study(path)
        assert "not approved" in refusal(study.refresh, "mine")
        assert 'host="127.0.0.1"' in refusal(study.refresh, "mine", approve=code_in(done.err))
        assert "not named" in refusal(study.refresh, "mine", host="erp.example")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("format", QUERIES)
def test_an_approval_is_remembered_for_those_queries_and_this_user_alone(format, parts, tmp_path, monkeypatch):
    path = received(tmp_path / "a.scstudy", format, "erp.db", QUERIES[format])
    ((name, query),) = QUERIES[format].items()
    refused = cli("refresh", path)
    assert refused.code == 2 and query in refused.err and str(parts) in refused.err
    assert cli("refresh", path, "--approve", "yes").code == 2
    assert cli("refresh", path, "--approve", code_in(refused.err)).code == 0
    study = scstudio.open_study(path)
    study.convert_period("week")
    study.refresh()
    assert study.stages == ["Mill"]
    changed = received(tmp_path / "b.scstudy", format, "erp.db", {name: f"{query} WHERE 1"})
    assert cli("refresh", changed, "--approve", code_in(refused.err)).code == 2
    monkeypatch.setenv("SCSTUDIO_HOME", str(tmp_path / "colleague"))
    assert cli("refresh", path).code == 2


def test_a_local_file_with_no_query_needs_no_approval(parts, tmp_path):
    assert cli("refresh", received(tmp_path / "a.scstudy", "database", "erp.db", {"stages": "parts"})).code == 0


def test_a_network_path_needs_approval(tmp_path, home):
    folder = write_tables(tmp_path / "erp", items="Item,Unit cost|Mill,2")
    share = f"/{folder}"  # two slashes, as on a share; Linux takes it for the same folder
    for location, options in [(share, {}), ("erp/items.csv", {"second_file": f"{share}/items.csv"})]:
        done = cli("refresh", received(tmp_path / "a.scstudy", "erp", location, options))
        assert done.code == 2 and "not approved" in done.err and share in done.err
