import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter

import scstudio
from scstudio.files import limits
from tests.support import cli, inputs_of, refusal, write_folder, write_workbook

STAGES = [["name", "lead_time", "cost_added", "service_level"], ["Mühle", 3, 1200.5, None], ["007", 0, 2, 0.95]]
LINKS = [["source", "target", "units"], ["Mühle", "007", 2]]
MESSY_STAGES = [
    ["Network, second draft"],
    [],
    [None, "Part Number", "Lead Time (days)", None, "Unit cost", "CSL", "Owner"],
    [None, " Mühle ", "3", None, "€ 1,200.50", None, "Purchasing"],
    [],
    [None, "007", 0, None, 2, "95%", None],
]
MESSY_LINKS = [["From", "To", "Qty per"], ["Mühle", "007", 2]]


def assert_is_the_mill(study):
    assert [(name, study.stage(name)) for name in study.stages] == [
        ("Mühle", {"lead_time": 3, "cost_added": 1200.5}),
        ("007", {"lead_time": 0, "cost_added": 2, "service_level": 0.95}),
    ]
    assert study.link("Mühle", "007") == {"units": 2}


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_clean_and_messy_workbooks_agree(tmp_path, suffix):
    assert_is_the_mill(scstudio.open_study(write_workbook(tmp_path / f"a{suffix}", Stages=STAGES, Links=LINKS)))
    messy = write_workbook(tmp_path / f"b{suffix}", Read_me=[["Ask first"]], Sheet2=MESSY_LINKS, Sheet1=MESSY_STAGES)
    study = scstudio.open_study(messy)
    assert_is_the_mill(study)
    assert all(
        words in " ".join(study.notices) for words in ("'Owner' is not used", "'CSL' as service_level", "Read_me")
    )


@pytest.mark.parametrize("listed", ["Rim x2; Hub, front", "Rim*2|Hub, front", "Rim (2), Hub, front"])
def test_one_table_with_a_suppliers_column(tmp_path, listed):
    path = tmp_path / "bike.tsv"
    path.write_text(f"name\tsuppliers\nWheel\t{listed}\nRim\t\nHub, front\t\n")
    study = scstudio.open_study(path)
    assert study.links == [("Rim", "Wheel"), ("Hub, front", "Wheel")] and study.link("Rim", "Wheel") == {"units": 2}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Склад готовой продукции", "cp1251"), ("東京の部品倉庫と配送センター", "utf-8"), ("مخزن", "utf-16")],
)
def test_other_scripts(tmp_path, name, encoding):
    assert scstudio.open_study(write_folder(tmp_path, f"name,lead_time\n{name},2\n", encoding=encoding)).stages == [
        name
    ]


def test_a_column_can_be_told_or_left_out(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", Stages=[["Teil", "Dauer", "cost"], ["A", 4, 9]])
    assert "No header row" in refusal(scstudio.open_study, path)
    study = scstudio.open_study(path, columns={"Teil": "name", "Dauer": "lead_time", "cost": ""})
    assert study.stage("A") == {"lead_time": 4}
    assert (
        cli("convert", path, tmp_path / "a.scstudy", "--column", "Teil=name", "--column", "Dauer=lead_time").code == 0
    )
    assert scstudio.open_study(tmp_path / "a.scstudy").stage("A") == {"lead_time": 4, "cost_added": 9}


def test_a_number_shown_with_leading_zeros_keeps_them(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "lead_time"])
        sheet.write_row(1, 0, [42, 7], book.add_format({"num_format": "00000"}))
    assert scstudio.open_study(tmp_path / "a.xlsx").stage("00042") == {"lead_time": 7}


def test_errors_dates_and_uncalculated_formulas_are_not_read_as_blanks(tmp_path):
    rows = [["name", "lead_time"], ["A", "#DIV/0!"], ["B", datetime.date(2026, 5, 1)], ["C", "=1+1"]]
    lines = refusal(scstudio.open_study, write_workbook(tmp_path / "a.xlsx", Plan=rows)).splitlines()
    assert [line.split(": ")[0] for line in lines] == [
        f"a.xlsx, sheet 'Plan', row {number} ('{name}'), column lead_time" for number, name in enumerate("ABC", 2)
    ]


