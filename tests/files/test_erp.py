"""The format erp: each rule by which a company's tables become stages. All the data is invented."""

import sqlite3
import statistics
from datetime import date, timedelta

import openpyxl
import pytest

import scstudio
from tests.support import Z95, cli, refusal, said, write_tables, write_workbook

WEEKS = [date(2025, 1, 6) + timedelta(weeks=week) for week in range(4)]
SOLD = [70, 140, 0, 210]
COMPANY = {
    "items": "Item,Category,Unit cost,Lead time (days)|007,Tools,10,14|008,Paint,4,21",
    "lanes": "From,To,Transit days,Freight|Hub,Shop,2,0.5",
    "stock": "Item,Location,On hand,Safety stock|007,Shop,30,12|008,Shop,5,3",
    "sales": "Date,Item,Location,Qty|"
    + "|".join(f"{week},007,Shop,{q}" for week, q in zip(WEEKS, SOLD, strict=True) if q),
}


def company(tmp_path, **tables):
    return scstudio.open_study(write_tables(tmp_path, **tables))


def values_of(study, column):
    table = study.run("safety-stock", in_process=True).tables["stages"]
    return dict(zip(table["name"], table[column], strict=True))


def test_lead_times_in_days_and_weekly_sales_give_the_textbook_stock(tmp_path):
    study = company(tmp_path, **COMPANY)
    assert study.stages == ["007 @ Hub", "007 @ Shop", "008 @ Hub", "008 @ Shop"]
    shop = study.stage("007 @ Shop")
    assert (shop["item"], shop["label:Category"], shop["on_hand"], shop["demand_mean"]) == ("007", "Tools", 30, 15)
    assert shop["sales_history"] == "weeks from 2025-01-06: 70 140 0 210"
    assert values_of(study, "safety_stock")["007 @ Shop"] == pytest.approx(
        Z95 * statistics.stdev(SOLD) * (16 / 7) ** 0.5
    )
    done = cli("convert", tmp_path, tmp_path / "a.scstudy")
    assert done.out == "2 items at 2 locations; weekly sales converted to days.\n"


def test_a_transit_time_beside_a_supplying_location_goes_on_the_link(tmp_path):
    tables = {
        "items": COMPANY["items"],
        "branches": "Branch,Replenished From,Transit Days|Hub,,|Shop,Hub,2",
        "stock": "Item,Branch,In transit,Transit time (weeks)|007,Shop,30,|008,Shop,5,1|008,Hub,0,3",
    }
    study = company(tmp_path, **tables)._data
    times = {study.stages[link.target].name: link.values["lead_time"] for link in study.links.values()}
    assert times == {"007 @ Shop": 2, "008 @ Shop": 7}
    assert not any("transit_time" in stage.values for stage in study.stages.values())
    assert "transit time at '008 @ Hub' is not used" in cli("convert", tmp_path, tmp_path / "a.scstudy").err


# fmt: off
HEADERS = {
    "SAP": {
        "MARC": "MATNR,WERKS,PLIFZ,DZEIT,EISBE,MINBE,BSTMI,BSTRF,BSTFE|7,1000,14,0,12,40,24,6,0",
        "MBEW": "MATNR,STPRS,PEINH,WAERS|000000000000000007,1000,100,EUR",
        "MARD": "MATNR,WERKS,LGORT,LABST|7,1000,0001,20|7,1000,0002,10",
    },
    "SAP, as shown": {
        "export": "Material,Plant,Pl. Deliv. Time,Safety stock,Reorder Point,Minimum Lot Size,Rounding value,"
                  "Standard price,Unrestricted|7,1000,14,12,40,24,6,10,30|7,2000,1,1,1,1,1,1,1",
    },
    "Oracle": {
        "mtl_system_items_b": "SEGMENT1,ORGANIZATION_CODE,FULL_LEAD_TIME,SAFETY_STOCK_QUANTITY,MIN_MINMAX_QUANTITY,"
                              "MINIMUM_ORDER_QUANTITY,FIXED_LOT_MULTIPLIER,ITEM_COST|7,1000,14,12,40,24,6,10",
        "on_hand": "ITEM_NUMBER,ORGANIZATION_CODE,SUBINVENTORY_CODE,ON_HAND_QUANTITY|7,1000,A,15|7,1000,B,15",
    },
    "Dynamics": {
        "Items": "No.,Description,Unit Cost,Lead Time Calculation|7,Saw,10,2W|8,Axe,3,10D",
        "Stockkeeping Units": "Item No.,Location Code,Inventory,Safety Stock Quantity,Reorder Point,"
                              "Minimum Order Quantity,Order Multiple,Reorder Quantity|7,1000,30,12,40,24,6,0",
    },
    "NetSuite": {
        "results": "Name,Display Name,Inventory Location,Location On Hand,Location Safety Stock Level,"
                   "Location Reorder Point,Average Cost,Purchase Lead Time,Minimum Order Qty,Reorder Multiple"
                   "|7,Saw,1000,30,12,40,10,14,24,6|7,Saw,2000,1,1,1,10,1,1,1",
    },
    "Odoo": {
        "product.template": "Internal Reference,Name,Cost,Sales Price,Vendors/Delivery Lead Time,Minimal Quantity"
                            "|7,Saw,10,19,14,24",
        "stock.warehouse.orderpoint": "Product,Warehouse,On Hand,Safety stock,Min Quantity,Multiple Quantity"
                                      "|[7] Saw,1000,30,12,40,6",
    },
}
# fmt: on


