"""A model that declares `ByParts`, against the same solver on the whole network."""

import dataclasses

import pytest

from scstudio.api import ByParts, Decisions, Model, Result, Table, stage_field
from scstudio.core.problems import SolverError
from scstudio.host.registry import installed
from scstudio.runner.execution import execute
from scstudio.runner.jobs import Job
from scstudio.runner.solvers import load_solver
from tests.runner.test_parts import forest
from tests.support import make_study

COVER = Model(
    id="cover", title="Cover", question="?", solver=f"{__name__}:solve", stage_fields=(stage_field("demand_mean"),)
)


def solve(network, settings, context):
    stock = [10 * stage.mean_flow for stage in network.stages]
    return Result(
        metrics={"stock": sum(stock), "stages": len(stock), "cover": 10, "largest": max(stock)},
        tables={
            "stages": network.stage_table(stock=stock),
            "links": network.link_table(usage=[link.usage for link in network.links]),
            "draws": Table({"draw": [context.rng("draw").random()]}),
        },
        decisions=Decisions({stage.id: {"base_stock": stock[stage.index]} for stage in network.stages}),
        notices=[
            "Every part says this.",
            *(f"{stage.name} is idle." for stage in network.stages if not stage.mean_flow),
        ],
        status="exact" if all(stock) else "some idle",
        caution=not all(stock),
    )


def finish(result, parts, network, settings):
    result.metrics["largest"] = max(part.metrics["largest"] for part in parts)
    return result


def ask_another(network, settings, context):
    return context.run("safety-stock")


@pytest.fixture
def run(monkeypatch):
    def run(study, **changes):
        monkeypatch.setitem(installed().models, "cover", dataclasses.replace(COVER, **changes))
        load_solver.cache_clear()
        return execute(Job("cover", study._data))

    return run


def test_the_joined_result_is_that_of_the_whole(run):
    whole, joined = run(forest()), run(forest(), by_parts=ByParts(totals=("stock", "stages")))
    assert joined.metrics == {name: whole.metrics[name] for name in ("stock", "stages", "cover")}
    assert all(joined.tables[name] == whole.tables[name] for name in ("stages", "links"))
    assert (joined.decisions, joined.status, joined.caution) == (whole.decisions, "some idle", True)
    assert joined.notices.count("Every part says this.") == 1
    assert len(set(draws := joined.tables["draws"]["draw"])) == len(draws) > 1
    finished = run(forest(), by_parts=ByParts(totals=("stock", "stages"), finish=f"{__name__}:finish"))
    assert finished.metrics == whole.metrics


def test_thousands_of_notices_are_cut_short(run):
    notices = run(make_study({f"S{n}": {} for n in range(2000)}), by_parts=ByParts()).notices
    assert len(notices) == 13 and "1,989 more notices" in notices[-1]


def test_a_part_cannot_run_another_model(run):
    with pytest.raises(SolverError, match="solved by parts"):
        run(forest(), by_parts=ByParts(), solver=f"{__name__}:ask_another")
