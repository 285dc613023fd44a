"""One search, from the first plan to the proof."""

from collections.abc import Sequence

import numpy as np

from railsite.arrays import Bools
from railsite.case import Case
from railsite.disruption.options import DisruptionOptions
from railsite.disruption.problem.general_form import Arrays, FirstStage
from railsite.disruption.proof.compact import Compact
from railsite.disruption.proof.tree import Tree
from railsite.disruption.search.incumbent import Costed, Incumbent
from railsite.disruption.search.recovery import Repair
from railsite.progress import Monitor
from railsite.solver import Solver


def choose_solver(problem: Arrays, options: DisruptionOptions, case: Case | None) -> Solver:
    """By the size of the compact model, or of the decomposition's master with every scenario."""
    size = 1 + problem.allocating.size + sum(problem.allocating.shape)
    for stage in problem.stages:
        size += sum(stage.late.shape) + (2 * stage.late.size if options.method == "mip" else 0)
    return Solver(options.solver, size, size, case=case)


def cheapest_recoveries(
    problem: Arrays, plan: FirstStage, known: Sequence[Bools], solver: Solver, monitor: Monitor
) -> Costed:
    """Each scenario solved on its own. `known` holds late openings to start from, for the first few."""
    totals, late, proven = np.full(len(problem.stages), problem.first_cost(plan)), [], []
    for number, stage in enumerate(problem.stages):
        repair = Repair.of(stage, plan, problem.recovery)
        start = known[number] if number < len(known) else np.zeros(len(stage.sites), dtype=bool)
        opened, is_best = repair.solve(start, solver, monitor)
        totals[number] += repair.cost(opened)
        late.append(opened)
        proven.append(is_best)
    return Costed(plan, tuple(late), totals, tuple(proven))


def search(
    problem: Arrays, options: DisruptionOptions, solver: Solver, monitor: Monitor, start: Costed | None = None
) -> Costed:
    """The best plan found. Its proven bound is left in the monitor."""

    def done() -> bool:
        return monitor.within(options.gap) or monitor.should_stop()

    monitor.report("Finding a first plan", lower_bound=0.0)
    incumbent = Incumbent(problem, monitor)
    if start is not None:
        incumbent.improve(start.plan, dict(enumerate(start.late)))
    incumbent.move_sites(done)
    while not done():
        monitor.report("Improving the plan and its proof")
        if options.method == "mip":
            Compact(problem, incumbent.take_scale()).solve(incumbent, solver, monitor, options.gap)
        else:
            Tree(problem, incumbent, solver, monitor, options.gap).search()
        if not incumbent.is_off_scale:
            break
    monitor.report("Working out each scenario")
    incumbent.accept(cheapest_recoveries(problem, incumbent.best.plan, incumbent.best.late, solver, monitor))
    return incumbent.best
