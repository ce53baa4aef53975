"""What holds for all the built-in models alike."""

import re
from collections import defaultdict

import pytest

import scstudio
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import SCOPES
from scstudio.host.registry import installed
from tests import extreme_companies, extremes
from tests.support import DEMAND, ROOT, make_study, refusal

BUILT_IN = [model.id for plugin in installed().plugins if plugin.built_in for model in plugin.models]
LINE = {"Mill": {}, "Depot": {}, "Shop": DEMAND}
MUST_FINISH = 4  # of the 16 extreme cases


@pytest.mark.parametrize("model", BUILT_IN)
def test_extreme_values_give_a_finite_result_or_a_refusal(model):
    outcomes = extremes.outcomes(model, range(16), patience=1, must_finish=MUST_FINISH)
    assert {seed: each for seed, each in outcomes.items() if each not in extremes.ACCEPTABLE} == {}
    assert list(outcomes.values()).count(extremes.FINISHED) >= MUST_FINISH, outcomes


@pytest.mark.parametrize("model", ["replenishment", "demand-profile"])
def test_odd_histories_give_a_finite_result_or_a_refusal(model):
    outcomes = extremes.outcomes(model, range(16), 1, MUST_FINISH, extreme_companies.case)
    assert {seed: each for seed, each in outcomes.items() if each not in extremes.ACCEPTABLE} == {}
    assert list(outcomes.values()).count(extremes.FINISHED) >= MUST_FINISH, outcomes


def test_odd_histories_give_a_finite_back_test_or_a_refusal():
    outcomes = [extreme_companies.backtest_outcome("replenishment", seed) for seed in range(12)]
    assert set(outcomes) == {extremes.FINISHED, extremes.REFUSED}


def test_times_too_long_to_simulate_are_refused_at_once():
    history = "days: " + " ".join("123" * 5)
    study = make_study({"Mill": {"lead_time": 1e6}, "Shop": {**DEMAND, "sales_history": history}}, [("Mill", "Shop")])
    study.set_stage("Shop", lead_time=1, cost_added=1)
    assert "too many periods to simulate" in str(refusal(study.run, "replenishment", in_process=True))
    assert "too many periods to replay" in str(refusal(study.backtest, "replenishment", 4))


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_line_runs_or_says_what_is_missing_in_a_field_that_can_be_filled(model):
    stages = {name: {"lead_time": 2, "cost_added": 5, **more} for name, more in LINE.items()}
    study = make_study(stages, [("Mill", "Depot"), ("Depot", "Shop")])
    declared = installed().model(model)
    editable = {None, *(storage_key(model, field) for scope in SCOPES for field in declared.fields(scope))}
    problems = study.check(model)
    assert all(problem.mend and problem.field in editable for problem in problems)
    assert problems or study.run(model, in_process=True).metrics


def test_a_field_has_one_label_unit_and_type_everywhere():
    """Except that the service level is labelled for what each model makes of it."""
    looks = defaultdict(set)
    for key, owner in installed().owners.items():
        for scope in SCOPES if installed().origins[key].built_in else ():
            for field in owner.fields(scope):
                # A service level counts periods in some models and units in others, and each says which.
                label = "" if field.name == "service_level" else field.label
                looks[scope, field.name].add((label, field.unit, field.type))
    assert {name: found for name, found in looks.items() if len(found) > 1} == {}


@pytest.mark.parametrize(
    ("model", "label"),
    [
        ("bullwhip", "Cycle service level"),
        ("dual-sourcing", "Cycle service level"),
        ("flexibility-contracts", "Cycle service level"),
        ("postponement", "Cycle service level"),
        ("requirements-planning", "Cycle service level"),
        ("service-level-network", "On-time fill rate"),
    ],
)
def test_the_service_level_is_labelled_for_what_it_measures(model, label):
    [field] = [each for each in installed().model(model).stage_fields if each.name == "service_level"]
    assert (field.label, storage_key(model, field)) == (label, "service_level")


def jargon(texts):
    """Keys, codes and bare deviations. A message may add a key in brackets, which the window strips."""
    pattern = re.compile(r"\b[a-z]+_[a-z_]+\b|\bsf\d\b|(?<![Ss]tandard )\b[Dd]eviation")
    return [text for text in texts if pattern.search(re.sub(r"\([a-z_]+\)", "", text))]


@pytest.mark.parametrize("model", BUILT_IN)
def test_its_declaration_shows_no_key_or_code(model):
    declared = installed().model(model)
    fields = [field for scope in SCOPES for field in declared.fields(scope) if not field.shared]
    texts = [text for each in (*fields, *declared.outputs) for text in (each.label, each.help)]
    texts += [text for field in fields for text in (field.blank, *map(field.to_label, field.choices))]
    assert jargon(texts + [getattr(view, "title", "") for view in declared.views]) == []


@pytest.mark.parametrize(
    ("model", "example", "stage", "values", "label"),
    [
        ("bullwhip", "retailer-and-maker", "Retailer", {"overtime_cost": 2}, "overtime cost"),
        ("flexibility-contracts", "flexible-chain", "Parts", {"demand_smoothing": 0.5}, "demand drift"),
        ("requirements-planning", "film-tree", "Film base", {"frozen_periods": 3, "capacity": 9000}, "frozen zone"),
    ],
)
def test_a_notice_names_an_unused_input_by_its_label(model, example, stage, values, label):
    study = scstudio.open_study(f"example:{example}")
    study.set_stage(stage, **values)
    notices = study.run(model, in_process=True).notices
    assert label in " ".join(notices) and jargon(notices) == []


@pytest.mark.parametrize("model", BUILT_IN)
def test_it_has_a_saved_study_and_its_question_is_in_the_readme(model):
    declared = installed().model(model)
    assert list((ROOT / "tests/studies").glob(f"format-*-{model}.scstudy"))
    page = f"plugins/{declared.help_page.replace(':', '/')}"
    assert f"| {declared.question} | [`{model}`]({page}) |" in (ROOT / "README.md").read_text(encoding="utf-8")