@pytest.mark.parametrize("system", HEADERS)
def test_each_systems_headers(tmp_path, system):
    study = company(tmp_path, **HEADERS[system])
    values = next(study.stage(name) for name in study.stages if name.endswith("7 @ 1000"))
    levels = {"on_hand": 30, "safety_stock": 12, "reorder_point": 40, "minimum_order": 24, "order_multiple": 6}
    assert values.items() >= {"lead_time": 14, "cost_added": 10, **levels}.items() and "order_quantity" not in values


def test_own_lanes_and_a_supplying_location_replace_the_general_lane(tmp_path):
    lanes = (
        "From,To,Item,Transit,Share|East,Shop,,2,|North,Depot,,8,|West,Shop,B,5,|East,Shop,C,2,70%|West,Shop,C,5,30%"
    )
    stock = "Item,Location,Supplied from,Demand,Demand std|A,Shop,,10,3|B,Shop,,10,3|C,Shop,,10,3|D,Shop,Depot,10,3"
    study = company(tmp_path, items="Item,Unit cost|A,5|B,5|C,5|D,5", lanes=lanes, stock=stock)
    flows = {name: flow for name, flow in values_of(study, "mean_demand").items() if "Shop" not in name}
    expected = {"A @ East": 10, "B @ West": 10, "C @ East": 7, "C @ West": 3, "D @ Depot": 10, "D @ North": 10}
    assert flows == pytest.approx(expected) and set(values_of(study, "unit_value").values()) == {5}


def test_a_bill_applies_where_no_lane_brings_the_item_and_a_standard_cost_is_whole(tmp_path):
    study = company(
        tmp_path,
        items="Item,Standard cost,Purchase lead time,Production lead time,UoM|Bike,66,40,2,ea|Paint,8,30,0,kg",
        bom="Parent,Component,Plant,Qty,UoM|Bike,Paint,,250,g|Bike,Paint,East,500,g",
        lanes="From,To,Transit,Freight|West,Depot,4,1",
        stock="Item,Location,Demand,Demand std|Bike,Depot,10,3|Bike,East,4,1",
    )
    assert values_of(study, "mean_demand") == pytest.approx(
        {"Bike @ Depot": 10, "Bike @ West": 10, "Paint @ West": 2.5, "Bike @ East": 4, "Paint @ East": 2}
    )
    assert [study.stage(name).get("lead_time") for name in ("Bike @ Depot", "Bike @ West", "Paint @ West")] == [
        None,
        2,
        30,
    ]
    assert [values_of(study, "unit_value")[f"Bike @ {place}"] for place in ("Depot", "West", "East")] == [67, 66, 66]


def test_a_stock_row_beats_the_item_which_beats_the_location(tmp_path):
    study = company(
        tmp_path,
        items="Item,Service level|A,90%|B,90%|C,",
        locations="Location,Type,Service level,Manager|Shop,Store,80%,Day shift",
        stock="Item,Location,Service level|A,Shop,99%|B,Shop,|C,Shop,",
    )
    assert [study.stage(name)["service_level"] for name in study.stages] == [0.99, 0.9, 0.8]
    assert study.stage("A @ Shop").items() >= {"kind": "retailer", "label:Manager": "Day shift"}.items()


