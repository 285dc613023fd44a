"""Open, close, resize and equip depots for one scenario, guided by the duals of its routing LP."""

import numpy as np

from railsite.depots.costing.moves import Moves
from railsite.depots.costing.routing import Router, Routing
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout, Stage
from railsite.progress import Monitor


def improve(
    problem: Problem,
    router: Router,
    layout: Layout,
    routing: Routing | None,
    stage: Stage,
    monitor: Monitor,
    most_failures: int,
    target: float = -np.inf,
) -> tuple[Layout, Routing | None]:
    """First-improvement search, until `most_failures` moves in a row fail or the cost is down to `target`.

    `routing` must be the router's latest answer, for `layout`. If that is None, it first seeks any routing.
    """

    def rank(depots: Layout, flows: Routing | None) -> tuple[bool, float]:
        return flows is None, stage.cost(depots) + (flows.cost if flows else router.penalised_cost)

    best = rank(layout, routing)
    failed: set[bytes] = set()
    while best > (False, target) and not monitor.should_stop():
        tries = 0
        for _, trial in Moves(problem, router, layout, stage):
            if (key := _change(layout, trial)) in failed:
                continue
            tries += 1
            flows = router.route(trial, monitor)
            if rank(trial, flows) < (best[0], best[1] - 1e-7 * abs(best[1])):
                layout, routing, best = trial, flows, rank(trial, flows)
                break
            failed.add(key)
            if tries >= most_failures or monitor.should_stop():
                return layout, routing
        else:
            break
    return layout, routing


def _change(old: Layout, new: Layout) -> bytes:
    site, piece = np.flatnonzero(old.levels != new.levels), np.flatnonzero(old.bought != new.bought)
    return np.concatenate([site, old.levels[site], new.levels[site], -1 - piece]).tobytes()
