"""Plans each connected part by itself, and gathers them."""

from __future__ import annotations

import numpy as np

from scstudio.api import Context, Network, PathBlock, PathSums, Result, Settings
from scstudio_replenishment import delays
from scstudio_replenishment.histograms import Histograms
from scstudio_replenishment.parts import Brief, plan_part
from scstudio_replenishment.plans import Plan
from scstudio_replenishment.pricing import priced_plan
from scstudio_replenishment.report import Report
from scstudio_replenishment.targets import PRICED
from scstudio_replenishment.zheng_federgruen import best_min_max, renewal_visits


def solve(network: Network, settings: Settings, context: Context) -> Result:
    brief, price = Brief.of(network, settings), 0.0
    if settings["objective"] in PRICED:
        plan, price, _ = priced_plan(network, settings, brief, context)
    else:
        plan = Plan.of_parts(context.map_parts(plan_part, brief, message="Planned"))
    context.progress(1.0, "Writing the recommendations")
    return Report(network, settings, plan, price).result()


def warm_up() -> None:
    one, path = np.ones(1), np.ones((2, 1))
    histograms = Histograms(np.zeros(1, np.int64), one, one, one, 8)
    histograms.add(PathBlock(path, path, path, PathSums(2, *[one] * 8)))
    histograms.profiles()
    delays.evaluate(np.zeros(1, delays.STAGE), np.zeros(0, delays.LINK), one, False, np.zeros((1, 6)), np.zeros(0))
    best_min_max(np.ones(2), renewal_visits(np.full(2, 0.5)), 1.0, 1)
