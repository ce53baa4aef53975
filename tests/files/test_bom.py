import pytest

import scstudio
from tests.support import refusal, write_tables, write_workbook

BILL = [["Parent", "Component", "Quantity"], ["Bike", "Wheel", 2], ["Bike", "Bolt", 4], ["Bike", "Nut", 4]]
BILL += [["Wheel", "Spoke", 32], ["Wheel", "Nut", 1], ["Bike", "Bolt", 2], ["Cart", "Wheel", 4], ["Cart", "Tray", 1]]
BILL += [["Total", None, 50]]
ITEMS = [["Item", "Lead time", "Cost", "Demand", "Demand std"], ["Bike", 2, 90, 10, 3], ["Cart", 1, 20, 5, 1]]
ITEMS += [["Wheel", 3, 8], ["Bolt", 9, 0.1], ["Nut", 14, 0.05], ["Spoke", None, 0.5]]


@pytest.fixture
def book(tmp_path):
    return write_workbook(tmp_path / "bom.xlsx", BOM=BILL, Items=ITEMS)


def test_it_explodes_from_chosen_products_and_adds_up_repeats(book):
    study = scstudio.open_study(book, products="Bike")
    assert sorted(study.stages) == ["Bike", "Bolt", "Nut", "Spoke", "Wheel"]
    assert study.link("Bolt", "Bike") == {"units": 6}
    assert "Did you mean 'Bike'" in refusal(scstudio.open_study, book, products="Bik")


def test_missing_data_is_reported(book):
    gaps = scstudio.Study().update_from(book).tables["gaps"].rows()
    assert gaps == [{"name": "Spoke", "missing": "lead time"}, {"name": "Tray", "missing": "row in the item table"}]


def test_folding_keeps_the_total_cost(book):
    study = scstudio.open_study(book, products="Bike", fold_below="1%")
    assert "Bolt" not in study.stages and study.stage("Small parts for Bike")["lead_time"] == 14
    value = study.run("safety-stock").tables["stages"].row("Bike")["unit_value"]
    assert value == pytest.approx(90 + 2 * (8 + 32 * 0.5 + 0.05) + 6 * 0.1 + 4 * 0.05)


def test_a_part_that_contains_itself_is_refused(tmp_path):
    path = write_workbook(tmp_path / "bom.xlsx", BOM=[*BILL, ["Spoke", "Bike", 1]], Items=ITEMS)
    assert "loop" in refusal(scstudio.open_study, path)


BIKE = {("Wheel", "Bike"): 2, ("Spoke", "Wheel"): 36, ("Frame", "Bike"): 1}
TWO_PRODUCTS = {("Wheel", "Bike"): 2, ("Wheel", "Trike"): 3, ("Spoke", "Wheel"): 36}


def bill(tmp_path, text, items="item,uom|Paint,kg"):
    study = scstudio.open_study(write_tables(tmp_path, bom=text, items=items))
    return {link: study.link(*link).get("units", 1) for link in study.links}


@pytest.mark.parametrize(
    "levels",
    [
        "0 1 2 1",
        "1 2 3 2",
        "0 .1 ..2 .1",
        "0 0.1 ..2 0.1",
        "1 1.1 1.1.1 1.2",
        "L0 L1 L2 L1",
        "* ** *** **",
        "0 *1 **2 *1",
    ],
)
def test_levels_in_any_spelling(tmp_path, levels):
    rows = zip(levels.split(), ["Bike,1", "Wheel,2", "Spoke,36", "Frame,1"], strict=True)
    assert bill(tmp_path, "Level,Part number,Qty|" + "|".join(map(",".join, rows))) == BIKE


@pytest.mark.parametrize(
    "text",
    [
        "Line,Parent line,Item,Qty|10,,Bike,1|40,10,Frame,1|30,20,Spoke,36|20,10,Wheel,2",
        "ID,Parent ID,Part,Qty|1,0,Bike,1|2,1,Wheel,2|3,2,Spoke,36|4,1,Frame,1",
        "Level 0,Level 1,Level 2,Qty|Bike,,,1|,Wheel,,2|,,Spoke,36|,Frame,,1",
        "Part,Qty|Bike,1|..Wheel,2|....Spoke,36|..Frame,1",
        "End item,Level,Component,Qty|Bike,1,Wheel,2|Bike,2,Spoke,36|Bike,1,Frame,1",
        "Parent,Component,Qty|Bike,Wheel,2|,Frame,1|Wheel,Spoke,36",
        "Parent,Item,Qty|,Bike,1|Bike,Wheel,2|Bike,Frame,1|Wheel,Spoke,36",
        "Material,Item,Component,Quantity,Base qty|Bike,10,Wheel,20,10|Bike,20,Frame,10,10|Wheel,10,Spoke,36,1",
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity|Bike,10,Wheel,20|,,Frame,10|Wheel,1,Spoke,36",
        "Parent,Component,Qty,Alternative BOM|Bike,Wheel,2,1|Bike,Frame,1,1|Bike,Wheel,5,2|Wheel,Spoke,36,1",
    ],
)
def test_every_layout_gives_the_same_bill(tmp_path, text):
    assert bill(tmp_path, text) == BIKE


