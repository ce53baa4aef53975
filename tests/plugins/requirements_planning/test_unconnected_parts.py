import numpy as np
import pytest

from scstudio_requirements_planning import variances
from tests.support import make_study


def products(*numbers):
    stages, links = {}, []
    for n in numbers:
        stages[f"Part {9 - n}"] = {"lead_time": 1 + n, "cost_added": 2, "plan_rule": "level"}
        stages[f"Product {n}"] = {"lead_time": 1, "cost_added": 1, "demand_mean": 50, "revision_std": [n + 1] * 7}
        links.append((f"Part {9 - n}", f"Product {n}", {"units": 2}))
    return make_study(stages, links).run("requirements-planning", {"horizon": 6}, in_process=True)


def test_unconnected_parts_get_the_plans_that_they_get_alone_and_share_no_memory_limit(monkeypatch):
    monkeypatch.setattr(variances, "_MOST_CELLS", 2 * 7**2)
    together, alone = products(0, 1, 2), [products(n) for n in range(3)]
    for result in alone:
        for at, row in enumerate(result.tables["stages"].rows()):
            assert together.tables["stages"].row(row["name"]) == pytest.approx(row)
            place = together.tables["stages"]["name"].index(row["name"])
            assert together.series["plan_revisions"][place] == pytest.approx(result.series["plan_revisions"][at])
    assert np.array_equal(together.series["frontier_stock"], alone[2].series["frontier_stock"])