def test_enough_receipts_beat_the_stated_lead_time(tmp_path):
    waits = {"007": [7, 13, 7, 13, 10, 16], "008": [2, 3]}
    rows = [f"{item},Hub,{WEEKS[0]},{WEEKS[0] + timedelta(wait)}" for item in waits for wait in waits[item]]
    study = company(tmp_path, **COMPANY, po="|".join(["Item,Plant,PO date,GR date", *rows, f"007,Hub,{WEEKS[1]},"]))
    hub = study.stage("007 @ Hub")
    assert (hub["lead_time"], hub["lead_time_std"]) == (11, pytest.approx(statistics.stdev(waits["007"])))
    assert study.stage("008 @ Hub")["lead_time"] == 21 and "too few" in said(study)


def test_the_latest_forecast_for_each_period_is_stored(tmp_path):
    rows = "Made on,Month,Item,Location,Forecast|2025-01-20,2025-03,007,Shop,8|2025-02-20,2025-03,007,Shop,9"
    study = company(tmp_path, **COMPANY, plan=f"{rows}|2025-02-20,2025-05,007,Shop,12")
    assert study.stage("007 @ Shop")["company_forecast"] == "months from 2025-03-01: 9 ? 12"
    assert study.stage("007 @ Shop")["demand_mean"] == 15


def test_rows_that_match_nothing_are_counted_and_other_spellings_are_matched(tmp_path):
    sales = COMPANY["sales"].replace("007,Shop", "7,SHOP") + f"|{WEEKS[0]},Gone,Shop,9|{WEEKS[1]},Gone,Shop,9"
    study = company(tmp_path, **COMPANY | {"sales": sales})
    assert len(study.stages) == 4 and study.stage("007 @ Shop")["demand_mean"] == 15
    assert "passed over 2 rows, since no other table has the item: 'Gone'" in said(study)


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("stock", "Item,Location,Lead time|007,Shop,5|007,Shop,9", "row 3, column Lead time: '007 @ Shop' already has"),
        ("lanes", "From,To,Transit|Hub,Shop,2|Hub,Shop,3", "row 3: An earlier row gives other values"),
        ("lanes", "From,To|Hub,Shop|Shop,Hub", "loop"),
        ("items", "Item,Cost,Currency|007,1,EUR|008,1,USD", "several currencies"),
        ("items", "Item,Unit cost (%)|007,25", "percentage"),
        ("sales", "Date,Item,Location|2025-01-06,007,Shop", "No header row has 'date' and 'item' and 'quantity'"),
    ],
)
def test_contradictions_are_refused_by_place(tmp_path, table, text, words):
    assert words in refusal(company, tmp_path, **COMPANY | {table: text})


@pytest.mark.parametrize(
    "text",
    [
        "Item Ref no,Lead Time (months),PRICE (£),JAN96,FEB96,MAR96|4,11,3.5,6,0,3",
        "Month,SKU,Invoice,Qty,Unit cost (£),Lead time (months)|1996-01,4,a,6,3.1,11|1996-03,4,b,3,3.5,11",
    ],
)
def test_one_sheet_with_facts_and_sales(tmp_path, text):
    study = company(tmp_path, export=text)
    assert study.settings() == {"period": "month", "currency": "£"}
    assert study.stage("4").items() >= {"lead_time": 11, "cost_added": 3.5, "demand_mean": 3, "demand_std": 3}.items()


@pytest.mark.parametrize(
    "tables",
    [
        {"plan": "name,item,location,lead time|A,X,North,1|B,X,South,2"},
        {"plan": "item,location,lead time|A,North,1|B,North,2"},
        {"items": "item,location|A,North|B,South", "lanes": "from,to|A,B"},
        {"sales": "date,item,location,qty|2025-01-06,A,North,1|2025-01-07,B,North,2"},
    ],
)
def test_what_the_first_release_read_keeps_its_format(tmp_path, tables):
    assert company(tmp_path, **tables).stages == ["A", "B"]


