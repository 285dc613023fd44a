"""Open, close, move and resize depots for one scenario, guided by the duals of its routing LP."""

from collections.abc import Iterator

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.costing.routing import Router, Routing
from railsite.depots.prices.knapsacks import delivery_costs, site_savings
from railsite.depots.problem.instance import Problem
from railsite.progress import Monitor

_PAIRED = 40  # of the best moves up and the best moves down, this many each are tried together


def improve(
    problem: Problem,
    router: Router,
    levels: Ints,
    routing: Routing,
    level_cost: Floats,
    monitor: Monitor,
    patience: int,
    enough: float = -np.inf,
) -> tuple[Ints, Routing]:
    """Lower `level_cost` plus routing, until `patience` moves in a row fail or the total is `enough`.

    `routing` must be the router's latest answer, for `levels`.
    """
    site = np.arange(len(levels))
    best = level_cost[site, levels].sum() + routing.cost
    failed: set[bytes] = set()
    while best > enough:
        tries = 0
        for change in _promising_changes(problem, router, levels, level_cost):
            key = np.stack([levels, levels + change])[:, change != 0].tobytes() + site[change != 0].tobytes()
            if key in failed:
                continue
            tries += 1
            trial = router.route(levels + change, monitor)
            cost = np.inf if trial is None else level_cost[site, levels + change].sum() + trial.cost
            if trial is not None and cost < best - 1e-7 * abs(best):
                levels, routing, best = levels + change, trial, cost
                break
            failed.add(key)
            if tries >= patience or monitor.should_stop():
                return levels, routing
        else:
            break
    return levels, routing


def _estimated_changes(problem: Problem, router: Router, levels: Ints, level_cost: Floats) -> Floats:
    """[site, level]: the change in total cost if that site alone changed and all prices stayed."""
    scenario, site = router.scenario, np.arange(len(levels))
    delivery = delivery_costs(scenario, router.prices)
    offer = np.where(levels > 0, delivery + np.outer(scenario.weight, router.crowding), np.inf)
    source, best_site = np.arange(len(offer)), offer.argmin(axis=1)
    elsewhere = np.repeat(offer[source, best_site][:, None], len(levels), axis=1)
    offer[source, best_site] = np.inf
    elsewhere[source, best_site] = offer.min(axis=1)
    ceiling = 10 * delivery[np.isfinite(delivery)].max(initial=1)
    net = level_cost - site_savings(
        scenario, np.minimum(elsewhere, ceiling), delivery, problem.sizes.capacity
    )
    return np.asarray(net - net[site, levels][:, None])


def _promising_changes(problem: Problem, router: Router, levels: Ints, level_cost: Floats) -> Iterator[Ints]:
    """Changes at one or two sites that keep enough capacity, the most promising first."""
    estimate = _estimated_changes(problem, router, levels, level_cost)
    added = problem.sizes.capacity - problem.sizes.capacity_of(levels)[:, None]
    # Prices hold for small changes only: opening the smallest size, resizing by two at most, or closing.
    step = np.arange(added.shape[1]) - levels[:, None]
    nearby = (np.abs(step) == 1) | ((np.abs(step) == 2) & (levels > 0)[:, None]) | (step == -levels[:, None])
    sides = []
    for direction in (added > 0, added < 0):
        cells = np.flatnonzero(direction & nearby & np.isfinite(estimate))
        cells = cells[np.argsort(estimate.flat[cells], kind="stable")[:_PAIRED]]
        sides.append(np.append(cells, levels[0]))  # the last entry leaves site 0 as it is: no move
    up, down = (cells.ravel() for cells in np.meshgrid(*sides))
    (up_site, up_level), (down_site, down_level) = (np.divmod(cells, added.shape[1]) for cells in (up, down))
    spare = problem.part_capacity(levels) - router.scenario.capacity_needed
    parts = problem.part_sites
    after = spare[:, None] + parts[:, up_site] * added.flat[up] + parts[:, down_site] * added.flat[down]
    both = (added.flat[up] != 0) & (added.flat[down] != 0)
    total = estimate.flat[up] + estimate.flat[down]
    # A pair is worth its LP only where the move down needs the capacity that the move up brings.
    alone = (spare[:, None] + parts[:, down_site] * added.flat[down] >= 0).all(axis=0)
    usable = (after >= 0).all(axis=0) & (total < -1e-9) & ~(both & (alone | (up_site == down_site)))
    for move in np.flatnonzero(usable)[np.argsort(total[usable], kind="stable")]:
        change = np.zeros_like(levels)
        change[up_site[move]] += up_level[move] - levels[up_site[move]]
        change[down_site[move]] += down_level[move] - levels[down_site[move]]
        yield change
