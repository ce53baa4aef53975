"""Fields that were once a plugin's own are shared, and their released keys go on working."""

import json

import pytest

import scstudio
from scstudio.api import Field, Model
from scstudio.core.validation import make_inputs
from tests.support import cli, make_study, write_folder

SHOP = {"lead_time": 2, "cost_added": 5, "demand_mean": 10, "demand_std": 0}
TWO_POINTS = {"min-max.reorder_point": 30, "min-max.order_up_to": 80}
TWO_POINTS |= {"fixed-quantity.reorder_point": 200, "fixed-quantity.order_quantity": 50}
BRIEF = {"periods": 200, "replications": 1}


def stock(study, **how):
    return study.run("simulation", BRIEF, in_process=True, **how).tables["stages"]["average_on_hand"][0]


def plain(policy, **levels):
    return stock(make_study({"Shop": SHOP | {"policy": policy} | levels}))


def format_1(tmp_path, values, **scenarios):
    document = {
        "format": "scstudy",
        "version": 1,
        "stages": [{"id": "s1", "name": "Shop", "values": SHOP | values}],
        "links": [],
        "scenarios": [{"name": name, "stages": {"s1": changes}} for name, changes in scenarios.items()],
    }
    (tmp_path / "old.scstudy").write_text(json.dumps(document))
    return scstudio.open_study(tmp_path / "old.scstudy")


@pytest.mark.parametrize("saved_as", ["new.scstudy", "new.xlsx"])
def test_two_reorder_points_both_survive_with_their_scenarios(tmp_path, saved_as):
    lots, lower = {"simulation.policy": "fixed-quantity"}, {"min-max.reorder_point": 20}
    study = format_1(tmp_path, TWO_POINTS | {"simulation.policy": "min-max"}, Lots=lots, Lower=lower)
    study.save(tmp_path / saved_as)
    study = scstudio.open_study(tmp_path / saved_as)
    assert study.stage("Shop")["reorder_point"] == 30
    assert stock(study) == plain("min-max", reorder_point=30, order_up_to=80)
    assert stock(study, scenario="Lower") == plain("min-max", reorder_point=20, order_up_to=80)
    assert stock(study, scenario="Lots") == plain("fixed-quantity", reorder_point=200, order_quantity=50)


def test_equal_values_become_one_and_a_blank_in_a_scenario_stays_blank(tmp_path):
    yields = {"simulation.yield_rate": 0.9, "requirements-planning.yield_rate": 0.9}
    study = format_1(tmp_path, yields | {"safety-stock.stocking": "always"}, Clean=dict.fromkeys(yields))
    assert study.stage("Shop") == SHOP | {"yield_rate": 0.9, "stocking": "always"}
    assert study.stage("Shop", scenario="Clean") == SHOP | {"stocking": "always"}


def test_a_script_sets_and_reads_released_keys_one_at_a_time():
    study = make_study({"Shop": SHOP})
    for key, value in (TWO_POINTS | {"simulation.policy": "fixed-quantity"}).items():
        study.set_stage("Shop", **{key: value})
    assert {key: study.stage("Shop")[key] for key in TWO_POINTS} == TWO_POINTS
    assert stock(study) == plain("fixed-quantity", reorder_point=200, order_quantity=50)
    study.set_stage("Shop", reorder_point=40)
    assert stock(study) == plain("fixed-quantity", reorder_point=40, order_quantity=50)
    study.set_stage("Shop", **{"min-max.reorder_point": None})
    assert study.stage("Shop").get("min-max.reorder_point") is None


def test_released_keys_in_headers_and_sweeps(tmp_path):
    header = "name,lead_time,demand_mean,demand_std,simulation.policy,min-max.reorder_point,min-max.order_up_to"
    write_folder(tmp_path, f"{header}\nShop,2,10,0,min-max,30,80\n")
    vary = ["--vary", "Shop.min-max.reorder_point=20 70", "--set", "periods=200", "--set", "replications=1"]
    table = next(iter(cli("sweep", "simulation", tmp_path, *vary, "--json").json["tables"].values()))
    assert [row["Shop.min-max.reorder_point"] for row in table] == [20, 70]
    assert scstudio.open_study(tmp_path).stage("Shop")["reorder_point"] == 30


def test_a_plugin_keeps_its_own_field_of_a_name_that_became_shared():
    own = Field("order_cost", "Cost of an order", default=50)
    model = Model(id="lots", title="Lots", question="?", solver="lots:solve", stage_fields=(own,))
    inputs = make_inputs(make_study({"Shop": {"order_cost": 7}})._data, model)
    assert inputs.problems == [] and inputs.network.stages[0]["order_cost"] == 50


@pytest.mark.parametrize(
    ("today", "policy", "levels"),
    [
        ({"safety_stock": 15}, "base-stock", {"base_stock": 35}),
        ({"safety_stock": 15, "order_quantity": 50}, "fixed-quantity", {"reorder_point": 35, "order_quantity": 50}),
        ({"reorder_point": 30, "order_up_to": 80}, "min-max", {"reorder_point": 30, "order_up_to": 80}),
    ],
)
def test_todays_levels_imply_a_policy(today, policy, levels):
    assert stock(make_study({"Shop": SHOP | today})) == pytest.approx(plain(policy, **levels))


def test_safety_stock_compares_with_todays_and_names_what_it_does_not_use():
    stages = {"A": SHOP | {"safety_stock": 26}, "B": SHOP | {"reorder_point": 50, "lost_sale_cost": 3}}
    result = make_study(stages).run("safety-stock", in_process=True)
    assert result.tables["stages"]["current_safety_stock"] == [26, 30]
    assert any("lost_sale_cost" in notice for notice in result.notices)
