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
        words in " ".join(study.notices)
        for words in ("'Owner' is not used", "'CSL' as service level (service_level)", "Read_me")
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


def test_percent_formats_merged_cells_and_hidden_sheets_in_xlsx(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        old, sheet = book.add_worksheet("Old"), book.add_worksheet("Now")
        for each in (old, sheet):
            each.write_row(0, 0, ["name", "lead time", "service level (%)"])
            each.write_column(1, 0, ["A", "B"])
        sheet.merge_range(1, 1, 2, 1, 30)
        sheet.write_number(1, 2, 0.95, book.add_format({"num_format": "0.0%"}))
        sheet.write_number(2, 2, 98)
        sheet.activate()
        old.hide()
    assert_is_read_as_shown(tmp_path / "a.xlsx")


def test_the_same_in_xls(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    old, sheet = book.add_sheet("Old"), book.add_sheet("Now")
    for each in (old, sheet):
        for row, column, cell in [(0, 0, "name"), (0, 1, "lead time"), (0, 2, "CSL %"), (1, 0, "A"), (2, 0, "B")]:
            each.write(row, column, cell)
    sheet.write_merge(1, 2, 1, 1, 30)
    sheet.write(1, 2, 0.95, xlwt.easyxf(num_format_str="0%"))
    sheet.write(2, 2, 98)
    old.visibility = 1
    book.save(tmp_path / "a.xls")
    assert_is_read_as_shown(tmp_path / "a.xls")


def test_the_same_in_ods(tmp_path):
    from odf import opendocument, table, text

    def cell(value, **more):
        kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
        (made := table.TableCell(**kind | more)).addElement(text.P(text=str(value)))
        return made

    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Now"))
    for cells in (
        map(cell, ["name", "lead time", "service level (%)"]),
        [cell("A"), cell(30, numberrowsspanned=2), cell(0.95, valuetype="percentage")],
        [cell("B"), table.CoveredTableCell(), cell(98)],
    ):
        sheet.addElement(line := table.TableRow())
        for each in cells:
            line.addElement(each)
    book.save(str(tmp_path / "a.ods"))
    assert_is_read_as_shown(tmp_path / "a.ods")


def assert_is_read_as_shown(path):
    study = scstudio.open_study(path)
    assert [study.stage(name) for name in "AB"] == [{"lead_time": 30, "service_level": each} for each in (0.95, 0.98)]


def test_a_placeholder_for_a_formula_is_refused_and_a_real_result_is_read(tmp_path):
    for result in (0, 14):
        with xlsxwriter.Workbook(tmp_path / f"{result}.xlsx") as book:
            book.add_worksheet().write_row(0, 0, ["name", "lead time"])
            book.worksheets()[0].write_string(1, 0, "A")
            book.worksheets()[0].write_formula(1, 1, "=2*7", None, result)
    assert "formula has never been calculated" in refusal(scstudio.open_study, tmp_path / "0.xlsx")
    assert scstudio.open_study(tmp_path / "14.xlsx").stage("A") == {"lead_time": 14}


def test_sheets_with_the_same_columns_are_joined_and_a_link_given_twice_is_one(tmp_path):
    header = ["name", "lead time", "suppliers"]
    sheets = {"Europe": [header, ["Mill", 3]], "Asia": [header, ["Shop", 1, "Mill x2"]]}
    links = [["from", "to", "transit"], ["Mill", "Shop", 4]]
    study = scstudio.open_study(write_workbook(tmp_path / "a.xlsx", **sheets, Lanes=links))
    assert study.links == [("Mill", "Shop")] and study.link("Mill", "Shop") == {"units": 2, "lead_time": 4}
    links[0][2] = "units"
    assert "given elsewhere" in refusal(scstudio.open_study, write_workbook(tmp_path / "b.xlsx", **sheets, Lanes=links))


def test_an_encoding_can_be_named_and_the_machines_own_is_tried_first(tmp_path, monkeypatch):
    folder = write_folder(tmp_path, "name,lead_time\n上海仓库,2\n", encoding="gbk")
    assert scstudio.open_study(folder, encoding="gbk").stages == ["上海仓库"]
    assert "no encoding called 'gkb'" in refusal(scstudio.open_study, folder, encoding="gkb")
    monkeypatch.setattr("locale.getencoding", lambda: "cp936")
    assert scstudio.open_study(folder).stages == ["上海仓库"]


def test_willems_discrete_times_and_positions_are_kept(tmp_path):
    header = ["Stage Name", "stageTime", "stageTime_1", "stageTime_%_1", "stageTime_2", "stageTime_%_2"]
    stages = [
        [*header, "xPosition", "yPosition"],
        ["Part", 26, 20, 0.8, 50, 0.2, 32, 32],
        ["Shop", 1, *[None] * 4, 176, 96],
    ]
    path = write_workbook(tmp_path / "a.xlsx", **{"01_SD": stages, "01_LL": [["sourceStage", "destinationStage"]]})
    study = scstudio.open_study(path)
    assert study.stage("Part") == {"lead_time": 26, "lead_time_distribution": "table 20:0.8 50:0.2"}
    assert [stage.position for stage in study._data.stages.values()] == [(64, 40), (352, 120)]
