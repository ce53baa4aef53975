from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import scstudio
from scstudio_flexibility_contracts.contracts import Contract, equilibrium
from scstudio_flexibility_contracts.schedules import chain_of, market_of, revise
from tests.support import make_study, refusal

MODEL = "flexibility-contracts"
SHOP = {"demand_mean": 100, "demand_std": 10, "holding_cost": 30, "backorder_cost": 150}
USUAL = [0.05, 0.1, 0.15, 0.2]


def terms(limits, **more):
    return {"upside_flexibility": limits, "downside_flexibility": limits, **more}


def run(*contracts, shop=(), **settings):
    """Contracts from the vendor's on."""
    names = ["Vendor", *(f"Plant {index}" for index in range(1, len(contracts))), "Shop"]
    stages = {name: {"holding_cost": 15} for name in names} | {"Shop": SHOP | dict(shop)}
    return make_study(stages, list(zip(names, names[1:], contracts, strict=False))).run(
        MODEL, settings, in_process=True
    )


@st.composite
def chains(draw):
    contracts, reach = [], 8
    for _ in range(draw(st.integers(1, 4))):
        delay = draw(st.integers(0, min(2, reach)))
        reach = draw(st.integers(max(0, reach - delay - 2), reach - delay))
        up, down = (sorted(draw(st.lists(st.floats(0, most), min_size=reach, max_size=reach))) for most in (2, 1))
        contracts.append(Contract(delay, [0.0] * (delay + 1) + up, [0.0] * (delay + 1) + down))
    return contracts


@given(chains(), st.sampled_from(["sf1", "sf2", "sf3", "sf4"]), st.lists(st.floats(0, 1000), min_size=20, max_size=40))
def test_no_schedule_breaks_its_contract_and_no_interior_node_runs_short(contracts, rule, demands):
    chain, market = chain_of(contracts), market_of(100, 30, 0.5, 1, contracts[0].horizon, rule)
    schedules, stock, past = np.zeros(chain.most.shape), np.zeros(len(contracts)), []
    for period, demand in enumerate(demands):
        revise(chain, market, schedules, stock, demand, (demand + demands[period - 1]) / 2, period == 0)
        past.append(schedules.copy())
        assert (schedules >= 0).all() and (stock[1:] > -1e-7).all()
    past = np.array(past)
    for node, contract in enumerate(contracts):
        for ahead in range(1, contract.horizon + 1):
            promised = past[:-ahead, node, ahead]
            assert (past[ahead:, node, 0] <= (1 + contract.upside[ahead]) * promised + 1e-7).all()
            assert (past[ahead:, node, 0] >= (1 - contract.downside[ahead]) * promised - 1e-7).all()
            before, after = past[:-1, node, ahead], past[1:, node, ahead - 1]
            assert ((1 + contract.upside[ahead - 1]) * after <= (1 + contract.upside[ahead]) * before + 1e-7).all()
            assert ((1 - contract.downside[ahead - 1]) * after >= (1 - contract.downside[ahead]) * before - 1e-7).all()


@given(chains().filter(lambda contracts: len(contracts) > 1))
def test_proposition_3_is_a_fixed_point_of_the_rolling_schedules(contracts):
    # Centring a symmetric contract keeps the market's schedule flat.
    limits = [min(each, 0.9) for each in contracts[0].downside]
    contracts = [Contract(contracts[0].delay, limits, limits), *contracts[1:]]
    chain = chain_of(contracts)
    schedules, stock = np.full(chain.most.shape, 100.0), np.zeros(len(contracts))
    for node, (sold, bought) in enumerate(pairwise(contracts), 1):
        steady, stock[node], _ = equilibrium(bought, sold.as_supplied(), schedules[node - 1, sold.delay :])
        schedules[node, : len(steady)] = steady
    before = schedules.copy(), stock.copy()
    revise(chain, market_of(100, 0, 0, 0, contracts[0].horizon, "sf4"), schedules, stock, 100.0, 100.0, False)
    assert schedules == pytest.approx(before[0]) and stock == pytest.approx(before[1], abs=1e-6)


def test_steady_demand_settles_at_the_equilibrium():
    table = run(terms([0, 0.02, 0.04, 0.06]), terms(USUAL), shop={"demand_std": 0}, market_rule="sf4", warm_up=200)
    row = table.tables["stages"].row("Plant 1")
    assert row["average_on_hand"] == pytest.approx(row["equilibrium_stock"]) == 50 - 12 / 0.94


@pytest.mark.parametrize("contract", [terms([0, 0, 0, 0]), {"lead_time": 4}, terms([0], lead_time=3)])
def test_a_rigid_contract_is_a_newsvendor(contract):
    row = run(contract).tables["stages"].row("Shop")
    assert row["cost"] == pytest.approx(899.46, abs=2 * row["cost_margin"]) and row["cost_margin"] < 20
    assert row["order_std"] == pytest.approx(10, rel=0.02)


