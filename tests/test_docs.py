"""The code in the manual runs."""

import re
import shlex
from importlib.metadata import EntryPoint

import pytest

from scstudio.core.validation import make_inputs
from scstudio.host.loading import load_object
from scstudio.host.registry import Registry
from tests.support import ROOT, cli, python


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


def test_the_scripting_example(tmp_path):
    done = python("-c", blocks("docs/scripting.md", "python")[0], cwd=tmp_path)
    assert done.code == 0 and done.out.startswith("Base $"), done.err


@pytest.mark.parametrize("page", ["docs/scripting.md", "docs/importing.md"])
def test_the_commands(tmp_path, monkeypatch, qapp, page):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        assert cli(*shlex.split(line)[1:]).code == 0, line


def test_the_plugin_example(tmp_path, monkeypatch, kodak):
    (tmp_path / "scstudio_cover.py").write_text(blocks("docs/plugins.md", "python")[0])
    monkeypatch.syspath_prepend(tmp_path)
    model = Registry([EntryPoint("cover", "scstudio_cover", "scstudio.plugins")]).model("cover")
    inputs = make_inputs(kodak._data, model)
    assert load_object(model.solver)(inputs.network, inputs.settings, None).metrics == {"stock": 8 * 11 * 10}


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_policy_example(tmp_path, monkeypatch):
    from scstudio_simulation.rules import rule_for

    (tmp_path / "scstudio_capped.py").write_text(blocks("docs/plugins.md", "python")[1])
    monkeypatch.syspath_prepend(tmp_path)
    policy = Registry([EntryPoint("capped", "scstudio_capped", "scstudio.plugins")]).policies["capped"]
    assert rule_for(policy).obstacle == ""
