"""A contract as its buyer sees it, and what follows from contracts alone.

upside, downside  A and Ω: the cumulative limits for 0, 1, …, h periods before delivery
delay             LD: goods on their way cannot change, so the limits up to there are 0
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from scstudio.api import Link, steps_up

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Contract:
    delay: int
    upside: list[float]
    downside: list[float]

    @property
    def horizon(self) -> int:
        return len(self.upside) - 1

    def steps(self) -> tuple[list[float], list[float]]:
        """α and ω, by equation 11."""
        rises = [(1 + far) / (1 + near) - 1 for near, far in pairwise(self.upside)]
        cuts = [1 - (1 - far) / (1 - near) if near < 1 else 1.0 for near, far in pairwise(self.downside)]
        return [0.0, *rises], [0.0, *cuts]

    def as_supplied(self) -> Contract:
        """Counted from shipping."""
        return Contract(0, self.upside[self.delay :], self.downside[self.delay :])

    def reaching(self, periods: int) -> Contract:
        """With its last limits held, if need be, until so many periods before shipping."""
        more = max(0, self.delay + periods - self.horizon)
        return Contract(self.delay, self.upside + self.upside[-1:] * more, self.downside + self.downside[-1:] * more)

    def scaled(self, factor: float) -> Contract:
        return Contract(
            self.delay, [factor * each for each in self.upside], [min(1.0, factor * each) for each in self.downside]
        )


def delay_of(link: Link) -> float:
    """The buyer's own lead time is as unavoidable as the transit."""
    return float(link["lead_time"] + link.target["lead_time"])


def contract_length(link: Link) -> int:
    return len(link["upside_flexibility"] or link["downside_flexibility"] or ())


def contract_of(link: Link) -> Contract:
    rigid, delay = [0.0] * contract_length(link), steps_up(delay_of(link))
    upside, downside = link["upside_flexibility"] or rigid, link["downside_flexibility"] or rigid
    if link["contract_form"] == "incremental":
        upside = accumulate(upside, lambda total, step: total + step + total * step)
        downside = accumulate(downside, lambda total, step: min(1.0, total + step - total * step))
    fixed = [0.0] * (delay + 1)
    return Contract(delay, [*fixed, *upside], [*fixed, *downside])


def contracts_in_force(links: Sequence[Link]) -> list[Contract]:
    """From the market upstream, as the links are.

    No stock could cover a customer that is still free to order anything after its supplier has had to commit. So each
    contract reaches at least as far ahead as the one before it, with that one's delay.
    """
    contracts: list[Contract] = []
    for link in reversed(links):
        contracts.append(contract_of(link).reaching(contracts[-1].horizon if contracts else 0))
    return contracts[::-1]


def is_wasted(bought: Contract, sold: Contract) -> bool:
    """Proposition 2: it needs no stock, and would need none with less."""
    sides = ((bought.upside, sold.upside), (bought.downside, sold.downside))
    spare = [mine - theirs for side in sides for mine, theirs in zip(*side, strict=False)]
    return min(spare) > -_ROUNDING and (max(spare) > _ROUNDING or bought.horizon < sold.horizon)


def equilibrium(bought: Contract, sold: Contract, releases: Sequence[float]) -> tuple[list[float], float, int]:
    """Proposition 3: the schedule, the stock and the shortfall horizon j* under forecasts that never change."""
    periods, level = range(bought.horizon + 1), releases[0]
    cover = [(1 + sold.upside[j]) * releases[j] for j in periods]
    needed = [cover[j] / (1 + bought.upside[j]) for j in periods]
    last = max((j for j in periods if needed[j] * (1 - bought.downside[j]) > level * (1 + _ROUNDING)), default=0)
    schedule, cuts = needed.copy(), bought.steps()[1]
    for j in reversed(periods):
        if j <= last:
            schedule[j] = level / (1 - bought.downside[j])
        elif j < bought.horizon:
            schedule[j] = max(needed[j], (1 - cuts[j + 1]) * schedule[j + 1])
    slack = level * (bought.upside[last] + bought.downside[last]) / (1 - bought.downside[last])
    return schedule, sum(cover[1 : last + 1]) - last * level - slack, last