def test_equal_flexibility_needs_no_stock_and_more_is_wasted():
    equal, more = (run(terms(limits), terms(USUAL)) for limits in (USUAL, [0.05, 0.2, 0.3, 0.4]))
    assert [each.tables["stages"].row("Plant 1")["average_on_hand"] for each in (equal, more)] == [0, 0]
    assert "wasted" not in str(equal.notices) and "wasted at 'Plant 1'" in more.notices[0]
    assert equal.metrics["willingness_to_pay"] > 0 == equal.metrics["willingness_to_pay_more"]


def test_incremental_limits_compound():
    steps = run(terms([0.1, 0.1], contract_form="incremental"))
    totals = run({"upside_flexibility": [0.1, 0.21], "downside_flexibility": [0.1, 0.19]})
    assert steps.metrics == pytest.approx(totals.metrics)


def test_the_sequential_rules_beat_the_others():
    costs = [run(terms(USUAL), market_rule=f"sf{number}").metrics["total_cost"] for number in (1, 2, 3, 4)]
    assert max(costs[2:]) < min(costs[:2]) and len(set(costs)) == 4


def test_willingness_to_pay_is_the_buyers_saving_for_each_unit():
    rigid, flexible = (run(terms(limits, units=2), terms(USUAL)) for limits in ([0] * 4, [0.02, 0.04, 0.06, 0.08]))
    saving = rigid.tables["stages"].row("Plant 1")["cost"] - flexible.tables["stages"].row("Plant 1")["cost"]
    assert flexible.metrics["willingness_to_pay"] == pytest.approx(saving / 200, rel=0.002)
    worth = rigid.tables["pricing"]["willingness_to_pay"]
    assert worth == sorted(worth) and worth[-1] > 0


def base_case(link=None, rule="sf4", **market):
    """Figure 4's stage columns by node, with one contract widened by a fifth."""
    study = scstudio.open_study("example:flexible-chain")
    study.set_stage("Retailer", **market)
    if link:
        limits = next(value for key, value in study.link(*link).items() if key.endswith("upside_flexibility"))
        study.set_link(*link, **terms([1.2 * each for each in limits]))
    table = study.run(MODEL, {"market_rule": rule}, in_process=True).tables["stages"]
    return {name: np.array(values[:0:-1], float) for name, values in table.columns.items() if name != "name"}


@pytest.mark.parametrize(
    ("calm", "wild"),
    [
        ({"rule": "sf3", "demand_smoothing": 0, "demand_std": 10}, {"rule": "sf3", "demand_smoothing": 0}),
        ({"demand_smoothing": 0.1}, {"demand_smoothing": 0.7}),
    ],
)
def test_experiments_1_and_2_more_volatile_demand(calm, wild):
    calm, wild = base_case(**calm), base_case(**wild)
    assert (wild["average_on_hand"] > calm["average_on_hand"]).all() and (wild["order_std"] > calm["order_std"]).all()
    assert wild["cost"][0] > calm["cost"][0] and wild["fill_rate"][0] < calm["fill_rate"][0]


def test_swings_fade_with_steady_demand_and_grow_with_drift():
    assert (base_case(demand_smoothing=0)["amplification"] < 1).all()
    assert base_case(demand_smoothing=0.7)["amplification"].max() > 1


def test_experiments_3_and_4_flexibility_moves_stock_upstream():
    base, inner, outer = (base_case(link) for link in (None, ("Parts", "Manufacturer"), ("Manufacturer", "Retailer")))
    assert np.sign(inner["average_on_hand"] - base["average_on_hand"])[:3].tolist() == [0, -1, 1]
    assert np.sign(outer["average_on_hand"] - base["average_on_hand"])[:3].tolist() == [-1, 1, 1]
    assert outer["cost"][0] < base["cost"][0] and outer["fill_rate"][0] > base["fill_rate"][0]
    for changed in (inner, outer):
        assert changed["order_std"] == pytest.approx(base["order_std"], rel=0.1)


def test_a_contract_too_short_to_keep_is_lengthened_with_a_warning():
    result = run(terms(USUAL, lead_time=2), terms(USUAL))
    assert result.caution and "must commit 6 periods ahead" in result.notices[0]


def test_floored_demand_is_reported():
    result = run(terms(USUAL), shop={"demand_std": 100})
    assert result.metrics["demand_floored"] == pytest.approx(0.1587, abs=0.005) and "negative" in result.notices[0]


def test_bad_input_is_refused_by_link_and_field():
    assert "'Vendor' → 'Shop', upside_flexibility: Flexibility shrinks" in refusal(run, terms([0.2, 0.1]))
    assert "same periods" in refusal(run, terms(USUAL, downside_flexibility=[0.1]))
    assert "too large" in refusal(run, terms(USUAL), periods=10**10)
    fork = make_study({"A": {}, "B": {}, "Shop": SHOP}, [("A", "Shop"), ("B", "Shop")])
    assert "Stage 'Shop': The chain branches here" in refusal(fork.run, MODEL, in_process=True)
