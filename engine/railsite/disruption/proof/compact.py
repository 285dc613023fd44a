"""The paper's compact MIP, with every scenario in full: the reference for the decomposition."""

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.disruption.problem.general_form import Arrays, FirstStage, Stage
from railsite.disruption.search.incumbent import Incumbent
from railsite.progress import Monitor
from railsite.solver import Model, Solver


def _variables(model: Model, exists: Bools, *, integer: bool = False) -> Ints:
    """A variable from 0 to 1 where `exists`, and -1 elsewhere."""
    variables = np.full(exists.shape, -1)
    variables[exists] = model.add_variables(int(exists.sum()), upper=1, integer=integer)
    return variables


def _require_open(model: Model, uses: list[Ints], opened: Ints) -> None:
    rows = np.full(uses[0].shape, -1)
    rows[uses[0] >= 0] = model.add_rows(int((uses[0] >= 0).sum()), upper=0)
    model.add_terms(rows, opened, -1)
    for variables in uses:
        model.add_terms(rows, variables)


class Compact:
    def __init__(self, problem: Arrays, known_cost: float) -> None:
        self._problem, self._scale = problem, 1000 / known_cost
        self.model = model = Model()
        self._worst = model.add_variables(1, cost=1)
        self._opened = model.add_variables(
            len(problem.sites),
            lower=problem.required,
            upper=problem.opening < np.inf,
            cost=self._money(problem.opening),
            integer=True,
        )
        self._links = _variables(model, (problem.allocating < np.inf) & problem.recovery, integer=True)
        model.add_costs(self._links, self._money(problem.allocating))
        _require_open(model, [self._links], self._opened)
        model.add_terms(model.add_rows((len(problem.customers), 1), upper=1), self._links)
        self._open_then = [self._add_scenario(stage) for stage in problem.stages]

    def _money(self, costs: Floats) -> Floats:
        """Capped at twice the known plan's cost, which changes no plan of interest."""
        return np.minimum(self._scale * costs, 2000)

    def _add_scenario(self, stage: Stage) -> Ints:
        model, links, now = self.model, self._links[stage.customers], self._opened[stage.sites]
        then = model.add_variables(len(now), upper=1, integer=True)
        stays_open = model.add_rows(len(now), lower=0, upper=np.inf if self._problem.recovery else 0)
        model.add_terms(stays_open, then)
        model.add_terms(stays_open, now, -1)
        worst = model.add_rows(1, upper=0)
        model.add_terms(worst, self._worst, -1)
        model.add_terms(worst, then, self._money(stage.opening))
        model.add_terms(worst, now, -self._money(stage.opening))
        model.add_terms(worst, self._opened, self._money(stage.lost))
        allocated = model.add_rows((len(links), 1), lower=1, upper=1)
        model.add_terms(allocated, links)
        reallocated = model.add_rows((len(links), 1), lower=0)
        model.add_terms(reallocated, links, -1.0 * ~stage.linked)
        uses = []
        for rows, costs in ((allocated, stage.late), (reallocated, stage.moved)):
            with_penalty = np.column_stack((costs, stage.unserved))
            variables = _variables(model, with_penalty < np.inf)
            model.add_terms(rows, variables)
            model.add_terms(worst, variables, self._money(with_penalty))
            uses.append(variables[:, :-1])
        _require_open(model, uses, then)
        return then

    def solve(self, incumbent: Incumbent, solver: Solver, monitor: Monitor, gap: float) -> None:
        def offer(values: Floats, _: float = 0.0) -> None:
            is_open = values[self._opened] > 0.5
            links = (values[self._links] > 0.5) & (self._links >= 0)
            plan = FirstStage(is_open, np.where(links.any(axis=1), links.argmax(axis=1), -1))
            incumbent.offer(plan, {number: values[then] > 0.5 for number, then in enumerate(self._open_then)})

        def report(bound: float) -> None:
            if not incumbent.is_off_scale:
                monitor.report(lower_bound=min(bound / self._scale, incumbent.cost))

        solution = solver.solve(
            self.model,
            monitor=monitor,
            gap=gap * (1 - 1e-6),
            stop=lambda: monitor.within(gap) or incumbent.is_off_scale,
            on_solution=offer,
            on_bound=report,
            whole_machine=True,
        )
        if solution.found:
            offer(solution.values)
        is_optimal = solution.status == "solved" and incumbent.cost * self._scale <= solution.bound * (
            1 + 1e-6
        )
        report(np.inf if is_optimal else solution.bound)
