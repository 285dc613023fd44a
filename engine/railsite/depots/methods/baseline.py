"""The baseline: today's depots as they are, with nothing built or bought now."""

import numpy as np

from railsite.depots.costing.screening import Costing
from railsite.depots.methods.given_plan import cost_plan
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.prices.ascent import FINEST_GAP, pays_off
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError


def baseline_plan(problem: Problem) -> Layout:
    """Raises `NoPlanError`, with the reason, if there is none."""
    case = problem.case
    standing = case.sites.existing_capacity > 0
    if not standing.any():
        raise NoPlanError("The case has no existing depots.")
    for row in np.setdiff1d(np.flatnonzero(standing), problem.sizes.row):
        raise NoPlanError(f"The depot at {case.stations.names[case.sites.station[row]]} is forbidden.")
    plan = Layout(problem.sizes.existing, np.zeros_like(problem.service.for_sale))
    if reasons := problem.rules.objections(plan):
        raise NoPlanError(" ".join(reasons))
    return plan


def cost_baseline(space: Workspace, expected: bool, gap: float) -> tuple[Costing, float, float]:
    """Its costing, its cost and a bound on that cost. Raises `NoPlanError` if it has none."""
    incumbent = Incumbent(space, expected, gap)
    # It is a yardstick: on a large network, prices bound it well enough without the recovery MIPs.
    rough = gap >= FINEST_GAP and pays_off(space.problem)
    costing = cost_plan(space, incumbent, baseline_plan(space.problem), 0 if rough else np.inf)
    if incumbent.costing is None:
        impossible = np.flatnonzero(costing.lower == np.inf)
        name = space.problem.scenarios.names[impossible[0] if len(impossible) else costing.worst]
        raise NoPlanError(
            f"Today's depots cannot serve scenario {name}, with whatever changes are allowed then."
            if len(impossible)
            else "The solve was stopped before today's depots were costed."
            if space.monitor.should_stop()
            else f"No way was found for today's depots to serve scenario {name}."
        )
    return costing, incumbent.cost, incumbent.bound
