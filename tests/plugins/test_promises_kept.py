"""Seeded networks with several features at once: each plan keeps its promise in the simulator, or says why not."""

import itertools
import random

import pytest

from scstudio.host.registry import installed
from tests.support import make_study

SIMULATED = {"periods": 6000, "replications": 4, "warm_up": 420}
# The models call capacities, random lead times and fitted distributions approximate, to about this much.
APPROXIMATION = 0.01
QUICKER = {"replenishment": {"effort": 0.05}}
LINES = {"serial-base-stock", "bullwhip"}
CHECKED = sorted(
    key for key, model in installed().models.items() if model.checked_by and installed().origins[key].built_in
)

# For each cause of a miss, the words of which a notice must have one.
CAUSES = {
    "yield_rate": ["yield"],
    "capacity": ["not use capacity"],
    "review_period": ["not use review period"],
    "minimum_order": ["minimum_order"],
    "lead_time_std": ["(lead_time_std)"],
    "fill_rate_target": ["not use fill rate"],
    "skew": ["is skewed", "taken as normal", "own distribution", "gamma distribution"],
    "sharing": ["different cycle service levels"],
    "assembly": ["several stocks", "The simulator does not wait"],
}


def draw_demand(rng):
    kind = rng.choice(["steady", "steady", "lumpy", "slow"])
    if kind == "steady":
        mean = rng.choice([20, 100])
        return {"demand_mean": mean, "demand_std": mean * rng.uniform(0.1, 0.3)}
    if kind == "lumpy":
        return {"demand_mean": 5, "demand_std": rng.uniform(4, 10), "demand_distribution": "gamma"}
    return {"demand_mean": rng.choice([0.1, 0.5, 2]), "demand_distribution": "poisson"}


def draw_links(rng, model):
    """Names sort from sources to customers."""
    if model in LINES:
        lines = [[("A", "B")], [("A", "B"), ("B", "C")]]
        return rng.choice([*lines, [("A", "C"), ("B", "C")]] if model == "serial-base-stock" else lines)
    if model == "postponement":
        return [("A", name) for name in "BCD"[: rng.randint(2, 3)]]
    shapes = ["AB BC", "AB AC AD", "AC BC", "AC BC BD", "AC BC CD CE", "AB AC BD CD"]
    return [tuple(pair) for pair in rng.choice(shapes).split()]


def draw_case(model, seed):
    """The stages, the links, and the causes that may lie behind a miss at each stage."""
    rng, declared = random.Random(f"{model} {seed}"), {field.name for field in installed().model(model).stage_fields}
    pairs = draw_links(rng, model)
    links = [(*pair, {"units": rng.choice([1, 1, 2]), "lead_time": rng.choice([0, 0, 2])}) for pair in pairs]
    stages = {name: {} for name in sorted(set(itertools.chain(*pairs)))}
    starts, causes = {}, {}
    for name, stage in reversed(stages.items()):
        customers = [(target, link["units"]) for source, target, link in links if source == name]
        inputs = sum(target == name for _, target in pairs)
        stage |= {"lead_time": rng.randint(1 if customers else 0, 7), "cost_added": rng.choice([1, 5, 40])}
        if not customers:
            stage |= draw_demand(rng) | {"service_level": rng.choice([0.9, 0.95, 0.95, 0.99])}
            if "demand_bound" in declared and rng.random() < 0.7:
                stage["demand_bound"] = stage.get("demand_distribution", "normal")
        if inputs > 1 and model not in LINES and rng.random() < 0.4:
            stage["sourcing"] = "any"
        offered = {"yield_rate": 0.8, "review_period": rng.choice([2, 5]), "capacity": rng.uniform(1.15, 1.6)}
        offered |= {"minimum_order": 3} | ({"lead_time_std": 1} if stage["lead_time"] > 2 else {})
        offered |= {} if customers else {"fill_rate_target": rng.choice([0.9, 0.97])}
        for feature, value in offered.items():  # a feature that the model lacks would excuse too much if it were common
            if rng.random() < (0.3 if feature in declared else 0.015):
                stage[feature] = value
        flow = stage.get("demand_mean", 0) + sum(units * starts[target] for target, units in customers)
        starts[name] = flow / stage.get("yield_rate", 1)
        stage |= {
            feature: stage[feature] * starts[name] for feature in ("capacity", "minimum_order") if feature in stage
        }
        causes[name] = CAUSES.keys() & stage.keys()
        causes[name] |= {"skew"} if "demand_distribution" in stage else set()
        causes[name] |= {"sharing"} if len(customers) > 1 else set()
        causes[name] |= {"assembly"} if inputs > 1 else set()
    return stages, links, set().union(*causes.values())


def misses(model, study, plan):
    """The promises that the simulator does not confirm, under the assumptions that the model declares."""
    check = installed().model(model).checked_by
    study.apply(plan)
    found = study.run(check.model, SIMULATED | dict.fromkeys(check.switches, True), in_process=True)
    promises = [each for each in check.comparisons if each.promise]
    for planned in plan.tables["stages"].rows():
        simulated = found.tables["stages"].row(planned["name"])
        for each in promises:
            if planned.get(each.planned) is not None and simulated[each.simulated] is not None:
                margin = simulated[found.output(each.simulated, "stages").margin]
                if simulated[each.simulated] + margin < planned[each.planned] - max(each.tolerance, APPROXIMATION):
                    yield planned["name"], each.planned, planned[each.planned], simulated[each.simulated]
    if not promises:  # it predicts figures instead, and claims to be closest at the last stage
        first = check.comparisons[0]
        planned, simulated = plan.tables["stages"][first.planned][-1], found.tables["stages"][first.simulated][-1]
        if simulated != pytest.approx(planned, rel=0.1):
            yield "the last stage", first.planned, planned, simulated


def outcome(model, seed):
    stages, links, causes = draw_case(model, seed)
    study = make_study(stages, links, seed=seed)
    if study.check(model):
        return "refused"
    plan = study.run(model, QUICKER.get(model), in_process=True)
    missed = list(misses(model, study, plan))
    if not missed:
        return "kept"
    if any(words in notice for notice in plan.notices for cause in causes for words in CAUSES[cause]):
        return "explained"
    return f"seed {seed} misses {missed}: {stages} {links} {plan.notices}"


@pytest.mark.parametrize("model", CHECKED)
def test_a_promise_is_kept_or_a_notice_names_the_cause(model):
    outcomes = [outcome(model, seed) for seed in range(60 if model == "safety-stock" else 20)]
    assert [each for each in outcomes if each not in ("kept", "explained", "refused")] == []
    assert outcomes.count("kept") >= len(outcomes) / 3, "Refusals and notices must not be what passes this test."
