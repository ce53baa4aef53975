import random
from collections import defaultdict
from itertools import pairwise

import pytest

from scstudio.core.problems import InputError
from scstudio.core.study.focus import folded_focus, inside_fold, item_focus, opening_focus
from scstudio.core.study.folding import Folding
from scstudio.core.study.graph import loop_problems
from scstudio.core.study.index import StudyIndex
from scstudio.core.study.locations import Sites, add_location, rename_label
from scstudio.core.study.patch import Patch
from scstudio.core.study.records import StudyData
from scstudio.core.tabulation.inputs import StageInputs
from tests.companies import distributor, link_names, values_of


@pytest.mark.parametrize("seed", range(8))
def test_cards_and_lanes_hold_what_enumeration_finds(seed):
    rng, study = random.Random(seed), StudyData()
    ids = [study.add_stage(f"n{n}", {"location": rng.choice([None, "A", "B", "C", 7])}) for n in range(30)]
    for _ in range(50):
        study.add_link(*rng.sample(ids, 2))
    matching = frozenset(rng.sample(ids, 6)) if seed % 2 else None
    place = {key: str(stage.values.get("location", "")) for key, stage in study.stages.items()}
    kept = set(ids) if matching is None else matching
    lanes = defaultdict(set)
    for link in study.links.values():
        if place[link.source] != place[link.target]:
            lanes[place[link.source], place[link.target]] |= {link.id} if kept & {link.source, link.target} else set()

    folding = Folding(StudyIndex(study), {}, folded_focus("location"), matching)
    cards = list(folding.folded.values())
    assert {card.text: card.members for card in cards} == {
        text: {key for key in kept if place[key] == text} for text in place.values()
    }
    ends = [(cards[source].text, cards[target].text) for source, target in folding.ends]
    assert dict(zip(ends, (lane.members for lane in folding.lanes.values()), strict=True)) == lanes


def test_an_index_outlives_only_the_edits_that_leave_it_true():
    study = distributor()
    index = StudyIndex(study)
    index.label("location")
    timed, moved, relinked = study.copy(), study.copy(), study.copy()
    timed.set_values({"s1": {"lead_time": 1}}, {"l1": {"lead_time": 9}})
    moved.set_values({"s1": {"location": "Port"}}, {})
    relinked.links["l1"] = study.links["l1"]._replace(target="s3")
    assert index.following(timed) is index
    assert "Port" in index.following(moved).distinct("location")
    assert index.following(relinked).ends[0].tolist() == [0, 2]


def test_an_index_and_patches_follow_any_run_of_edits():
    rng, study = random.Random(3), distributor(2)
    index, inputs = StudyIndex(study), StageInputs(study.stages)
    for step in range(120):
        draft = study.copy()
        for _ in range(rng.randint(1, 2)):
            one, other = rng.sample(list(draft.stages), 2)
            match rng.randrange(6):
                case 0 | 1:
                    draft.add_link(one, draft.add_stage(f"n{step}", {"location": rng.choice(["Hub", "X", None])}))
                case 2:
                    draft.add_link(one, other, {"lead_time": step})
                case 3:
                    draft.set_values({one: {"location": f"L{step % 4}"}}, {})
                case 4:
                    draft.set_values({}, {key: {"lead_time": step} for key in list(draft.links)[::3]})
                case 5:
                    draft.remove([one])
        forward = Patch.between(study, draft)
        edited = forward.apply(study)
        for got, wanted in ((edited, draft), (forward.reversed(study, draft).apply(edited), study)):
            assert got == wanted and (list(got.stages), list(got.links)) == (list(wanted.stages), list(wanted.links))
        study, index = edited, index.following(edited)
        inputs.follow(study.stages)
        places = [stage.values.get("location", "") for stage in study.stages.values()]
        for texts, codes in (index.label("location"), inputs.labelling("location")):
            assert [texts[code] for code in codes] == places
        assert [index.ids(ends) for ends in index.ends] == [list(link[1:3]) for link in study.links.values()]
        times = [link.values.get("lead_time", 0) for link in study.links.values()]
        assert index.link_numbers("lead_time", {}).tolist() == times


def test_which_view_a_study_opens_in_and_what_a_card_opens_into():
    assert opening_focus(StudyIndex(distributor(3))) is None
    index = StudyIndex(distributor())
    assert opening_focus(index) == folded_focus("location")
    tools = inside_fold(index, folded_focus("label:Category"), "Tools")
    shop = inside_fold(index, tools, "Shop")
    assert (tools.fold_by, tools.shown(index).sum(), shop.fold_by, shop.shown(index).sum()) == ("location", 24, "", 6)
    spares = StudyData()
    for number in range(50):
        spares.add_stage(f"P{number}", {"item": f"P{number}"})
    assert opening_focus(StudyIndex(spares)) == folded_focus("item")


