"""The two plainer methods, on the solver's own MIP search: the full MIP, and scenario addition."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.recovery import SecondStage
from railsite.depots.costing.routing import Routing
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.master.relaxation import Master
from railsite.depots.methods.branch_and_bound import arc_count
from railsite.depots.methods.construction import likely_costs, start_greedily
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace, unless_stopped
from railsite.errors import InputError

_LINKS = 12
_MOST_ARCS = 4_000_000


def _solve_master(
    space: Workspace, incumbent: Incumbent, indices: Sequence[int], gap: float
) -> Costing | None:
    """The MIP with every arc, and its plan costed in the scenarios that it holds."""
    problem = space.problem
    weights = problem.scenarios.probability.tolist() if incumbent.expected else None
    domain = problem.domain
    build = partial(Master, problem, space.solver, indices, domain, depots=1, weights=weights, links=_LINKS)
    if (master := unless_stopped(build, space.monitor, lambda built: built.session.close())) is None:
        return None
    with master:
        while True:
            solution = master.session.solve(
                monitor=space.monitor, gap=gap, on_bound=incumbent.announce_bound, whole_machine=True
            )
            incumbent.prove(solution.bound)
            if not solution.found:
                return None
            if solution.status == "stopped" or not master.add_missing(solution):
                return _cost_solution(space, master, solution.values)


def _cost_solution(space: Workspace, master: Master, values: Floats) -> Costing:
    """The master's own flows need no more solving, so they count even when the time is up."""
    costing = Costing(space.problem, master.first.layout(values))
    costing.route_greedily(space.without_limits())
    layouts = master.recoveries(values)
    for block in master.blocks:
        layout = layouts[block.index]
        stage = SecondStage(space.problem, space.solver, space.monitor, block.index, costing.plan)
        padded = np.maximum(np.append(values, 0), 0)
        flows = padded[block.deliveries.arcs] * space.problem.service.equipped(layout).T[block.scenario.fleet]
        routing = Routing.of(block.scenario, flows, padded[block.flows.leaving], padded[block.flows.joining])
        costing.accept(block.index, replace(stage.costed(layout, routing), bound=-np.inf))
    costing.evaluate(space, (block.index for block in master.blocks), Layer.ROUTED)
    return costing


def solve_full_mip(space: Workspace, incumbent: Incumbent, start: Layout | None) -> None:
    """Every scenario in one model: the deterministic equivalent."""
    problem = space.problem
    arcs = arc_count(problem)
    if arcs > _MOST_ARCS:
        raise InputError(
            f"The full MIP would have {arcs:,} flow variables, and {_MOST_ARCS:,} is the limit. "
            "Use fewer scenarios, or the default method (isa)."
        )
    start_greedily(space, incumbent, start)
    space.monitor.report("Solving all scenarios in one model")
    if not incumbent.done:
        costing = _solve_master(space, incumbent, range(len(problem.scenarios)), incumbent.gap * 0.999)
        if costing is not None:
            incumbent.offer(costing)


def solve_by_scenario_addition(space: Workspace, incumbent: Incumbent, start: Layout | None) -> None:
    """Add the worst scenario for each plan, found by solving the recovery MIP of every scenario."""
    active = [int(likely_costs(start_greedily(space, incumbent, start)).argmax())]
    while not incumbent.done:
        space.monitor.report(f"Solving a model of the {len(active)} hardest scenarios")
        costing = _solve_master(space, incumbent, active, incumbent.gap / 2)
        if costing is None:
            return
        space.monitor.report("Costing the plan in every scenario")
        tolerance = incumbent.gap / 4 * abs(incumbent.bound)
        costing.evaluate(space, np.arange(len(costing.upper)), Layer.OPTIMISED, tolerance=tolerance)
        incumbent.offer(costing)
        if costing.worst in active:
            return
        active.append(costing.worst)