def test_refresh_keeps_scenarios_layout_and_edits_even_in_another_period(tmp_path):
    items = COMPANY["items"].replace(" (days)", "")
    study = company(tmp_path / "erp", **COMPANY | {"items": items})
    study._data.move_stage(study._stage_id("007 @ Hub"), (5.0, 6.0))
    study.set_stage("007 @ Shop", service_level="99%")
    study.add_scenario("Late")
    study.set_stage("007 @ Hub", scenario="Late", lead_time=70)
    study.convert_period("week")
    study.save(path := tmp_path / "a.scstudy")
    write_tables(
        tmp_path / "erp", items=items.replace("14", "28"), stock="Item,Location,On hand,Safety stock|007,Shop,8,"
    )
    assert cli("refresh", path).code == 0 and str(tmp_path) not in path.read_text()
    study = scstudio.open_study(path)
    shop = study.stage("007 @ Shop")
    assert study.stages == ["007 @ Hub", "007 @ Shop"] and "safety_stock" not in shop
    assert (shop["on_hand"], shop["service_level"], shop["demand_mean"]) == (8, 0.99, 105)
    assert [study.stage("007 @ Hub", scenario=each)["lead_time"] for each in (None, "Late")] == [4, 10]
    assert study._data.stages[study._stage_id("007 @ Hub")].position == (5, 6)


def test_a_part_of_the_data_updates_only_what_it_holds(tmp_path):
    study = company(tmp_path / "erp", **COMPANY)
    before = study.stages, study.links, study._data.source
    study.update_from(write_tables(tmp_path / "a", costs="Item,Unit cost|007,12") / "costs.csv")
    sales = f"Date,Item,Location,Qty|{WEEKS[0]},007,Shop,7|{WEEKS[1]},007,Shop,21|{WEEKS[1]},9,Shop,1"
    study.update_from(write_tables(tmp_path / "b", sales=sales) / "sales.csv")
    assert (study.stages, study.links, study._data.source) == before
    assert values_of(study, "unit_value")["007 @ Shop"] == 12.5
    assert (study.stage("007 @ Hub")["lead_time"], study.stage("007 @ Shop")["demand_mean"]) == (14, 2)


def test_a_database_by_its_tables_or_by_a_query(tmp_path):
    with sqlite3.connect(tmp_path / "erp.db") as database:
        for name, text in COMPANY.items():
            header, *rows = (line.split(",") for line in text.split("|"))
            database.execute(f"CREATE TABLE {name} ({', '.join(repr(each) for each in header)})")
            database.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(header))})", rows)
    database.close()
    files, study = company(tmp_path / "files", **COMPANY), scstudio.open_study(tmp_path / "erp.db")
    assert [study.stage(name) for name in study.stages] == [files.stage(name) for name in files.stages]
    study = scstudio.open_study(tmp_path / "erp.db", sales="SELECT Date, Item, Location, 2 * Qty AS Qty FROM sales")
    study.refresh()
    assert study.stage("007 @ Shop")["demand_mean"] == 30


def test_a_sheets_role_can_be_told_and_a_sheet_can_be_a_location(tmp_path):
    def sold(units):
        return [["Date", "Item", "Qty"], *[[week, "A", units] for week in WEEKS]]

    sheets = {
        "Items": [["Item", "Cost"], ["A", 1]],
        "Places": [["Location", "Type"], ["North", "Store"], ["South", "Store"]],
    }
    path = write_workbook(tmp_path / "a.xlsx", **sheets, North=sold(7), South=sold(14))
    assert values_of(scstudio.open_study(path), "mean_demand") == {"A @ North": 7, "A @ South": 14}
    assert scstudio.open_study(path, ignore="South").stages == ["A @ North"]


