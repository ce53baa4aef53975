import csv
import json
from html.parser import HTMLParser

import networkx
import openpyxl
import pypdf
import pytest

import scstudio
from tests.support import DEMAND, make_study, python

FORMULA, MARKUP = "=1+1", "<b>x</b>"


@pytest.fixture
def study():
    stages = {FORMULA: {"lead_time": 9, "cost_added": 5}, MARKUP: {"lead_time": 1, "cost_added": 50, **DEMAND}}
    made = make_study(stages, [(FORMULA, MARKUP)])
    made._data.title = "<script>alert(1)</script>"
    return made


@pytest.fixture
def export(study, tmp_path, qapp):
    def written(name):
        study.export(study.run("safety-stock"), tmp_path / name)
        return tmp_path / name

    return written


def test_the_workbook_has_everything_and_no_formula(export, study):
    book = openpyxl.load_workbook(path := export("a.xlsx"))
    assert {"Summary", "Pictures", "Result, stages", "Stages", "Links"} <= set(book.sheetnames)
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["Result, stages"]["A"][1:]] == [FORMULA, MARKUP]
    assert scstudio.open_study(path).links == study.links


def test_the_web_page_is_self_contained_and_text_stays_text(export):
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(export("a.html").read_text(encoding="utf-8"))
    assert not {"b", "script", "link"} & {tag for tag, _ in tags}
    sources = [attributes["src"] for tag, attributes in tags if tag == "img"]
    assert len(sources) >= 2 and all(source.startswith("data:image/png") for source in sources)
    assert {MARKUP, FORMULA, "Assumptions", "Supply Chain Studio"} <= set(texts)


def test_the_pdf_has_text_and_pictures(export):
    pages = pypdf.PdfReader(export("a.pdf")).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert all(words in text for words in (MARKUP, FORMULA, "Safety stock cost", "Assumptions", "numpy"))
    assert sum(len(page.images) for page in pages) >= 2


def test_csv_and_json(export):
    with export("a.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'" + FORMULA, MARKUP]
    document = json.loads(export("a.json").read_text())
    assert document["metrics"]["safety_stock_cost"] > 0 and document["assumptions"] and "scipy" in document["versions"]


def test_graphml(study, tmp_path):
    study.save(tmp_path / "a.graphml")
    graph = networkx.read_graphml(tmp_path / "a.graphml")
    names = dict(graph.nodes(data="label"))
    assert [(names[source], names[target]) for source, target in graph.edges()] == [(FORMULA, MARKUP)]
    assert sorted(time for _, time in graph.nodes(data="lead_time")) == [1, 9]


def test_the_command_line_writes_a_pdf_with_no_display(tmp_path, monkeypatch):
    for name in ("DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    done = python("-m", "scstudio", "run", "safety-stock", "example:kodak-camera", "--out", tmp_path / "a.pdf")
    assert done.code == 0 and "77,696" in pypdf.PdfReader(tmp_path / "a.pdf").pages[0].extract_text()


def test_results_carry_their_labels_and_are_not_read_back_as_data(study, tmp_path, qapp):
    labels = {"item": "007", "location": "Hub", "label:Planner": "Ada"}
    study._data.set_values({"s1": labels, "s2": labels | {"location": "Shop"}}, {})
    study._data.set_values({key: {"base_stock": 100} for key in ("s1", "s2")}, {})
    study.set(replications=2)
    result = study.run("simulation")
    for name in ("a.xlsx", "a.csv", "a.html"):
        study.export(result, tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [[row[key] for key in labels] for row in rows] == [["007", "Hub", "Ada"], ["007", "Shop", "Ada"]]
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["Result, stages"]
    assert [cell.value for cell in sheet[1]][-3:] == ["Item", "Location", "Planner"]
    assert ">Ada<" in (tmp_path / "a.html").read_text("utf-8")
    assert scstudio.open_study(tmp_path / "a.xlsx").stages == study.stages
