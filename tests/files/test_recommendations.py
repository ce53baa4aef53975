"""Reviewing a work list, keeping the reviews, and exporting the accepted parameters as the ERP wrote them."""

import csv
import json

import openpyxl
import pypdf
import pytest

import scstudio
from tests.support import ROOT, cli, make_study, refusal, said, write_tables, write_workbook

MODEL = "rule-of-thumb"  # 4 periods of safety stock, a reorder point of 5, and an order-up-to level of 7
ITEMS = "SKU,Unit cost,Lead time (days)|007,2,5|008,10,5"
STOCK = "SKU,Site,Demand,Safety Stock|007,North,10,20|007,South,5,19|008,North,3,40|008,South,2,1"
A, B, C, D = "007 @ North", "007 @ South", "008 @ North", "008 @ South"


def solved(source, **options):
    study = scstudio.open_study(source, **options)
    return study, run(study)


def run(study, **settings):
    return study.run(MODEL, settings, in_process=True)


def statuses(study, result):
    return {row["name"]: row["review"] for row in study.recommendations(result).rows()}


def exported(study, result, path, encoding="utf-8-sig"):
    study.notices = study.export_for_erp(result, path)
    return path.read_text(encoding=encoding).splitlines()


def all_exported(source, path, **options):
    study, result = solved(source, **options)
    study.accept(result, study.stages)
    return study, exported(study, result, path)


@pytest.fixture
def folder(tmp_path):
    return write_tables(tmp_path / "erp", items=ITEMS, stock=STOCK)


def test_the_largest_change_comes_first_and_a_small_one_is_set_aside(folder):
    study, result = solved(folder)
    assert study.recommendations(result)["worth"] == [-280, 70, 40, 2]
    assert statuses(study, result) == {C: "to review", D: "to review", A: "to review", B: "below threshold"}
    study.set_threshold("5%")
    assert statuses(study, result)[B] == "to review"  # 19 to 20
    study.set_threshold(0, 70)
    study.accept(result)
    assert list(statuses(study, result).values()) == ["accepted"] * 2 + ["below threshold"] * 2
    assert "Threshold" in refusal(study.set_threshold, "lots")


def test_only_what_is_accepted_or_overridden_is_exported(folder, tmp_path):
    study, result = solved(folder)
    assert "no accepted recommendation" in refusal(study.export_for_erp, result, tmp_path / "out.csv")
    study.reject(result, [C])
    study.override(result, [D], safety_stock="6")
    study.accept(result)
    assert exported(study, result, tmp_path / "out.csv") == [
        "SKU,Site,Safety Stock,Policy,Reorder point,Order up to",
        "007,North,40,min-max,50,70",
        "008,South,6,min-max,10,14",
    ]
    assert "also needs 'Policy', 'Reorder point' and 'Order up to'" in said(study)
    assert "do not hold the reviews" in study.save(tmp_path / "study.xlsx")[0]
    study.reopen(result, D)
    assert statuses(study, result)[D] == "to review"


def test_a_bad_override_is_refused_and_changes_nothing(folder):
    study, result = solved(folder)
    assert "Safety stock: -1 is out of range" in refusal(study.override, result, [A], safety_stock=-1)
    assert "Did you mean 'reorder_point'" in refusal(study.override, result, [A], reorder_pont=1)
    assert f"Stage '{D}': The reorder point, 60, would be above" in refusal(
        study.override, result, [A, D], reorder_point=60
    )
    assert "no recommendation for 'X'" in refusal(study.accept, result, ["X"])
    assert not study._data.reviews


def test_another_studys_result_and_a_model_with_no_list_are_refused(folder, kodak):
    assert "not of this study" in refusal(kodak.accept, solved(folder)[1])
    assert "no list of recommendations" in refusal(kodak.accept, kodak.run("trouble", in_process=True))


def test_reviews_survive_saving_and_refresh_but_nothing_unseen_is_exported(folder, tmp_path):
    study, result = solved(folder)
    study.accept(result, [A, B])
    study.reject(result, [C])
    study.override(result, [D], safety_stock=6)
    study.save(tmp_path / "a.scstudy")
    study = scstudio.open_study(tmp_path / "a.scstudy")
    study.refresh()
    assert statuses(study, run(study)) == {A: "accepted", B: "accepted", C: "rejected", D: "overridden"}

    write_tables(
        folder, stock="SKU,Site,Demand,Safety Stock|007,North,10.1,20|007,South,5,19|008,North,3.1,40|008,South,3,1"
    )
    study.refresh()
    result = run(study)
    assert statuses(study, result) == {A: "review again", B: "accepted", C: "rejected", D: "review again"}
    assert exported(study, result, tmp_path / "out.csv")[1:] == ["007,South,20,min-max,25,35"]
    assert f"has changed: '{A}' and '{D}'" in said(study)
    study.accept(result)
    assert exported(study, result, tmp_path / "out.csv")[-1] == "008,South,6,min-max,15,21"
    assert statuses(study, run(study, periods_covered=5))[C] == "review again"


