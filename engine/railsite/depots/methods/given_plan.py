"""The cost of a plan that leaves nothing to choose, with a proven bound on that cost."""

from itertools import pairwise

import numpy as np

from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.opening import open_with_greedy
from railsite.depots.prices.ascent import PriceAscent
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace


def cost_plan(space: Workspace, incumbent: Incumbent, plan: Layout, work: float = np.inf) -> Costing:
    """`work` limits the recovery MIPs, which then leave a wider gap."""
    costing = open_with_greedy(space, incumbent, plan)

    def take_stock() -> float:
        incumbent.offer(costing)
        lower = (
            costing.mean(costing.lower) if incumbent.expected else costing.facility_cost + costing.lower.max()
        )
        incumbent.prove(float(lower))
        return 0.9 * (incumbent.cost - incumbent.cutoff) if incumbent.costing else 0.0

    if not incumbent.expected:
        costing.settle_worst(space, Layer.SEARCHED)
        costing.settle_worst(space, Layer.OPTIMISED, work=work, tolerance=take_stock())
    else:
        costing.work_out(space, range(len(costing.upper)), Layer.SEARCHED)
        tolerance = take_stock()
        if incumbent.costing and not incumbent.done and PriceAscent.fits(space.problem):
            _bound_by_prices(space, incumbent, costing)
        if not incumbent.done:
            unsettled = (
                range(len(costing.upper)) if work == np.inf else np.flatnonzero(np.isinf(costing.upper))
            )
            costing.work_out(space, unsettled, Layer.OPTIMISED, tolerance=tolerance, work=work)
    take_stock()
    return costing


def _bound_by_prices(space: Workspace, incumbent: Incumbent, costing: Costing) -> None:
    ascent, domain = PriceAscent(space.problem, costing.prices()), Domain.of_plan(space.problem, costing.plan)
    for first_step, last_step in pairwise(np.geomspace(0.2, 0.003, 6)):
        if not incumbent.done:
            incumbent.prove(ascent.climb(domain, 20, first_step, last_step, space.monitor))
