"""A result's problem and layouts, rebuilt from its case and seed, for whatever must be solved afterwards."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from railsite.case import Case
from railsite.depots.answer import evaluation
from railsite.depots.answer.detail import ScenarioDetail
from railsite.depots.answer.today import Shortage, list_shortages
from railsite.depots.options import MOST_SCENARIOS
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.plans import nearest_layout
from railsite.depots.site_choices import with_site_choices
from railsite.depots.workspace import Workspace
from railsite.errors import InputError, RailsiteError
from railsite.options import require_number
from railsite.progress import Monitor
from railsite.solver import Solver

if TYPE_CHECKING:
    from railsite.depots.answer.result import DepotResult


class Replay:
    def __init__(self, result: DepotResult) -> None:
        self._result = result

    @cached_property
    def problem(self) -> Problem:
        return self._rebuilt(with_site_choices(self._result.case, self._result.options))

    def _rebuilt(self, case: Case) -> Problem:
        result = self._result
        problem = build_problem(case, result.scenario_count, result.options.seed, result.options.recovery)
        if result._digest and problem.scenarios.digest != result._digest:
            raise RailsiteError(
                "This installation draws other scenarios from the run's seed than those it was solved for, "
                "so their details cannot be shown. Its plan and cost still hold. Rerun it to see the details."
            )
        return problem

    def layout(self, scenario: str = "") -> Layout:
        """The plan, or the depots with which the solve served one scenario."""
        result = self._result
        depots = dict(result.plan) | dict(result._changes.get(scenario, ()))
        fleets = {depot.station: depot.fleets for depot in result.depots}
        for station, later in result._purchases.get(scenario, ()):
            fleets[station] = (*fleets.get(station, ()), *later)
        return nearest_layout(self.problem, tuple(depots.items()), tuple(fleets.items()))

    def recovery(self, scenario: str) -> Layout | None:
        """None where the solve made do with a greedy repair of the plan."""
        return self.layout(scenario) if scenario in self._result._changes else None

    def _space(self, problem: Problem, time_limit: float | None = None) -> Workspace:
        solver = Solver("auto" if self._result.info.solver == "gurobi" else "highs", case=self._result.case)
        return Workspace(problem, solver, Monitor(time_limit))

    def scenario(self, name: str, time_limit: float | None) -> ScenarioDetail:
        names = self.problem.scenarios.names
        if name not in names:
            raise InputError(f"There is no scenario {name!r}. The first is {names[0]!r}.")
        space = self._space(self.problem, time_limit)
        return evaluation.best_second_stage(space, self.layout(), names.index(name), self.recovery(name))

    def today(self) -> ScenarioDetail:
        problem = self.problem
        budgets = np.sort(problem.scenarios.interchange_budget)
        today = replace(problem, scenarios=problem.plans.today(budgets[len(budgets) // 2]), recovery=False)
        return evaluation.best_second_stage(self._space(today), self.layout(), 0, None)

    def out_of_sample(self, scenarios: int, seed: int) -> evaluation.OutOfSample:
        require_number("number of fresh scenarios", scenarios, 2, MOST_SCENARIOS, whole=True)
        require_number("seed", seed, 0, whole=True)
        problem = self.problem.with_scenarios(self.problem.plans.sampled(scenarios, seed, stream=1))
        return evaluation.out_of_sample(self._space(problem), self.layout())

    def shortages(self) -> tuple[Shortage, ...]:
        case = self._result.case
        allowed = replace(case.sites, status=("candidate",) * len(case.sites.status))
        return list_shortages(self._rebuilt(replace(case, sites=allowed)))
