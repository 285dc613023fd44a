"""The cost with perfect information: each scenario gets the plan that is best for it alone."""

import numpy as np

from railsite.depots.answer.result import DepotResult
from railsite.depots.methods.construction import combinatorial_bound
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.search import Search
from railsite.depots.solving import choose_solver
from railsite.depots.workspace import Workspace
from railsite.progress import Cancelled, Monitor


def wait_and_see(
    result: DepotResult, *, time_limit: float | None = None, cancelled: Cancelled | None = None
) -> tuple[float, float]:
    """Proven lower and upper bounds on the wait-and-see cost, for the scenarios and objective of `result`.

    For the worst case, a scenario is only solved while its cost under `result`'s plan could be the largest.
    """
    options, monitor = result.options, Monitor(time_limit, cancelled=cancelled)
    problem, plan = result.replay.problem, result.replay.layout()
    solver = choose_solver(result.case, problem, options)
    expected = options.objective == "expected"
    upper = result.scenario_costs / problem.money_unit
    lower = np.array(
        [
            combinatorial_bound(problem, {d: 1.0}) if expected or d == upper.argmax() else -np.inf
            for d in range(len(upper))
        ]
    )
    solved = np.zeros(len(upper), dtype=bool)
    while not solved.all() and not monitor.should_stop():
        index = int(np.where(solved, -np.inf, upper).argmax())
        if not expected and upper[index] <= upper.max(where=solved, initial=-np.inf):
            break
        alone = problem.with_scenarios(problem.scenarios.take(np.array([index])))
        space = Workspace(alone, solver, Monitor(cancelled=monitor.should_stop))
        incumbent = Incumbent(space, expected=False, gap=options.gap / (1 if expected else 2))
        Search(space, incumbent, plan).run()
        lower[index], upper[index] = max(lower[index], incumbent.bound), min(upper[index], incumbent.cost)
        solved[index] = True
    low, high = (
        problem.scenarios.probability @ costs if expected else costs.max() for costs in (lower, upper)
    )
    return float(min(low, high)) * problem.money_unit, float(high) * problem.money_unit
