import itertools
import random

import pytest

from scstudio.core.geometry.layout import CARD_HEIGHT, CARD_WIDTH, layered_positions
from scstudio.core.study.records import StudyData
from scstudio.core.validation import input_hash, make_inputs, same_inputs
from scstudio.host.registry import installed
from tests.support import DEMAND, make_study


def network_of(study):
    return make_inputs(study._data, installed().model("safety-stock")).network


def test_unit_value_and_flow_follow_units_freight_and_shares():
    stages = {"A": {"cost_added": 10}, "B": {"cost_added": 20}, "Shop": {"cost_added": 1, "sourcing": "any", **DEMAND}}
    network = network_of(make_study(stages, [("A", "Shop", {"units": 2, "cost": 1, "share": 0.75}), ("B", "Shop")]))
    assert network.stage("Shop").unit_value == 1 + 0.75 * 2 * 11 + 0.25 * 20
    assert [stage.mean_flow for stage in network.stages] == [60, 10, 40]
    assert network.stage("A")["holding_cost"] == pytest.approx(10 * 0.25 / 365)
    assert [stage["max_service_time"] for stage in network.stages] == [None, None, 0]


def test_a_year_follows_the_period():
    network = network_of(make_study({"Shop": {"cost_added": 52, **DEMAND}}, period="weeks"))
    assert network.stage("Shop")["holding_cost"] == pytest.approx(0.25)


def test_every_loop_is_named():
    study = make_study(dict.fromkeys("ABCDE", DEMAND), ["AB", "BA", "BC", "CD", "DE", "EC"])
    assert [problem.message for problem in study.check("safety-stock")] == [
        "Goods flow in a loop: 'A' → 'B' → 'A'.",
        "Goods flow in a loop: 'C' → 'D' → 'E' → 'C'.",
    ]


def test_moving_a_stage_changes_no_input_but_a_value_does(kodak):
    before, after = kodak._data, kodak._data.copy()
    after.move_stage("s1", (5.0, 5.0))
    assert same_inputs(before, after) and input_hash(before, "m") == input_hash(after, "m")
    after.set_values({"s1": {"lead_time": 1}}, {})
    assert not same_inputs(before, after) and input_hash(before, "m") != input_hash(after, "m")


@pytest.mark.parametrize("seed", range(10))
def test_layout_runs_left_to_right_without_overlaps(seed):
    rng, study = random.Random(seed), StudyData()
    ids = [study.add_stage(f"n{index}") for index in range(40)]
    for _ in range(60):
        first, second = sorted(rng.sample(range(40), 2))
        study.add_link(ids[first], ids[second])
    places = layered_positions(study)
    assert all(places[link.source][0] < places[link.target][0] for link in study.links.values())
    assert all(
        a == b or places[a][0] != places[b][0] or abs(places[a][1] - places[b][1]) > CARD_HEIGHT
        for a in ids
        for b in ids
    )


def test_a_network_with_a_loop_still_gets_a_layout():
    study = make_study(dict.fromkeys("ABC", DEMAND), ["AB", "BC", "CB"])
    assert len(set(layered_positions(study._data).values())) == 3


def test_a_link_that_skips_a_column_does_not_run_behind_a_card():
    places = layered_positions(make_study(dict.fromkeys("ABC", DEMAND), ["AB", "BC", "AC"])._data)
    assert abs(places["s2"][1] - (places["s1"][1] + places["s3"][1]) / 2) > CARD_HEIGHT / 2


@pytest.mark.parametrize("seed", range(5))
def test_shuffled_assembly_and_distribution_trees_are_drawn_without_crossings(seed):
    rng = random.Random(seed)
    links = [(f"a{i}", f"a{i // 3}" if i > 2 else "hub") for i in range(1, 27)]
    links += [(f"d{i // 3}" if i > 2 else "hub", f"d{i}") for i in range(1, 27)]
    names = sorted({name for link in links for name in link})
    study = make_study({name: {} for name in rng.sample(names, len(names))}, rng.sample(links, len(links)))._data
    places = layered_positions(study)
    lines = [(places[link.source], places[link.target]) for link in study.links.values()]
    assert not [1 for a, b in lines for c, d in lines if a[0] == c[0] and (a[1] - c[1]) * (b[1] - d[1]) < 0]


@pytest.mark.parametrize("most_stores", [0, 1, 9])
def test_many_items_are_laid_out_side_by_side_and_not_as_a_comb(most_stores):
    rng, study = random.Random(1), StudyData()
    for item in range(60):
        hub = study.add_stage(f"hub {item}")
        for store in range(rng.randint(0, most_stores)):
            study.add_link(hub, study.add_stage(f"store {item} {store}"))
    places = layered_positions(study)
    assert all(places[link.source][0] < places[link.target][0] for link in study.links.values())
    for (x, y), (other_x, other_y) in itertools.combinations(places.values(), 2):
        assert abs(x - other_x) > CARD_WIDTH or abs(y - other_y) > CARD_HEIGHT
    width, height = map(max, zip(*places.values(), strict=True))
    assert 1 < width / height < 3
