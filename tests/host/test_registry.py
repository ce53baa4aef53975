import json

import pytest

import scstudio
from scstudio.api import Field, Model
from scstudio.host.registry import Registry
from tests.support import make_study, plugin_of, python, refusal

GOOD = "scstudio_safety_stock"
HEAD = "from scstudio.api import *\nSCSTUDIO_API = 1\n@hookimpl\ndef scstudio_models():\n    "
MODEL = "Model(id={!r}, title='', question='', solver='x:y')"


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import no_such_module", "ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("SCSTUDIO_API = 99", "99"),
        (HEAD + "raise KeyError('oops')", "oops"),
        (HEAD + "return ['rubbish']", "list of Model"),
        (HEAD + f"return [{MODEL.format('fine')}, {MODEL.format('safety-stock')}]", "repeats the id"),
        (HEAD + "return [Model(id='a', title='', question='', solver='x:y', views=('chart',))]", "tuple of View"),
        (HEAD + "return [Model(id='a', title='', question='', solver=print)]", "module:name"),
        (HEAD.replace("scstudio_models", "scstudio_modles") + "return []", "scstudio_modles"),
    ],
)
def test_a_broken_plugin_is_recorded_and_the_others_load(tmp_path, monkeypatch, source, reason):
    name = f"broken_{abs(hash(source))}"
    (tmp_path / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry(map(plugin_of, [GOOD, name, "sample_models"]))
    assert list(registry.models) == ["safety-stock", "trouble", "showcase", "rule-of-thumb"]
    assert [each.name for each in registry.broken] == [name]
    assert reason in registry.broken[0].reason


def test_discovery_imports_nothing_heavy():
    code = "import sys; from scstudio.host.registry import installed; installed(); print(*sys.modules)"
    loaded = set(python("-c", code).out.split())
    assert "scstudio_safety_stock" in loaded
    assert not loaded & {"numpy", "numba", "scipy", "networkx", "pydantic", "PySide6"}


def test_a_plugin_cannot_take_a_shared_name():
    with pytest.raises(ValueError, match="lead_time"):
        Model(id="m", title="", question="", solver="x:y", stage_fields=(Field("lead_time", "Mine"),))


def stored(tmp_path, version, values):
    path = tmp_path / "old.scstudy"
    document = {"format": "scstudy", "version": 1, "value_versions": version, "links": []}
    document["stages"] = [{"id": "a", "name": "A", "values": values}]
    document["scenarios"] = [{"name": "S", "stages": {"a": values}}]
    path.write_text(json.dumps(document))
    return path


def test_a_plugin_migrates_its_values_one_version_at_a_time(tmp_path):
    study = scstudio.open_study(stored(tmp_path, {"showcase": 1}, {"showcase.hue": "red", "lead_time": 2}))
    assert study.stage("A", scenario="S") == study.stage("A") == {"showcase.colour": "red", "lead_time": 2}
    study.save(tmp_path / "new.scstudy")
    assert json.loads((tmp_path / "new.scstudy").read_text())["value_versions"] == {"showcase": 3}


@pytest.mark.parametrize("owner", ["absent", "showcase"])
def test_values_of_a_missing_or_older_plugin_are_written_back_untouched(tmp_path, owner):
    values = {f"{owner}.thing": {"deep": [1, None, "x"]}}
    study = scstudio.open_study(stored(tmp_path, {owner: 9}, values))
    study.save(tmp_path / "again.scstudy")
    document = json.loads((tmp_path / "again.scstudy").read_text())
    assert (document["stages"][0]["values"], document["value_versions"]) == (values, {owner: 9})
    assert "absent" in study.notices[0] if owner == "absent" else "Upgrade" in refusal(study.run, owner)


def test_a_shared_field_that_a_model_does_not_use_earns_a_notice():
    result = make_study({"A": {"capacity": 5, "region": "North"}}).run("trouble")
    assert result.notices == ["This model does not use capacity (capacity), which is set at 'A'."]
