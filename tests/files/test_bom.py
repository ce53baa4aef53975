import pytest

import scstudio
from tests.support import refusal, write_workbook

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