def test_a_new_stage_never_inherits_a_removed_stages_review(folder, tmp_path):
    study, result = solved(folder)
    study.accept(result, [D])
    study.remove_stage(D)
    study.save(tmp_path / "a.scstudy")
    assert "reviews" not in json.loads((tmp_path / "a.scstudy").read_text())


def test_the_kept_study_with_reviews_opens_whole(tmp_path):
    kept = ROOT / "tests/studies/format-2-reviews.scstudy"
    study, result = solved(kept)
    assert statuses(study, result) == {A: "accepted", B: "below threshold", C: "rejected", D: "overridden"}
    assert exported(study, result, tmp_path / "out.csv") == [
        "Artikel;Werk;Safety stock (weeks);Min;Policy;Max",
        "007;North;0,58;50;min-max;70",
        "008;South;0,43;10;min-max;14",
    ]
    study.save(tmp_path / "again.scstudy")
    assert (tmp_path / "again.scstudy").read_bytes() == kept.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [('"stage": "s1"', '"stage": "s9"', "reviews"), ('"rejected"', '"maybe"', "verdict"), ('";"', '";;"', "delimiter")],
)
def test_damage_to_reviews_is_refused_by_place(tmp_path, old, new, place):
    text = (ROOT / "tests/studies/format-2-reviews.scstudy").read_text(encoding="utf-8")
    (tmp_path / "a.scstudy").write_text(text.replace(old, new), encoding="utf-8")
    assert place in refusal(scstudio.open_study, tmp_path / "a.scstudy")