@pytest.mark.parametrize(
    "text",
    [
        "Level,Item,Qty|0,Bike,1|1,Wheel,2|2,Spoke,36|0,Trike,1|1,Wheel,3|2,Spoke,36",
        "Level,Item,Qty|0,Bike,1|1,Wheel,2|2,Spoke,72|0,Trike,1|1,Wheel,3|2,Spoke,108",
        "Level,Item,Qty|0,Bike,1|1,Wheel,1|2,Spoke,36|1,Wheel,1|2,Spoke,36|0,Trike,1|1,Wheel,3|2,Spoke,36",
        "Parent,Component,Qty|Bike,Wheel,2|Wheel,Spoke,18|Wheel,Spoke,18|Trike,Wheel,3|Wheel,Spoke,18|Wheel,Spoke,18",
        "Level,Parent,Component,Qty|1,Bike,Wheel,2|1,Trike,Wheel,3|2,Wheel,Spoke,36|2,Wheel,Spoke,36",
    ],
)
def test_a_repeated_subassembly_counts_once(tmp_path, text):
    assert bill(tmp_path, text) == TWO_PRODUCTS


def test_listings_that_disagree_are_refused(tmp_path):
    text = "Level,Item,Qty|0,Bike,1|1,Wheel,2|2,Spoke,36|0,Trike,1|1,Wheel,3|2,Spoke,32"
    assert "bom.csv, row 7: 'Wheel' takes 36 of 'Spoke'" in refusal(bill, tmp_path, text)


@pytest.mark.parametrize(
    ("header", "cells", "counted_in", "units"),
    [
        ("UoM", "250,g", "KG", 0.25),
        ("UoM", "16,oz", "lbs", 1),
        ("U/M", "250,g", "kg", 0.25),
        ("Qty unit", "250,g", "kg", 0.25),
        ("UoM", "330,ml", "Litre", 0.33),
        ("UoM", "18,in", "ft", 1.5),
        ("UoM", "2,Dozens", "PCS", 24),
        ("UoM", "2,Boxes", "box", 2),
        ("Scrap %", "2,0.5", "kg", 2.01),
        ("Scrap", "2,0.1", "kg", 2.2),
        ("Scrap", "2,10%", "kg", 2.2),
        ("UoM,Base qty,Component scrap (%)", "500,g,10,10", "kg", 0.055),
    ],
)
def test_units_base_quantities_and_scrap(tmp_path, header, cells, counted_in, units):
    found = bill(tmp_path, f"Parent,Component,Qty,{header}|Bike,Paint,{cells}", f"item,uom|Paint,{counted_in}")
    assert found == {("Paint", "Bike"): pytest.approx(units)}


def test_units_that_cannot_be_compared_are_refused(tmp_path):
    assert "'l', the item is counted in 'kg'" in refusal(bill, tmp_path, "Parent,Component,Qty,UoM|Bike,Paint,2,l")


def test_one_indented_sheet_with_standard_costs_and_a_phantom(tmp_path):
    text = "Level,Item,Qty,Type,Lead time (weeks),Standard cost,Demand,Demand std"
    text += "|0,Bike,1,made,1,66,10,2|1,Kit,2,phantom,1,23,,|2,Spoke,36,bought,4,0.5,,"
    study = scstudio.open_study(write_tables(tmp_path, bom=text))
    stages = study.run("safety-stock", in_process=True).tables["stages"]
    assert dict(zip(stages["name"], stages["unit_value"], strict=True)) == {"Spoke": 0.5, "Kit": 23, "Bike": 66}
    assert stages.row("Kit")["safety_stock"] == 0 and study.settings() == {"period": "week"}