def test_a_workbook_that_swells_or_sprawls_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "swells.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package,
        package.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range((limits.MOST_UNPACKED_BYTES >> 20) + 1):
            part.write(b" " * 2**20)
    assert "too large" in refusal(scstudio.open_study, tmp_path / "swells.xlsx")
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "name", "x"
    book.save(tmp_path / "sprawls.xlsx")
    assert "too large" in refusal(scstudio.open_study, tmp_path / "sprawls.xlsx")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_damaged_workbook_is_refused(tmp_path, suffix):
    path = write_workbook(tmp_path / f"a{suffix}", Stages=STAGES)
    path.write_bytes(path.read_bytes()[:700])
    assert "could not be read as a workbook" in refusal(scstudio.open_study, path)


def test_willems_layout_with_a_choice_of_chain(tmp_path):
    header = ["Stage Name", "stageCost", "stageTime", "stdDev stageTime", "stageClassification", "avgDemand"]
    header += ["stdDevDemand", "maxServiceTime", "serviceLevel"]
    sheets = {}
    for chain, time in (("01", 28), ("02", 9)):
        sheets[f"{chain}_SD"] = [
            header,
            ["Part_1", 12, time, 1.5, "Part"],
            ["Shop", 3, 0, None, "Retail", 25, 6, 0, 0.95],
        ]
        sheets[f"{chain}_LL"] = [["sourceStage", "destinationStage"], ["Part_1", "Shop"]]
    path = write_workbook(tmp_path / "chains.xls", **sheets)
    assert "2 chains" in refusal(scstudio.open_study, path)
    study = scstudio.open_study(path, chain=2)
    assert study.stage("Part_1") == {"cost_added": 12, "lead_time": 9, "lead_time_std": 1.5, "kind": "supplier"}
    demand = {"demand_mean": 25, "demand_std": 6, "max_service_time": 0, "service_level": 0.95}
    assert study.stage("Shop").items() >= demand.items() and study.links == [("Part_1", "Shop")]


def test_an_update_keeps_the_layout_and_scenarios_and_a_failed_one_changes_nothing(tmp_path, kodak):
    before = inputs_of(kodak)
    rows = [["name", "lead_time"], ["Imager", 30], ["Lens", "soon"]]
    refusal(kodak.update_from, write_workbook(tmp_path / "bad.xlsx", Stages=rows))
    assert inputs_of(kodak) == before
    rows[2][1] = 5
    kodak.update_from(write_workbook(tmp_path / "good.xlsx", Stages=rows, Links=[["from", "to"], ["Lens", "Camera"]]))
    after = inputs_of(kodak)
    assert kodak.stage("Imager")["lead_time"] == 30 and kodak.stage("Imager")["cost_added"] == 950
    assert [stage[2] for stage in after["stages"][:-1]] == [stage[2] for stage in before["stages"]]
    assert after["scenarios"] == before["scenarios"] and ("Lens", "Camera") in kodak.links


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
@pytest.mark.parametrize("example", [each.name for each in scstudio.examples()])
def test_a_round_trip_through_tables_changes_nothing(tmp_path, example, name):
    study = scstudio.open_study(f"example:{example}")
    assert study.save(tmp_path / name) == []
    assert inputs_of(scstudio.open_study(tmp_path / name)) == inputs_of(study)


def test_a_template_has_help_and_can_be_filled_in(tmp_path):
    assert cli("template", "safety-stock", tmp_path / "t.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert "Fixed service time" in str(list(book["Help"].values))
    headers = [str(cell.value).lower() for cell in book["Stages"][1]]
    for start, value in {"name": "Shop", "lead": 4, "cost": 10, "demand_mean": 40, "demand_std": 12}.items():
        book["Stages"].cell(2, 1 + next(i for i, each in enumerate(headers) if each.startswith(start)), value)
    book.save(tmp_path / "t.xlsx")
    result = cli("run", "safety-stock", tmp_path / "t.xlsx", "--json").json
    assert result["tables"]["stages"][0]["safety_stock"] == pytest.approx(1.6448536 * 12 * 2)
