import os
import random
import time
import uuid

import networkx
import pytest

from scstudio.api import InputError, Result
from scstudio.core.validation import make_inputs
from scstudio.host.registry import installed
from scstudio.runner.cache.parts import PartCache
from scstudio.runner.parts import solve_parts
from scstudio.runner.workers.pool import LocalPool
from tests.support import ROOT, make_study


def forest(seed=0, size=60, **settings):
    draw = random.Random(seed)
    stages = {f"S{n}": {"cost_added": draw.random(), "demand_mean": n % 3, "demand_std": 1} for n in range(size)}
    pairs = {tuple(sorted(draw.sample(range(size), 2))) for _ in range(size // 2)}
    return make_study(stages, [(f"S{a}", f"S{b}", {"units": 1 + a % 2}) for a, b in sorted(pairs)], **settings)


def network_of(study):
    return make_inputs(study._data, installed().model("safety-stock")).network


def facts(stage):
    supply = [(link.id, link.source.name, link.usage) for link in stage.inbound]
    return stage.id, stage.name, stage.depth, stage.mean_flow, stage["holding_cost"], supply


def describe(part, argument):
    return [facts(stage) for stage in part.stages]


def stamp(part, argument):
    """A new value whenever it is called."""
    return Result(summary=str(uuid.uuid4()), caution=True) if argument == "caution" else (uuid.uuid4(), argument)


def refuse(part, argument):
    if len(part.stages) > 1:
        raise InputError(part.stages[0].problem("lead_time", "It will not do.", "Change it."))


def slowly(part, argument):
    time.sleep(0.03)
    return describe(part, argument), os.getpid()


def solved(study, function, argument=None, parallel_map=map, report=lambda done, total: None):
    return solve_parts(network_of(study), function, argument, parallel_map, PartCache(), report)


def solved_again(before, after):
    return [indexes for (indexes, new), (_, old) in zip(after, before, strict=True) if new != old]


@pytest.mark.parametrize("seed", range(5))
def test_parts_are_the_connected_components_with_the_values_of_the_whole(seed):
    network, seen = network_of(study := forest(seed)), []
    graph = networkx.Graph((link.source.index, link.target.index) for link in network.links)
    graph.add_nodes_from(range(len(network.stages)))
    outcomes = solved(study, describe, report=lambda done, total: seen.append(done / total))
    assert [indexes for indexes, _ in outcomes] == sorted(map(sorted, networkx.connected_components(graph)))
    assert all(outcome == [facts(network.stages[index]) for index in indexes] for indexes, outcome in outcomes)
    assert seen == sorted(seen) and seen[-1] == 1


def test_only_what_changed_is_solved_again():
    first = solved(study := forest(), stamp)
    assert solved(forest(), stamp) == first
    study.set_stage("S7", lead_time=3)
    (changed,) = solved_again(first, solved(study, stamp))
    assert network_of(study).stage("S7").index in changed
    for other in (solved(forest(), stamp, 2), solved(forest(holding_rate=0.5), stamp), solved(forest(), describe)):
        assert len(solved_again(first, other)) == len(first)


def test_an_incomplete_result_is_not_reused():
    first = solved(forest(), stamp, "caution")
    assert len(solved_again(first, solved(forest(), stamp, "caution"))) == len(first)


def test_a_run_that_does_not_fit_in_memory_still_leaves_what_fits(monkeypatch):
    monkeypatch.setenv("SCSTUDIO_HISTORY_MB", "1")
    first = solved(forest(), stamp, bulky := bytes(100_000))
    assert len(first) - len(solved_again(first, solved(forest(), stamp, bulky))) == 10
    monkeypatch.setenv("SCSTUDIO_HISTORY_MB", "0")
    assert len(solved_again(first, solved(forest(), stamp, bulky))) == len(first)


def test_the_first_refusal_is_passed_on():
    network = network_of(forest())
    with pytest.raises(InputError) as caught:
        solved(forest(), refuse)
    first = next(part for part in network.parts() if len(part) > 1)
    assert caught.value.problems[0].stage_id == network.stages[first[0]].id


def test_workers_give_the_same_outcomes(monkeypatch):
    monkeypatch.setenv("SCSTUDIO_WORKERS", "2")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    pool, study = LocalPool(), forest(size=160)
    try:
        outcomes = solved(study, slowly, parallel_map=pool.map)
    finally:
        pool.close()
    assert [(indexes, outcome) for indexes, (outcome, _) in outcomes] == solved(study, describe)
    assert len({process for _, (_, process) in outcomes}) == 2
