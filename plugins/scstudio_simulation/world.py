"""Makes a replication's state, and changes it between blocks."""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats
from scstudio_simulation.blueprint import Setup
from scstudio_simulation.engine import records
from scstudio_simulation.engine.records import Records, World
from scstudio_simulation.groups import lay_out_groups
from scstudio_simulation.projections import lay_out_projections
from scstudio_simulation.rules import rule_for


def new_world(setup: Setup) -> World:
    stages = _copied(setup.stages)
    stages["rule"] = np.array([rule_for(policy).address for policy in setup.policies])[stages["rule"]]
    stages["projection"] = setup.projections.own
    world = World(
        stages=stages,
        states=np.zeros(len(stages), records.STATE),
        order_books=np.zeros(len(stages), records.ORDER_BOOK),
        links=_copied(setup.links),
        lanes=_copied(setup.lanes),
        queues=_copied(setup.queues),
        projections=setup.projections.projections.copy(),
        projected_inputs=setup.projections.inputs,
        groups=setup.groups.ranges,
        members=setup.groups.members,
        moments=np.zeros(stages["first_moment"].max() + records.PERIODS_IN_A_SWEEP, records.MOMENT),
        parameters=setup.parameters.copy(),
        schedules=setup.schedules,
        buffer=np.zeros(setup.buffer_size),
        drawn=np.zeros(len(setup.feeds)),
        overdue=np.zeros(setup.customers + 1),
        late=np.zeros(setup.customers + 1),
        lateness=np.zeros(setup.backlog_age + 1),
    )
    world.states["review_period"] = stages["review_period"]
    world.states["review_forecast"] = stages["review_period"] * stages["forecast"]
    for stage in stages[stages["forecast_method"] == records.MOVING_AVERAGE]:
        world.buffer[stage["window_start"] : stage["window_start"] + stage["window"]] = stage["mean_demand"]
    follow_service_times(world, setup)
    return world


def _copied(table: Records) -> Records:
    """As bytes, since numpy copies records a field at a time."""
    return table.view(np.uint8).copy().view(table.dtype)


def follow_service_times(world: World, setup: Setup) -> None:
    """Set what depends on them: the row that new orders go to, and the time that policies are told to cover."""
    stages, links = world.stages, world.links
    ahead = stages["due_row"] - stages["due_start"] + stages["service_time"] * stages["due_width"]
    world.order_books["order_row"] = stages["due_start"] + ahead % stages["due_size"]
    wait = np.zeros(len(stages))
    quotes, own = stages["service_time"][links["source"]], world.lanes[world.lanes["service_time"] != records.NONE]
    quotes[own["link"]] = own["service_time"]
    waits = np.where(links["usage"] > 0, quotes + by_link(world, "transit"), 0)
    np.maximum.at(wait, setup.link_targets, waits)
    world.states["lead_time"] = np.maximum(0, wait + stages["lead_time"] - stages["service_time"])


def with_new_service_times(world: World, setup: Setup) -> World:
    """The same state, with projections to the new due dates."""
    follow_service_times(world, setup)
    if not len(world.projections):
        return world
    laid_out = lay_out_projections(world.stages, world.links, world.lanes, setup.link_customers)
    world.stages["projection"] = laid_out.own
    groups, members = lay_out_groups(
        world.stages, world.links, world.lanes, world.schedules, laid_out.projections, len(world.drawn)
    )
    return world._replace(
        projections=laid_out.projections, projected_inputs=laid_out.inputs, groups=groups, members=members
    )


def open_backlogs(world: World, period: int) -> None:
    """A negative opening stock is one cohort, owed to outside customers."""
    for index in np.flatnonzero(world.stages["stock"] < 0):
        stage = world.stages[index]
        backlog = -stage["stock"]
        queue = world.queues[np.searchsorted(world.queues["first_customer"], stage["outside"], side="right") - 1]
        world.buffer[queue["start"] + np.array([0, 1, 2 + queue["outside"]])] = period, backlog, backlog
        stage["owed"] = stage["overdue"] = world.overdue[stage["outside"]] = backlog
        stage["stock"], stage["was_short"], queue["cohorts"] = 0.0, 1, 1


def by_link(world: World, name: str) -> Floats:
    """A field of the lanes, with zero for the links that have none."""
    values = np.zeros(len(world.links))
    values[world.lanes["link"]] = world.lanes[name]
    return values
