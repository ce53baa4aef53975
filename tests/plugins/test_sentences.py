"""Every model says what to do, and the advice holds when it is followed."""

import re

import pytest

import scstudio
from scstudio.core.explanations import Explainer
from scstudio.core.views import Explanation
from scstudio.host.registry import installed
from tests.support import make_study

QUICK = {"periods": 300, "replications": 3}
EXAMPLES = {
    "safety-stock": ("service-parts", {}),
    "replenishment": ("pallets-and-shops", {"effort": 0.01}),
    "simulation": ("bicycle-network", {"periods": 50, "replications": 2}),
    "service-level-network": ("desktop-computers", {"periods": 2000}),
    "serial-base-stock": ("pump-line", {}),
    "postponement": ("die-bank", {}),
    "dual-sourcing": ("work-tools", {"periods": 200}),
    "bullwhip": ("retailer-and-maker", {}),
    "requirements-planning": ("film-tree", {"simulate": False}),
    "flexibility-contracts": ("flexible-chain", QUICK),
    "service-capacity": ("mortgage-service", {"simulate": False}),
    "subcontracting": ("unreliable-plant", {}),
    "push-pull": ("parts-and-assembly", {}),
}


def run(model, study=None, **more):
    example, settings = EXAMPLES[model]
    return (study or scstudio.open_study(f"example:{example}")).run(model, settings | more, in_process=True)


def explained(result):
    """By stage name."""
    [view] = [each for each in installed().model(result.model).views if isinstance(each, Explanation)]
    table, explainer = result.tables["stages"], Explainer(result, view)
    return {name: explainer.text(key) for name, key in zip(table["name"], table.stage_ids, strict=True)}


@pytest.mark.parametrize("model", EXAMPLES)
def test_it_says_what_to_do_and_explains_every_stage(model):
    result = run(model)
    for text in (result.summary, *explained(result).values()):
        assert text.endswith(".") and not re.search(r"[{}\[\]_]|None|nan\b", text), text


def two_stages(**shop):
    stages = {
        "Part": {"lead_time": 48, "cost_added": 10, "stocking": "never"},
        "Label": {"lead_time": 3, "cost_added": 1},
        "Shop": {"lead_time": 10, "cost_added": 5, "demand_mean": 100, "demand_std": 10, **shop},
    }
    return make_study(stages, [("Part", "Shop"), ("Label", "Shop")]).run("safety-stock", in_process=True)


def test_a_safety_stock_is_explained_by_the_slowest_supplier():
    # 1.645 × 10 × √58 = 125.3
    assert (
        explained(two_stages())["Shop"] == "Holds 125 units to cover 58 days: 48 waiting for Part, and 10 of its own."
    )
    assert explained(two_stages(max_service_time=9))["Shop"].startswith("Holds 115 units to cover 49 days: 48 waiting")


def test_a_plan_that_costs_more_than_todays_reads_as_an_extra_cost():
    stages = {"Shop": {"lead_time": 4, "holding_cost": 1, "demand_mean": 50, "demand_std": 10, "safety_stock": 2.9}}
    result = make_study(stages, []).run("safety-stock", in_process=True)
    label, text = result.labelled_metric("saving_vs_current")
    assert result.metrics["saving_vs_current"] == pytest.approx(-30 * 365, rel=1e-3)
    assert label == "Extra cost vs. current plan" and text.startswith("$10,9")
    assert f"costs {text} more, because today's stock is too little" in result.summary


def test_the_method_that_serial_names_is_cheaper_by_the_amount_that_it_says():
    optimal, design = run("serial-base-stock"), run("serial-base-stock", method="design")
    saving = optimal.metrics["total_cost"] - design.metrics["total_cost"]
    assert f"${saving:.2f} a day cheaper: see the method 'Design" in optimal.summary and "cheaper" not in design.summary
    assert optimal.tables["methods"]["name"][0] == "Optimal before fixed costs"


def test_postponement_says_why_its_cheapest_strategy_is_not_recommended():
    result = run("postponement")
    cheapest = min(result.tables["strategies"].rows(), key=lambda row: row["cost"])
    assert cheapest["verdict"] == "3 products late" and "cheaper, but 3 products would be late" in result.summary


def test_the_stock_limit_that_requirements_planning_suggests_reaches_the_frontier():
    study = scstudio.open_study("example:film-tree")
    advice = run("requirements-planning", study).summary
    name, capacity, limit = re.search(r"At '(.*?)'.*needs only ([\d,]+).* to ([\d,]+)\.", advice).groups()
    study.set_stage(name, stock_limit=limit.replace(",", ""), charted=True)
    after = run("requirements-planning", study)
    assert after.tables["stages"].row(name)["surge_capacity"] == pytest.approx(int(capacity.replace(",", "")), abs=1)
    assert "smoother" not in after.summary


def test_bullwhip_gives_the_papers_adjustment_times_as_shares_of_the_gap():
    assert f"{100 / 2.88:.1f}% at 'Retailer'" in run("bullwhip").summary


def test_a_rigid_contract_is_priced_against_a_flexible_one():
    study = scstudio.open_study("example:flexible-chain")
    study.set_link("Parts", "Manufacturer", upside_flexibility=[0] * 8, downside_flexibility=[0] * 8)
    assert "more for the right to revise orders" in run("flexibility-contracts", study).summary