def factory():
    study = StudyData()
    sites = [
        ("Ore", "Mine"),
        ("Ore", "Plant"),
        ("Bar", "Plant"),
        ("Bike", "Plant"),
        ("Bike", "Shop"),
        ("Cart", "Plant"),
    ]
    ids = [study.add_stage(f"{item} @ {place}", {"item": item, "location": place}) for item, place in sites]
    for source, target in ((0, 1), (1, 2), (2, 3), (3, 4), (2, 5)):
        study.add_link(ids[source], ids[target])
    return study


def test_one_item_shows_its_path_its_parts_and_what_it_goes_straight_into():
    index = StudyIndex(factory())
    assert item_focus("Bike").shown(index).tolist() == [True] * 5 + [False]
    assert item_focus("Bar").shown(index).tolist() == [True] * 4 + [False, True]


def test_a_lane_to_a_new_location_takes_the_items_there_with_what_was_typed_for_it():
    study = distributor(2)
    name = add_location(study, "retailer", {"demand_mean": 4}, [])
    (sites := Sites(study)).add_lane("North", name)
    assert link_names(study, sites.new_links) == {f"P{n} @ North → P{n} @ Retailer 1" for n in (0, 1)}
    assert len(study.stages) == 10 and values_of(study, "P1 @ Retailer 1") == {
        "item": "P1", "location": "Retailer 1", "kind": "retailer", "demand_mean": 4, "label:Category": "Paint",
    }  # fmt: skip


def test_a_second_source_is_an_alternative_and_a_first_one_takes_over_the_purchase():
    study = distributor(2)
    (sites := Sites(study)).add_lane("Hub", "Shop", among={"P1"})
    assert link_names(study, sites.new_links) == {"P1 @ Hub → P1 @ Shop"}
    assert values_of(study, "P1 @ Shop")["sourcing"] == "any" and "sourcing" not in values_of(study, "P0 @ Shop")
    port = add_location(study, "supplier", {}, [])
    Sites(study).add_lane(port, "Hub")
    assert [values_of(study, f"P1 @ {place}").get("cost_added") for place in (port, "Hub")] == [6, None]


def test_a_lane_makes_no_loop_no_second_link_and_ships_only_what_is_finished():
    for ends in (("Shop", "Hub"), ("Hub", "North")):
        with pytest.raises(InputError, match="no further item"):
            Sites(distributor(2)).add_lane(*ends)
    study = factory()
    depot = add_location(study, "warehouse", {}, [])
    (sites := Sites(study)).add_lane("Plant", depot)
    assert {study.stages[key].values["item"] for key in sites.new_stages} == {"Bike", "Cart"}
    assert not loop_problems(study)


def test_an_item_comes_along_the_lanes_at_their_usual_times():
    study = distributor()
    (sites := Sites(study)).add_items(["New"], "Shop")
    times = {study.link_name(study.links[key]): study.links[key].values for key in sites.new_links}
    assert times == {"New @ Hub → New @ North": {"lead_time": 2}, "New @ North → New @ Shop": {"lead_time": 1}}
    (sites := Sites(study)).add_items(["New", "P1"], "South")
    assert link_names(study, sites.new_links) == {"New @ Hub → New @ South"} and len(sites.new_stages) == 1
    assert values_of(study, "New @ South") == {"item": "New", "location": "South", "kind": "retailer"}


def test_empty_locations_keep_their_lanes_when_the_first_item_arrives():
    study = StudyData()
    names = [add_location(study, kind, {}, []) for kind in ("supplier", "warehouse", "retailer")]
    for source, target in pairwise(names):
        Sites(study).add_lane(source, target)
    study.set_values({}, {key: {"lead_time": 4} for key in study.links})
    Sites(study).add_items(["Nut"], "Warehouse 1")
    assert link_names(study) == {"Nut @ Supplier 1 → Nut @ Warehouse 1", "Nut @ Warehouse 1 → Nut @ Retailer 1"}
    assert len(study.stages) == 3 and all(link.values == {"lead_time": 4} for link in study.links.values())


def test_renaming_a_location_renames_its_stages_and_never_merges_two():
    study = distributor(2)
    rename_label(study, "location", "Shop", "Town")
    assert values_of(study, "P1 @ Town")["location"] == "Town"
    with pytest.raises(InputError, match="Another location"):
        rename_label(study, "location", "Town", "Hub")
