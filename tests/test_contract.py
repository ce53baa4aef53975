import pytest

from scstudio.host.registry import installed
from scstudio.testing import ContractError, check_plugin
from tests import public_names
from tests.support import model_source


@pytest.mark.parametrize("plugin", [each for each in installed().plugins if each.built_in], ids=lambda each: each.name)
def test_every_built_in_keeps_the_contract(plugin):
    assert set(check_plugin(plugin.name)) == {each.name for model in plugin.models for each in model.examples}


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ("import numpy\n" + model_source("odd"), "imports numpy"),
        ("SCSTUDIO_API = 1", "provides nothing"),
        (model_source("odd").replace("odd:solve", "odd:missing"), "its solver fails"),
        (model_source("odd").replace("(example,)", "()"), "no example"),
        (model_source("odd", "return Result(metrics={'a': float('nan')})"), "not a finite number"),
        (model_source("odd", "import os; os._exit(4)"), "exit code 4"),
        (model_source("odd", views="(Headline(metrics=('cost',)),)"), "'cost', which no example gives"),
        (model_source("odd", views="(LineChart(title='L', x='t', y=('u',)),)"), "series 't', which is missing"),
        (model_source("odd", views="(CustomView(title='C', factory='odd:solve'),)"), "the view 'C' fails"),
    ],
    ids=lambda value: value[-24:],
)
def test_each_breach_is_named(tmp_path, monkeypatch, source, fault):
    (tmp_path / "odd.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ContractError, match=fault):
        check_plugin("odd")


def test_no_public_name_or_flag_has_gone_and_each_new_one_is_listed():
    now, promised = public_names.names(), public_names.listed()
    assert sorted(promised - now) == []
    assert sorted(now - promised) == [], "To promise these too, run: python -m tests.public_names"
