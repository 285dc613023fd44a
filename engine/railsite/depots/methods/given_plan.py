"""The cost of a plan that leaves nothing to choose, with a proven bound on that cost."""

import numpy as np

from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.opening import open_with_greedy
from railsite.depots.prices.ascent import MOST_ARCS, PriceAscent, arcs_per_scenario, pays_off
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

_LENDERS = 4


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

    if space.problem.recovery and pays_off(space.problem):
        # A few recoveries, found well and lent to the rest, save most searches from the plan itself.
        for _ in range(_LENDERS):
            index = int(np.where(costing.layer < Layer.SEARCHED, costing.upper, -np.inf).argmax())
            if costing.layer[index] >= Layer.SEARCHED or not (incumbent.expected or index == costing.worst):
                break
            costing.work_out(space, [index], Layer.OPTIMISED, work=0)
            if work and not costing.is_exact[index]:
                costing.layer[index] = Layer.SEARCHED
            costing.lend(space, index)
    if not incumbent.expected:
        costing.settle_worst(space, Layer.OPTIMISED, work=work, tolerance=take_stock())
    else:
        costing.work_out(space, range(len(costing.upper)), Layer.SEARCHED)
        tolerance = take_stock()
        if (
            incumbent.costing
            and not incumbent.done
            and arcs_per_scenario(space.problem) * len(costing.upper) <= MOST_ARCS
        ):
            _bound_by_prices(space, incumbent, costing)
        if not incumbent.done:
            unsettled = (
                range(len(costing.upper)) if work == np.inf else np.flatnonzero(np.isinf(costing.upper))
            )
            costing.work_out(space, unsettled, Layer.OPTIMISED, tolerance=tolerance, work=work)
    take_stock()
    return costing


def _bound_by_prices(space: Workspace, incumbent: Incumbent, costing: Costing) -> None:
    problem = space.problem
    ascent = PriceAscent(problem, range(len(problem.scenarios)), problem.scenarios.probability)
    choices = ascent.choices(Domain.of_plan(problem, costing.plan))
    incumbent.prove(ascent.climb(choices, np.geomspace(0.2, 0.002, 120), space.monitor, incumbent.cutoff))
