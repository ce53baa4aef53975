"""Drivers are installed by uv from a folder of wheels. Those stand in for the real ones, which need their servers."""

import os
import urllib.parse

from scstudio.files.sources import addresses
from scstudio.host import installing
from tests.support import cli, python, write_wheel

# It writes down what it was asked to connect to, and says that nothing answers.
DRIVER = """import pathlib
paramstyle, version, __version__ = "qmark", "5.2.0", "5.2.0"
class Error(Exception): pass
class ProgrammingError(Error): pass
Cursor = object
def connect(*arguments, **options):
    pathlib.Path("asked.txt").write_text(str(arguments or options))
    raise Error(f"Nothing answers {arguments or options}")
"""
ODBC = "DRIVER={ODBC Driver 18 for SQL Server};SERVER=127.0.0.1;UID=me"


def odbc_address(text):
    return f"mssql+pyodbc:///?odbc_connect={urllib.parse.quote_plus(text)}"


def test_a_driver_is_asked_for_added_used_and_removed(index, tmp_path):
    def convert(address):
        environment = os.environ | {"SCSTUDIO_DB_PASSWORD": "se;c}ret"}
        return python("-m", "scstudio", "convert", address, "a.scstudy", cwd=tmp_path, env=environment).err

    assert "scstudio plugins add-driver odbc" in convert(odbc_address(ODBC))
    write_wheel(index, "pyodbc", DRIVER, plugin=False)
    assert cli("plugins", "add-driver", "odbc").code == 0
    assert " added " in next(line for line in cli("plugins", "drivers").out.splitlines() if "odbc" in line)
    said = convert(odbc_address(ODBC))
    assert f"{ODBC};PWD={{se;c}}}}ret}}" in (tmp_path / "asked.txt").read_text()
    assert "Nothing answers" in said and "se;c" not in said
    assert cli("plugins", "remove-driver", "odbc").code == 0 and " added " not in cli("plugins", "drivers").out


def test_a_driver_that_is_unknown_or_does_not_load_is_refused(index):
    assert "sql-server, odbc, mysql, oracle" in cli("plugins", "add-driver", "db3").err
    write_wheel(index, "oracledb", "raise ImportError('no libclient')", plugin=False)
    assert "no libclient" in cli("plugins", "add-driver", "oracle").err
    assert "not installed" in cli("plugins", "remove-driver", "oracle").err


def test_a_saved_odbc_string_loses_only_its_secrets():
    url = addresses.parse_address(odbc_address(f"{ODBC}; Pwd = {{a;b}}}}c}};Encrypt=yes"))
    kept = addresses.parse_address(addresses.without_secrets(url))
    assert kept.query["odbc_connect"] == f"{ODBC};Encrypt=yes" and addresses.passwords_in(url) == ["a;b}c"]


def test_uv_trusts_the_systems_certificates_unless_the_user_says_not(monkeypatch):
    for name in ("UV_SYSTEM_CERTS", "UV_NATIVE_TLS"):
        monkeypatch.delenv(name, raising=False)

    def settings():
        return python("-m", "uv", "pip", "list", "--show-settings", env=installing._uv_environment()).out

    assert "system_certs: true" in settings()
    monkeypatch.setenv("UV_SYSTEM_CERTS", "false")
    assert "system_certs: false" in settings()
