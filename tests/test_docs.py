"""The code in the manual runs."""

import re
import runpy
import shlex

import pytest

from scstudio.core.validation import make_inputs
from scstudio.files.opening import Reading, read_input
from scstudio.host.loading import load_object
from scstudio.host.registry import Registry
from tests.support import ROOT, cli, doc_blocks, plugin_of, python


def test_the_scripting_example(tmp_path):
    done = python("-c", doc_blocks("docs/scripting.md", "python")[0], cwd=tmp_path)
    assert done.code == 0 and done.out.startswith("Base $"), done.err


@pytest.mark.parametrize("page", ["docs/scripting.md", "docs/importing.md", "docs/erp.md", "docs/scenarios.md"])
def test_the_commands(tmp_path, monkeypatch, qapp, page):
    monkeypatch.chdir(tmp_path)
    for line in "".join(doc_blocks(page, "sh")).splitlines():
        assert cli(*shlex.split(line)[1:]).code == 0, line


def test_the_first_study_gives_the_figures_that_it_quotes(tmp_path):
    done = python("-c", doc_blocks("docs/first-study.md", "python")[0], cwd=tmp_path)
    quoted = re.findall(r"\*\*(\$.*?)\*\*", (ROOT / "docs/first-study.md").read_text(encoding="utf-8"))
    assert len(quoted) == 2 and all(each in done.out for each in [*quoted, "keeps its promises"]), done
    assert (tmp_path / "shirts.pdf").read_bytes().startswith(b"%PDF")


def test_the_script_from_an_export_to_reorder_points(tmp_path):
    page = "docs/erp-to-reorder-points.md"
    runpy.run_path(str(ROOT / "docs/make_distributor.py"))["write_export"](tmp_path / "export", 4)
    done = python("-c", doc_blocks(page, "python")[0], cwd=tmp_path)
    assert done.code == 0 and "Over the last 26 weeks" in done.out, done.err
    assert (tmp_path / "Accepted parameters.csv").read_text(encoding="utf-8-sig").startswith("Item,Location,Safety")
    assert cli("refresh", tmp_path / "distributor.scstudy").code == 0


def test_a_model_in_ten_minutes(tmp_path, index):
    for line in doc_blocks("docs/plugins.md", "sh")[0].splitlines():
        done = python("-m", *shlex.split(line), cwd=tmp_path)
        assert done.code == 0, done.err


@pytest.fixture
def guide(tmp_path, monkeypatch):
    """The registry of the plugins in the author's guide."""
    names = [f"scstudio_{name}" for name in ("cover", "capped", "route", "depots", "gauges")]
    for name, source in zip(names, doc_blocks("docs/plugins.md", "python"), strict=True):
        (tmp_path / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    return Registry(map(plugin_of, names[:4]))


def test_the_guides_model_and_its_custom_view(guide, kodak, qtbot):
    model = guide.model("cover")
    inputs = make_inputs(kodak._data, model)
    result = load_object(model.solver)(inputs.network, inputs.settings, None)
    assert result.metrics == {"stock": 8 * 11 * 10}
    qtbot.addWidget(widget := load_object("scstudio_gauges:gauges")(result))
    assert widget.layout().rowCount() == 8


def test_the_guides_importer(guide, tmp_path):
    (tmp_path / "a.route").write_text("Mill: 9\n\nShop: 1,5\n")
    study = read_input(str(tmp_path / "a.route"), guide).study
    assert [stage.values["lead_time"] for stage in study.stages.values()] == [9, 1.5] and len(study.links) == 1


def test_the_guides_importer_of_tables(guide, tmp_path):
    (tmp_path / "a.csv").write_text(
        "Our yards\nYard;Lead time (wks);Capacity per day\nKöln;1,5;10\n", encoding="utf-16"
    )
    study = read_input(str(tmp_path / "a.csv"), guide, Reading(format="depots")).study
    assert study.settings == {"period": "week"} and study.stages["s1"][1:3] == (
        "Köln",
        {"lead_time": 1.5, "capacity": 70},
    )


@pytest.mark.parametrize(
    "page", [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_reference_is_up_to_date():
    made = runpy.run_path(str(ROOT / "docs/make_api_reference.py"))
    assert made["PAGE"].read_text(encoding="utf-8") == made["reference"](), "Run python docs/make_api_reference.py"
