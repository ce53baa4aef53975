"""Where a run stands, and what Live mode does next. It knows no window, worker or clock.

IDLE ── start ──▶ RUNNING ◀── inputs changed, or changed back ──▶ SUPERSEDED
  ▲                  │ end                                            │ end
  ├──────────────────┘                                                ▼
  └─────────── the shown answer is good again ──────────────────  OVERTAKEN ── start ──▶ RUNNING
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from scstudio.core.declarations.model import Model
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.core.validation import same_inputs
from scstudio.core.views import View


@dataclass(frozen=True)
class Answer:
    """`inputs` is the study as it was shown when the run began. A check's answer has the `plan` that it checked."""

    model: Model
    inputs: StudyData
    result: Result
    plan: Answer | None = None
    partial: bool = False

    @property
    def views(self) -> list[View]:
        return self.result.views_with(self.model.views)


class Phase(Enum):
    IDLE = auto()
    RUNNING = auto()
    SUPERSEDED = auto()  # still running, on inputs that have since changed: its answer will be dropped
    OVERTAKEN = auto()  # a superseded run has ended, and the one that replaces it has not begun


class Goal(Enum):
    PLAN = auto()
    CHECK = auto()  # of the plan, which is made first if need be


class Origin(Enum):
    USER = auto()
    EDIT = auto()


class LiveStep(Enum):
    NOTHING = auto()
    WAIT_FOR_THE_END = auto()  # of a superseded run
    SETTLE = auto()  # the answer that is shown fits the inputs
    RUN = auto()


class RunState:
    def __init__(self) -> None:
        self.phase, self.goal, self.origin = Phase.IDLE, Goal.PLAN, Origin.EDIT
        self.live = False
        self.awaited: Answer | None = None  # with an empty result
        self._tried: StudyData | None = None  # so that Live mode does not start over a run that failed or was stopped

    @property
    def running(self) -> bool:
        return self.phase in (Phase.RUNNING, Phase.SUPERSEDED)

    def switch_live(self, on: bool) -> None:
        self.live, self._tried = on, None

    def join(self, goal: Goal, origin: Origin, inputs: StudyData) -> bool:
        """Whether the plan that is being made will serve this request too. If so, the request is taken over."""
        if not self.awaited or self.awaited.plan:
            return False
        self._compare_with(inputs)
        if self.phase is Phase.SUPERSEDED:
            return False
        self.goal = goal
        if origin is Origin.USER:
            self.origin = origin
        return True

    def request(self, goal: Goal, origin: Origin) -> None:
        self.phase, self.goal, self.origin = Phase.IDLE, goal, origin

    def start(self, awaited: Answer) -> None:
        self.phase, self.awaited = Phase.RUNNING, awaited

    def end(self) -> None:
        """The run has finished, failed or been stopped."""
        self.phase = Phase.OVERTAKEN if self.phase is Phase.SUPERSEDED else Phase.IDLE
        self.awaited = None

    def needs_check(self, answer: Answer) -> bool:
        """Whether this answer is a plan that was made in order to be checked."""
        return self.goal is Goal.CHECK and not answer.plan and bool(answer.result.decisions)

    def goal_after_edit(self, shown: Answer | None) -> Goal:
        """A check stays a check, be it on show or cut short."""
        if shown and shown.plan:
            return Goal.CHECK
        return self.goal if self.phase is Phase.OVERTAKEN else Goal.PLAN

    def live_step(self, inputs: StudyData, *, up_to_date: bool) -> LiveStep:
        """To be asked after each edit and each end. `up_to_date` says that the shown answer is to these inputs."""
        if not self.live or not inputs.stages:
            return LiveStep.NOTHING
        if self.running:
            self._compare_with(inputs)
            if self.phase is Phase.SUPERSEDED:
                return LiveStep.WAIT_FOR_THE_END
            self._tried = inputs
            return LiveStep.NOTHING
        if up_to_date:
            self.phase, self._tried = Phase.IDLE, inputs
            return LiveStep.SETTLE
        if self.phase is Phase.IDLE and self._tried is not None and same_inputs(self._tried, inputs):
            return LiveStep.NOTHING
        self._tried = inputs
        return LiveStep.RUN

    def _compare_with(self, inputs: StudyData) -> None:
        assert self.awaited
        self.phase = Phase.RUNNING if same_inputs(self.awaited.inputs, inputs) else Phase.SUPERSEDED
