"""python tests/benchmarks/requirements_planning.py [CHAIN...]        (each CHAIN is a folder of tables)"""

import random
import sys

from measuring import finish, numbered_study, peak_megabytes, report, timed

import scstudio

HORIZON = 26


def layers(widths, suppliers):
    """Each stage has so many suppliers in the layer before, drawn at random, and weights of its own."""
    rng, stages, links = random.Random(1), [], []
    for layer, width in enumerate(widths):
        before = range(len(stages) - widths[layer - 1], len(stages)) if layer else ()
        for _ in range(width):
            links += [(source, len(stages)) for source in rng.sample(before, min(suppliers, len(before)))]
            stages.append({"lead_time": rng.randint(0, 3), "plan_rule": "optimal", "order_weight": rng.uniform(0.2, 5)})
    for stage in stages[-widths[-1] :]:
        stage |= {"demand_mean": 100, "revision_std": [rng.uniform(1, 5) for _ in range(HORIZON + 1)]}
    return numbered_study(stages, links)


def real_chain(folder):
    """Its links, with invented lead times and revisions."""
    study = scstudio.open_study(folder)
    for name in study.stages:
        revisions = [1] * (HORIZON + 1) if study.stage(name).get("demand_mean") else None
        study.set_stage(name, lead_time=1, plan_rule="optimal", revision_std=revisions)
    return study


def measure(what, study):
    _, seconds = timed(lambda: study.run("requirements-planning", {"horizon": HORIZON}, in_process=True))
    report(f"{what}: {len(study.stages):,} stages, {len(study.links):,} links", seconds, "s", at_most=2)


if __name__ == "__main__":
    measure("a tree", layers((10, 90, 400, 1500), suppliers=1))
    measure("shared parts", layers((500, 500, 500, 500), suppliers=3))
    for folder in sys.argv[1:]:
        measure("a real chain", real_chain(folder))
    report("peak memory", peak_megabytes(), "MB", at_most=1000)
    finish()
