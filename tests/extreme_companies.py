"""Small invented companies with odd sales histories and extreme values, for the planning models and the back-test."""

import json
import random

import scstudio
from scstudio.core.study.records import StudyData
from scstudio.host.registry import installed
from scstudio.runner.experiments.scripted import run_backtest
from tests import extremes

OBJECTIVES = ("targets", "overall", "budget", "cost")
NETWORKS = ([], [], [(0, 1)], [(0, 1), (0, 2)], [(0, 2), (1, 2)])
STARTS = ("", *[" from 2025-01-06"] * 5, " from 0001-01-01", " from 9990-01-31")


def sales_history(rng, head, length):
    """Steady, rare, new, dead, unknown or constant sales, at any scale."""
    scale = rng.choice([1, 1, 1, 1, 1, 1e-300, 1e-6, 0.1, 1e6, 1e13])
    shape = rng.choice(
        [
            *[lambda period: rng.randint(5, 15)] * 4,
            lambda period: rng.choice([0, 0, 0, 0, 1, 9]),
            lambda period: rng.choice([3, 8, None]),
            lambda period: 7 if period == length - 1 else 0,
            lambda period: 7 if period == 0 else 0,
            lambda period: rng.randint(5, 15) if period < length // 2 else None,
            lambda period: 0,
            lambda period: None,
            lambda period: 4,
        ]
    )
    return head + " ".join("?" if each is None else f"{each * scale:.15g}" for each in map(shape, range(length)))


def case(model, seed, lengths=(1, 2, 5, 14, 30, 30, 60)):
    """As `extremes.case`. Each objective comes in turn, on a lone stage or on a network."""
    rng, study = random.Random(f"company {model.id} {seed}"), StudyData(model=model.id)
    links = rng.choice(NETWORKS)
    head = f"{rng.choice(['weeks', 'weeks', 'days', 'months', 'hours', 'years'])}{rng.choice(STARTS)}: "
    length, ids = rng.choice(lengths), []
    for number in range(1 + max((target for _, target in links), default=rng.choice([0, 0, 1]))):
        values = {"item": "Saw", "location": f"Site {number}", "lead_time": rng.choice([0, 1, 4]), "cost_added": 5}
        values |= rng.choice([{}, {"order_quantity": 12, "reorder_point": 9}, {"order_cost": 20, "safety_stock": 3}])
        if all(source != number for source, _ in links):
            values |= {"demand_mean": 2, "demand_std": 1.5, "backorder_cost": 1, "lost_sale_cost": 4}
            values |= rng.choice([{}, {"fill_rate_target": 0.97}, {"unmet_demand": "lost"}])
            values["sales_history"] = sales_history(rng, head, rng.choice([length, length, length, 3]))
            if rng.random() < 0.25:
                values["company_forecast"] = sales_history(rng, head, rng.choice([1, length, length + 9]))
        ids.append(study.add_stage(f"Saw @ Site {number}", values))
    for source, target in links:
        study.add_link(ids[source], ids[target], {})
    if model.id == "replenishment":
        study.set_settings({"replenishment.objective": OBJECTIVES[seed % 4], "replenishment.stock_budget": 200})
    study, changes = extremes.with_extremes(study, model, rng, whole=seed % 9 == 1)
    return study, [*changes, f"seed {seed}"]


def backtest_outcome(model_id, seed):
    """FINISHED or REFUSED. A fault is raised."""
    study, changes = case(installed().model(model_id), seed, lengths=(14, 30, 60))
    holdout = random.Random(seed).choice([1, 2, 4, 4, 4, 4, 8, 8, 13, 0, 10**9])
    try:
        result = run_backtest(study, holdout, model_id, {"history": False})
    except scstudio.InputError as error:
        assert all(problem.mend for problem in error.problems), changes
        return extremes.REFUSED
    json.dumps(result.to_json(), allow_nan=False)
    return extremes.FINISHED
