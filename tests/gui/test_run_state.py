"""The states of a run, with no window and no worker."""

import pytest

from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.gui.state.run_state import Answer, Goal, LiveStep, Origin, Phase, RunState
from scstudio.host.registry import installed


def inputs(lead_time):
    study = StudyData()
    study.add_stage("Shop", {"lead_time": lead_time})
    return study


def answer(study, plan=None, decisions=None):
    return Answer(installed().model("safety-stock"), study, Result(decisions=decisions or {}), plan)


@pytest.fixture
def study():
    return inputs(1)


def edited(study, lead_time):
    copy = study.copy()
    copy.set_values({stage_id: {"lead_time": lead_time} for stage_id in copy.stages}, {}, None)
    return copy


def running(study, goal=Goal.PLAN, origin=Origin.EDIT):
    state = RunState()
    state.switch_live(True)
    assert state.live_step(study, up_to_date=False) is LiveStep.RUN
    state.request(goal, origin)
    state.start(answer(study))
    return state


def test_nothing_runs_by_itself_outside_live_mode_or_on_an_empty_study(study):
    state = RunState()
    assert state.live_step(study, up_to_date=False) is LiveStep.NOTHING
    state.switch_live(True)
    assert state.live_step(StudyData(), up_to_date=False) is LiveStep.NOTHING


def test_an_edit_supersedes_the_run_and_another_follows_its_end(study):
    state, later = running(study), edited(study, 2)
    assert state.live_step(later, up_to_date=False) is LiveStep.WAIT_FOR_THE_END
    assert state.phase is Phase.SUPERSEDED and state.running
    state.end()
    assert state.phase is Phase.OVERTAKEN and not state.running
    assert state.live_step(later, up_to_date=False) is LiveStep.RUN


def test_an_undo_in_time_keeps_the_run(study):
    state = running(study)
    state.live_step(edited(study, 2), up_to_date=False)
    assert state.live_step(edited(study, 1), up_to_date=False) is LiveStep.NOTHING
    assert state.phase is Phase.RUNNING


def test_an_undo_after_the_answer_was_dropped_runs_again(study):
    state = running(study)
    state.live_step(edited(study, 2), up_to_date=False)
    state.end()
    assert state.live_step(study, up_to_date=False) is LiveStep.RUN


def test_a_run_that_failed_or_was_stopped_waits_for_an_edit(study):
    state = running(study)
    state.end()
    assert state.live_step(study, up_to_date=False) is LiveStep.NOTHING
    assert state.live_step(edited(study, 2), up_to_date=False) is LiveStep.RUN


def test_the_user_takes_over_a_run_on_the_same_inputs(study):
    state = running(study)
    assert state.join(Goal.CHECK, Origin.USER, study)
    assert state.join(Goal.CHECK, Origin.EDIT, study)
    assert (state.goal, state.origin) == (Goal.CHECK, Origin.USER)
    assert not state.join(Goal.PLAN, Origin.USER, edited(study, 2))


def test_a_check_that_is_under_way_serves_no_other_request(study):
    state = running(study, Goal.CHECK)
    state.end()
    state.start(answer(study, plan=answer(study)))
    assert not state.join(Goal.PLAN, Origin.USER, study)


def test_only_a_plan_with_decisions_is_checked(study):
    plan = answer(study, decisions={"Shop": {"base_stock": 1}})
    assert running(study, Goal.CHECK).needs_check(plan)
    assert not running(study, Goal.PLAN).needs_check(plan)
    assert not running(study, Goal.CHECK).needs_check(answer(study))
    assert not running(study, Goal.CHECK).needs_check(answer(study, plan, plan.result.decisions))


def test_a_check_stays_a_check_across_edits(study):
    state, plan = running(study, Goal.CHECK, Origin.USER), answer(study)
    state.live_step(edited(study, 2), up_to_date=False)
    state.end()
    assert state.goal_after_edit(None) is Goal.CHECK
    assert state.live_step(study, up_to_date=True) is LiveStep.SETTLE
    assert state.goal_after_edit(plan) is Goal.PLAN
    assert state.goal_after_edit(answer(study, plan)) is Goal.CHECK