def test_the_template_can_be_filled_in(tmp_path):
    assert cli("template", "erp", tmp_path / "t.xlsx").code == 0
    assert "No item was found" in refusal(scstudio.open_study, tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    book["Items"].append(["007", "Saw", "Tools", 10, 14])
    for week, units in zip(WEEKS, SOLD, strict=True):
        book["Sales"].append([week, "007", "Shop", units])
    book.save(tmp_path / "t.xlsx")
    assert values_of(scstudio.open_study(tmp_path / "t.xlsx"), "net_replenishment_time") == {"007 @ Shop": 14}


def test_one_location_in_several_spellings_is_one_location(tmp_path):
    rows = [f"{week},A,{place},7" for week, place in zip(WEEKS, ["Hub", "HUB", "Hub.", "Ｈｕｂ"], strict=True)]
    study = company(tmp_path, items="Item,Cost|A,1", sales="|".join(["Date,Item,Location,Qty", *rows]))
    assert study.stages == ["A @ Hub"] and study.stage("A @ Hub")["demand_std"] == 0


@pytest.mark.parametrize(("exception", "expected"), [(False, [0.98, 0.98]), (True, [0.9, None])])
def test_targets_that_were_set_by_class_follow_it_through_a_refresh(tmp_path, exception, expected):
    def write(classes):
        rows = "|".join(f"P{number},Shop,5,{name}" for number, name in enumerate(classes))
        return write_tables(tmp_path / "erp", locations="Site,Type|Shop,Store", stock=f"SKU,Site,Demand,Class|{rows}")

    study = scstudio.open_study(write("AAABBB"))
    for name in study.stages:
        study.set_stage(name, fill_rate_target={"A": 0.98, "B": 0.9}[study.stage(name)["label:Class"]])
    if exception:
        study.set_stage("P0 @ Shop", fill_rate_target=0.5)
    write("AAABBAA")
    study.refresh()
    assert [study.stage(f"P{number} @ Shop").get("fill_rate_target") for number in (5, 6)] == expected
    assert ("followed the new class of 'P5 @ Shop' and 'P6 @ Shop'" in said(study)) != exception
    assert study.notices[0] == "Stages: 1 added, 1 changed."


def test_an_items_minimum_order_at_a_branch_is_pointed_out(tmp_path):
    tables = {"items": "SKU,Unit cost,MOQ|A,2,500", "stock": "SKU,Site,Supplied from,Demand|A,DC,,|A,Shop,DC,1"}
    assert "minimum order applies to transfers too, at 'A @ Shop'" in said(
        scstudio.open_study(write_tables(tmp_path / "erp", **tables))
    )


TWO_PLANTS = {
    "stock": "Part,Plant,Make/Buy,Lead time (days),Std cost,Demand,Demand std|Pump,Leeds,Make,4,400,10,3|"
    "Casing,Leeds,Buy,28,60,,|Motor,Brno,Make,7,150,,|Stator,Brno,Buy,35,50,,",
    "bom": "Level,Part,Qty per|0,Pump,1|1,Casing,1|1,Motor,1|2,Stator,1",
    "lanes": "From,To,Transit days|Brno,Leeds,4",
}


@pytest.mark.parametrize("way_back", ["", "|Leeds,Brno,4"])
def test_a_lane_between_plants_carries_only_what_the_other_does_not_make_or_buy(tmp_path, way_back):
    study = company(tmp_path, **TWO_PLANTS | {"lanes": TWO_PLANTS["lanes"] + way_back})
    assert values_of(study, "unit_value") == pytest.approx(
        {"Pump @ Leeds": 400, "Casing @ Leeds": 60, "Motor @ Leeds": 150, "Motor @ Brno": 150, "Stator @ Brno": 50}
    )
    assert set(values_of(study, "mean_demand").values()) == {10} and "No lane brings" in said(study)


def test_a_make_or_buy_code_that_is_repeated_down_the_lane_changes_nothing(tmp_path):
    stock = (
        "Part,Plant,Make/Buy,Std cost,Demand,Demand std|Pump,Depot,Make,400,10,3|Hose,Depot,Buy,5,2,1|"
        "Hose,Works,Buy,5,,|Casing,Works,Buy,60,,"
    )
    study = company(tmp_path, stock=stock, bom="Parent,Component,Qty|Pump,Casing,1", lanes="From,To|Works,Depot")
    assert set(study.stages) == {"Pump @ Depot", "Pump @ Works", "Casing @ Works", "Hose @ Depot", "Hose @ Works"}


def test_an_item_that_its_lanes_source_does_not_list_is_pointed_out(tmp_path):
    study = company(tmp_path, **TWO_PLANTS | {"stock": TWO_PLANTS["stock"].replace("Make/Buy", "Remark")})
    assert "A lane brings 'Pump @ Leeds' and 'Casing @ Leeds' from a location that has no row" in said(study)


def test_a_stage_with_no_row_takes_its_items_description(tmp_path):
    stock = "Item,Description,Location,Unit cost,Demand,Demand std|A,Anvil,Shop,5,10,3"
    assert company(tmp_path, stock=stock, lanes=COMPANY["lanes"]).stage("A @ Hub")["description"] == "Anvil"


@pytest.mark.parametrize(("header", "cell"), [("Item type", "Standard"), ("Special procurement", "")])
def test_make_or_buy_is_read_beside_another_column_of_types(tmp_path, header, cell):
    headers, *rows = TWO_PLANTS["stock"].split("|")
    stock = "|".join([f"{headers},{header}", *(f"{row},{cell}" for row in rows)])
    stages = company(tmp_path, **TWO_PLANTS | {"stock": stock}).stages
    assert set(stages) == {"Pump @ Leeds", "Casing @ Leeds", "Motor @ Leeds", "Motor @ Brno", "Stator @ Brno"}