def test_a_workbooks_codes_and_text_stay_text(tmp_path):
    rows = [["Plant", "Material", "Demand", "Max"], ["0100", "000123", 2, 9], ["@Dock", "000123", 1, 9]]
    study, result = solved(write_workbook(tmp_path / "a.xlsx", MARC=rows))
    study.accept(result)
    study.export_for_erp(result, tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["MARC"]
    assert list(sheet.values) == [
        ("Plant", "Material", "Max", "Policy", "Safety stock", "Min"),
        ("0100", "000123", 14, "min-max", 8, 10),
        ("@Dock", "000123", 7, "min-max", 4, 5),
    ]
    assert (sheet["A3"].data_type, sheet["B2"].number_format) == ("s", "@")
    assert exported(study, result, tmp_path / "out.csv")[2].startswith("'@Dock,") and "apostrophe" in said(study)
    assert "imported from this file" in refusal(study.export_for_erp, result, tmp_path / "a.xlsx")
    assert ".xlsx, .csv" in refusal(study.export_for_erp, result, tmp_path / "a.pdf")


def test_the_delimiter_decimal_mark_and_encoding_come_back(tmp_path):
    text = "MATNR;WERKS;Demand;EISBE\n01;Köln;1,3;2,25\n01;Graz;1;2\n"
    (tmp_path / "a.csv").write_bytes(text.encode("cp1252"))
    study, result = solved(tmp_path / "a.csv")
    study.accept(result)
    lines = exported(study, result, tmp_path / "out.csv", "cp1252")
    assert lines[:2] == ["MATNR;WERKS;EISBE;Policy;MINBE;MABST", "01;Köln;5,2;min-max;6,5;9,1"]


def test_codes_and_units_are_the_stock_rows_own(tmp_path):
    folder = write_tables(
        tmp_path / "erp",
        items="Item,UoM,Cost|0042,kg,1|AB,ea,1",
        stock="Item,Site,UoM,Demand,Min,Reordering policy|42,N,g,500,900,MinMax|[AB] Bolt,N,ea,1.1,2,MinMax",
    )
    study, lines = all_exported(folder, tmp_path / "out.csv")
    assert study.stage("0042 @ N")["reorder_point"] == 0.9
    assert lines == [
        "Item,Site,UoM,Min,Reordering policy,Max",
        "0042,N,g,2500,MinMax,3500",
        "[AB] Bolt,N,ea,6,MinMax,8",
    ]
    assert "'Min' is rounded up" in said(study)


@pytest.mark.parametrize("header", ["Safety stock (days)", "Safety Stock Days", "Safety days"])
def test_days_of_cover_come_in_as_units_and_go_out_as_days(tmp_path, header):
    folder = write_tables(
        tmp_path / "erp",
        stock=f"Item,Site,Supplied from,Demand per week,{header}|A,Hub,,,7|A,N,Hub,14,3|A,S,Hub,7,3|B,Hub,,,3",
    )
    study, lines = all_exported(folder, tmp_path / "out.csv", period="week")
    assert [study.stage(name).get("safety_stock") for name in study.stages] == [21, 6, 3, None]
    assert lines[0].startswith(f"Item,Site,{header},")
    assert [line.split(",")[2] for line in lines[1:]] == ["28", "28", "28", "0"]


@pytest.mark.parametrize(("header", "level"), [("Min (q)", 6), ("Monthly order quantity", 6), ("Min (wks)", 420)])
def test_only_a_time_is_taken_for_cover(tmp_path, header, level):
    folder = write_tables(tmp_path / "erp", stock=f"Item,Site,Demand per day,{header}|A,N,10,6|A,S,10,6")
    values = scstudio.open_study(folder, period="day").stage("A @ N")
    assert values.get("reorder_point", values.get("order_quantity")) == level


def test_a_table_of_stages_and_a_drawing_export_by_name(tmp_path):
    (tmp_path / "a.csv").write_text("Part number,Demand,Safety stock (days)\n010,2,7\n")
    study, lines = all_exported(tmp_path / "a.csv", tmp_path / "out.csv")
    assert study.stage("010")["safety_stock"] == 14
    assert lines == ["Part number,Safety stock (days),Policy,Reorder point,Order up to", "010,4,min-max,10,14"]
    study = make_study({"Shop": {"demand_mean": 1.111}})
    study.accept(result := run(study))
    assert exported(study, result, tmp_path / "out.txt")[1] == "Shop\tmin-max\t4.45\t5.56\t7.78"


def test_an_update_with_a_part_keeps_the_files_headers(folder, tmp_path):
    study = scstudio.open_study(folder)
    study.update_from(write_tables(tmp_path / "costs", items="Material,Cost|007,3"), format="erp")
    study.accept(result := run(study))
    assert exported(study, result, tmp_path / "out.csv")[0].startswith("SKU,Site,Safety Stock,")


def test_the_command_line_and_its_files_beside_the_data(folder):
    out = folder / "Accepted parameters.csv"
    refused = cli("run", MODEL, folder, "--parameters", out)
    assert refused.code == 2 and "--accept-all" in refused.err and not out.exists()
    done = cli("run", MODEL, folder, "--parameters", out, "--accept-all", "--out", folder)
    assert done.code == 0 and "3 stages" in done.err, done.err
    rows = list(csv.DictReader((folder / "recommendations.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["item"], row["current_safety_stock"], row["safety_stock"], row["review"]) for row in rows[::3]] == [
        ("008", "40", "12", "accepted"),
        ("007", "19", "20", "below threshold"),
    ]
    assert scstudio.open_study(folder).stage(A)["safety_stock"] == 20
    assert "imported from this file" in cli("run", MODEL, folder, "--parameters", folder / "stock.csv").err


def first_page(path):
    return " ".join(pypdf.PdfReader(path).pages[0].extract_text().split())


def test_the_pdf_opens_on_a_page_for_a_manager(folder, tmp_path, qapp):
    study, result = solved(folder)
    study.accept(result, [C])
    study.export(result, tmp_path / "a.pdf")
    page = first_page(tmp_path / "a.pdf")
    assert "Safety stock value $488 $320 −$168 (−34.4%)" in page
    assert "at 3 of 4 stages. Change in value: −$280 at 1 stage and +$110 at 2 stages, or −$170 in all." in page
    assert "1 accepted (−$280), 2 still to review" in page and page.index(C) < page.index(D) < page.index(A)
    assert "40 → 12" in page and B not in page and "In detail" not in page


def test_the_managers_page_quotes_a_back_test(tmp_path, qapp):
    sales = "|".join(f"A,{site},2025-03-{day:02},{3 + day % 4}" for day in range(1, 32) for site in "NS")
    folder = write_tables(tmp_path / "erp", items="SKU,Cost,Lead time|A,2,2", sales=f"SKU,Site,Date,Qty|{sales}")
    assert "no report" in cli("run", "safety-stock", folder, "--backtest", 7).err
    done = cli("run", "safety-stock", folder, "--backtest", 7, "--out", tmp_path / "a.pdf")
    assert done.code == 0, done.err
    page = first_page(tmp_path / "a.pdf")
    assert "Back-test: planned on 24 days, replayed on 7" in page and "Textbook rule" in page
    study, result = solved(folder)
    assert "not a back-test" in refusal(study.export, result, tmp_path / "a.pdf", backtest=result)


def test_a_file_of_minimums_and_maximums_gets_no_safety_stock_unless_it_was_overridden(tmp_path):
    stock = "SKU,Site,Demand,Min Level,Max Level|007,North,10,20,30"
    study, result = solved(write_tables(tmp_path / "erp", items=ITEMS, stock=stock))
    study.accept(result, [A])
    assert exported(study, result, tmp_path / "out.csv")[0] == "SKU,Site,Min Level,Max Level,Policy"
    study.override(result, [A], safety_stock=3)
    assert "Safety stock" in exported(study, result, tmp_path / "out.csv")[0]


def test_with_no_parameters_of_today_the_managers_page_lists_the_largest_stocks_by_description(tmp_path):
    stage = {"lead_time": 4, "demand_mean": 5, "demand_std": 2}
    study = make_study({"7": stage | {"cost_added": 1}, "8": stage | {"cost_added": 90, "description": "Rivet"}})
    result = study.run("replenishment", {"stock_budget": 10}, in_process=True)
    assert result.notices[0].startswith("The stock budget (stock_budget) is not used")
    study.export(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("In detail")[0]
    assert "The largest by stock value" in page and page.index(">8 · Rivet<") < page.index(">7<")
    assert "+$0" not in page and "<img" in page
