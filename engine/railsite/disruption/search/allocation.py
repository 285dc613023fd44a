"""Who to allocate now: with every opening fixed, move one customer at a time to lower the worst case."""

from collections.abc import Sequence

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.disruption.problem.general_form import Arrays, FirstStage

# The worst case is smoothed, so that a move may help several near-worst scenarios. Shares of the cost.
_SMOOTHING = (0.01, 0.002, 0.0003)


def _choice_costs(problem: Arrays, plan: FirstStage, late: Sequence[Bools]) -> tuple[Floats, Floats]:
    """Per scenario, the cost of sites; and customer × choice × scenario. The last choice is to wait."""
    sites = np.flatnonzero(plan.is_open)
    costs = np.zeros((len(problem.customers), len(sites) + 1, len(problem.stages)))
    fixed = np.full(len(problem.stages), problem.opening[sites].sum())
    for number, (stage, opened) in enumerate(zip(problem.stages, late, strict=True)):
        fixed[number] += stage.lost[sites].sum() + stage.opening[opened].sum()
        usable = opened | plan.is_open[stage.sites]
        waiting, moving = (
            np.minimum(links[:, usable].min(axis=1, initial=np.inf), stage.unserved)
            for links in (stage.late, stage.moved)
        )
        costs[stage.customers, :-1, number] = np.where(stage.linked[:, sites], 0, moving[:, None])
        costs[stage.customers, -1, number] = waiting
    costs[:, :-1] += problem.allocating[:, sites, None]
    return fixed, costs


def rebalance(problem: Arrays, plan: FirstStage, late: Sequence[Bools]) -> FirstStage:
    """`late` holds each scenario's late openings, which must serve `plan`."""
    fixed, costs = _choice_costs(problem, plan, late)
    sites, customers = np.append(np.flatnonzero(plan.is_open), -1), np.arange(len(costs))
    choice = (plan.allocation[:, None] == sites).argmax(axis=1)
    totals = fixed + costs[customers, choice].sum(axis=0)
    lowest, best = totals.max(), choice.copy()
    for share in _SMOOTHING:
        if not 0 < lowest < np.inf:
            break
        width = share * lowest
        growth = np.exp(np.clip((costs - costs[customers, choice][:, None]) / width, -200, 200))
        for _ in range(2 * len(customers)):
            weights = np.exp(np.maximum((totals - totals.max()) / width, -190))
            scores = growth @ weights
            customer, new = divmod(int(scores.argmin()), len(sites))
            if scores[customer, new] >= weights.sum() * (1 - 1e-6):
                break
            own = costs[customer]
            totals += own[new] - own[choice[customer]]
            choice[customer] = new
            growth[customer] = np.exp(np.clip((own - own[new]) / width, -200, 200))
            if totals.max() < lowest:
                lowest, best = totals.max(), choice.copy()
    return FirstStage(plan.is_open, sites[best])
