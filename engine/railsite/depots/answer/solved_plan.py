"""A solved plan: its figures, its scenarios on demand, and its stored form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.case import Case
from railsite.depots.answer import evaluation
from railsite.depots.answer.depot import Depot, Equipment, list_equipment
from railsite.depots.answer.detail import CostSplit, ScenarioDetail, table_of
from railsite.depots.answer.later_changes import LaterChange, list_later_changes
from railsite.depots.answer.today import (
    Action,
    Baseline,
    Shortage,
    describe_saving,
    list_actions,
    list_shortages,
)
from railsite.depots.costing.screening import Costing
from railsite.depots.options import MOST_SCENARIOS, DepotOptions, Plan, PlanFleets
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.plans import nearest_layout
from railsite.depots.site_choices import with_site_choices
from railsite.depots.workspace import Workspace
from railsite.errors import InputError, RailsiteError
from railsite.options import require_number
from railsite.progress import OPTIMAL_GAP, Monitor, Status, relative_gap
from railsite.results import Result, RunInfo, describe_gap
from railsite.solver import Solver

if TYPE_CHECKING:
    import pandas as pd

COST_LABELS = {
    "depots": "Depots",
    "recovery": "Later changes to depots",
    "planned_running": "Running to planned visits",
    "unplanned_running": "Running after failures",
    "interchanges": "Interchanges",
    "equipment": "Equipment for fleets",
}
BASELINE_PENDING = "It is still being costed."


@dataclass(frozen=True, eq=False)
class SolvedPlan(Result):
    """Money is per year. With `options.plan`, `lower_bound` is a bound on that plan's cost alone."""

    options: DepotOptions = field(repr=False)
    cost: float
    lower_bound: float
    depots: tuple[Depot, ...]
    split: CostSplit  # of the worst scenario, or the mean for the expected cost
    worst_scenario: str
    scenario_costs: Floats = field(repr=False)  # each backed by a feasible recovery and routing
    scenario_is_exact: Bools = field(repr=False)  # elsewhere the cost is an upper bound
    _changes: Mapping[str, Plan] = field(repr=False)  # by scenario: new capacities, 0 where closed
    baseline: Baseline | None = None
    no_baseline_reason: str = field(default="", repr=False)
    _purchases: Mapping[str, PlanFleets] = field(default_factory=dict, repr=False)  # by scenario
    _details: Mapping[str, ScenarioDetail] = field(
        default_factory=dict, repr=False
    )  # as the solve found them
    _suspects: tuple[str, ...] = field(default=(), repr=False)  # the scenarios that decided the plan
    _digest: str = field(default="", repr=False)  # of the scenarios that were solved for

    @property
    def gap(self) -> float:
        return min(relative_gap(self.cost, self.lower_bound), 1e9)

    @property
    def facility_cost(self) -> float:
        return self.split.depots + self.split.equipment

    @property
    def plan(self) -> Plan:
        """In the form that the options `start` and `plan` take."""
        return tuple((depot.station, depot.capacity) for depot in self.depots)

    @property
    def plan_fleets(self) -> PlanFleets | None:
        """In the form that `start_fleets` and `plan_fleets` take. None if the case describes no fleets."""
        return (
            tuple(sorted((depot.station, depot.fleets) for depot in self.depots)) if self.has_fleets else None
        )

    def as_start(self) -> dict[str, Any]:
        """The options with which a similar solve starts from what this one found."""
        return {"start": self.plan, "start_fleets": self.plan_fleets, "start_scenarios": self._suspects}

    @property
    def has_fleets(self) -> bool:
        return bool(self.case.fleets or self.case.equipment)

    @property
    def has_existing_depots(self) -> bool:
        return bool(self.case.sites.existing_capacity.any())

    @property
    def actions(self) -> tuple[Action, ...]:
        return list_actions(self.case, self.depots)

    @property
    def equipment(self) -> tuple[Equipment, ...]:
        return list_equipment(self._problem, self.depots) if self.has_fleets else ()

    @property
    def saving(self) -> tuple[float, float] | None:
        """The least and the most that this plan saves on the baseline, allowing for both gaps."""
        base = self.baseline
        return None if base is None else (base.lower_bound - self.cost, base.cost - self.lower_bound)

    @property
    def baseline_pending(self) -> bool:
        """True in the results that are reported while the solve goes on."""
        return self.no_baseline_reason == BASELINE_PENDING

    def cut_short(self, status: Status, seconds: float) -> Self:
        result = super().cut_short(status, seconds)
        stopped = "The solve was stopped before it was costed."
        return replace(result, no_baseline_reason=stopped) if result.baseline_pending else result

    @property
    def baseline_text(self) -> str:
        """The saving, or why there is no baseline. Empty for a case without existing depots."""
        if self.baseline and self.saving:
            return describe_saving(*self.saving, self.baseline)
        if self.baseline_pending:
            return "The cost of keeping today's depots is still being worked out."
        return f"There is no baseline. {self.no_baseline_reason}" if self.has_existing_depots else ""

    @cached_property
    def shortages(self) -> tuple[Shortage, ...]:
        """By line plan: how often and by how much today's depots, forbidden or not, run out of room."""
        if not self.has_existing_depots:
            return ()
        sites = self.case.sites
        allowed = replace(self.case, sites=replace(sites, status=("candidate",) * len(sites.status)))
        return list_shortages(self._rebuilt(allowed))

    def later_changes(self) -> tuple[LaterChange, ...]:
        """The changes behind `scenario_costs`. On `refined()` they include those that merely save money."""
        greedy, names = Costing(self._problem, self._layout()), self.scenario_names
        layouts = [
            self._layout(name) if name in self._changes else greedy.layout(d) for d, name in enumerate(names)
        ]
        return list_later_changes(self._problem, greedy.plan, layouts)

    @property
    def scenario_names(self) -> tuple[str, ...]:
        return self._problem.scenarios.names

    @cached_property
    def _problem(self) -> Problem:
        return self._rebuilt(with_site_choices(self.case, self.options))

    def _rebuilt(self, case: Case) -> Problem:
        problem = build_problem(case, len(self.scenario_costs), self.options.seed, self.options.recovery)
        if self._digest and problem.scenarios.digest != self._digest:
            raise RailsiteError(
                "This installation draws other scenarios from the run's seed than the ones it was solved "
                "for, "
                "so their details cannot be shown. Its plan and cost still hold. Rerun it to see the details."
            )
        return problem

    def _layout(self, scenario: str = "") -> Layout:
        depots = dict(self.plan) | dict(self._changes.get(scenario, ()))
        fleets = {depot.station: depot.fleets for depot in self.depots}
        for station, later in self._purchases.get(scenario, ()):
            fleets[station] = (*fleets.get(station, ()), *later)
        return nearest_layout(self._problem, tuple(depots.items()), tuple(fleets.items()))

    def _space(self, problem: Problem, time_limit: float | None = None) -> Workspace:
        solver = Solver("auto" if self.info.solver == "gurobi" else "highs", case=self.case)
        return Workspace(problem, solver, Monitor(time_limit))

    def scenario(self, name: str, time_limit: float | None = 5.0) -> ScenarioDetail:
        """Solve one scenario's own best recovery and flows for this plan."""
        if name not in self.scenario_names:
            raise InputError(f"There is no scenario {name!r}. The first is {self.scenario_names[0]!r}.")
        hint = self._layout(name) if name in self._changes else None
        space = self._space(self._problem, time_limit)
        return evaluation.best_second_stage(space, self._layout(), self.scenario_names.index(name), hint)

    def today(self) -> ScenarioDetail:
        """Today's lines on the depots as planned, with the scenarios' median interchange budget."""
        problem = self._problem
        budgets = np.sort(problem.scenarios.interchange_budget)
        today = replace(problem, scenarios=problem.plans.today(budgets[len(budgets) // 2]), recovery=False)
        return evaluation.best_second_stage(self._space(today), self._layout(), 0, None)

    def refined(self, time_limit: float | None = 30.0) -> Self:
        """A copy with closer `scenario_costs`: a routing LP and a search for recoveries in every scenario.

        The solve itself only looks closely at the scenarios that decide `cost`, which stays as it is.
        """
        problem, names = self._problem, self.scenario_names
        hints = {index: self._layout(name) for index, name in enumerate(names) if name in self._changes}
        costing = evaluation.searched_costing(self._space(problem, time_limit), self._layout(), hints)
        costs = (costing.facility_cost + costing.upper) * problem.money_unit
        better = {
            name
            for name, cheaper in zip(names, costs <= self.scenario_costs * (1 + 1e-9), strict=True)
            if cheaper
        }
        changes, purchases = costing.changes(), costing.purchases()
        better &= changes.keys()
        return replace(
            self,
            scenario_costs=np.minimum(costs, self.scenario_costs),
            scenario_is_exact=self.scenario_is_exact | costing.is_exact,
            _changes={**self._changes, **{name: changes[name] for name in names if name in better}},
            _purchases={
                **self._purchases,
                **{name: purchases.get(name, ()) for name in names if name in better},
            },
        )

    def out_of_sample(self, scenarios: int = 128, seed: int = 1) -> evaluation.OutOfSample:
        """Cost the plan on scenarios sampled afresh from the line plans, none of which the solve saw."""
        require_number("number of fresh scenarios", scenarios, 2, MOST_SCENARIOS, whole=True)
        require_number("seed", seed, 0, whole=True)
        problem = self._problem.with_scenarios(self._problem.plans.sampled(scenarios, seed, stream=1))
        return evaluation.out_of_sample(self._space(problem), self._layout())

    def depots_table(self) -> pd.DataFrame:
        table = table_of(Depot, self.depots)
        if not self.has_fleets:
            return table.drop(columns=["fleets", "equipment_cost"])
        return table.assign(fleets=[", ".join(depot.fleets) for depot in self.depots])

    def actions_table(self) -> pd.DataFrame:
        return table_of(Action, self.actions)

    def scenarios_table(self) -> pd.DataFrame:
        import pandas as pd

        scenarios = self._problem.scenarios
        columns = {
            "scenario": scenarios.names,
            "line_plan": [self.case.lines.plans[plan] for plan in scenarios.plan],
            "cost": self.scenario_costs,
            "cost_is": np.where(self.scenario_is_exact, "exact", "upper bound"),
            "probability": scenarios.probability,
            "workload": self._problem.workload.sum(axis=1),
            **dict(zip(("upgrade_factor", "open_factor", "close_factor"), scenarios.factors.T, strict=True)),
            "interchange_budget": np.where(np.isinf(budget := scenarios.interchange_budget), np.nan, budget),
        }
        return pd.DataFrame(columns)

    def cost_table(self) -> pd.DataFrame:
        import pandas as pd

        parts = self.cost_parts()
        return pd.DataFrame({"component": parts.keys(), "annual_cost": parts.values()})

    def cost_parts(self) -> dict[str, float]:
        """`split` by label; equipment only where the case describes its fleets."""
        parts = asdict(self.split)
        names = ["depots", *["equipment"] * self.has_fleets, *list(parts)[1:-1]]
        return {COST_LABELS[name]: parts[name] for name in names}

    def as_found(self, name: str) -> ScenarioDetail:
        """A scenario with the recovery that the solve found, and no further proof."""
        return self._details.get(name) or self.scenario(name, time_limit=0)

    @cached_property
    def worst(self) -> ScenarioDetail:
        return self.as_found(self.worst_scenario)

    @property
    def shown(self) -> ScenarioDetail:
        """The scenario that stands for `cost`: the worst, or for the expected cost the one nearest to it."""
        if self.options.objective == "worst":
            return self.worst
        if self._details:
            return list(self._details.values())[-1]
        return self.as_found(self.scenario_names[int(np.abs(self.scenario_costs - self.cost).argmin())])

    @property
    def proof(self) -> str:
        """What is proven about the cost, in a sentence."""
        if self.options.plan is None:
            return describe_gap(self.cost, self.lower_bound)
        if self.gap <= OPTIMAL_GAP:
            return "This is the exact cost of the plan as given."
        least = np.floor(self.lower_bound)
        return f"The plan as given can be run for this cost, and for no less than {least:,.0f}."

    def to_record(self) -> dict[str, Any]:
        return {
            "info": self.info.to_record(),
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "depots": [asdict(depot) for depot in self.depots],
            "split": asdict(self.split),
            "worst_scenario": self.worst_scenario,
            "scenario_costs": self.scenario_costs.tolist(),
            "exact_scenarios": np.flatnonzero(self.scenario_is_exact).tolist(),
            "changes": {name: dict(changes) for name, changes in self._changes.items()},
            "baseline": self.baseline and asdict(self.baseline),
            "no_baseline_reason": self.no_baseline_reason,
            "purchases": {name: dict(bought) for name, bought in self._purchases.items()},
            "details": [detail.to_record() for detail in self._details.values()],
            "suspects": self._suspects,
            "digest": self._digest,
        }

    @classmethod
    def from_record(cls, case: Case, options: DepotOptions, record: Mapping[str, Any]) -> Self:
        """The keys from `baseline` on are missing in runs of version 0.1."""
        costs = np.array(record["scenario_costs"])
        return cls(
            case,
            options,
            RunInfo.from_record(record["info"]),
            record["cost"],
            record["lower_bound"],
            tuple(Depot(**{**depot, "fleets": tuple(depot.get("fleets", ()))}) for depot in record["depots"]),
            CostSplit(**record["split"]),
            record["worst_scenario"],
            costs,
            np.isin(np.arange(len(costs)), record["exact_scenarios"]),
            {name: tuple(changes.items()) for name, changes in record["changes"].items()},
            Baseline(**record["baseline"]) if record.get("baseline") else None,
            record.get("no_baseline_reason", ""),
            {name: tuple(bought.items()) for name, bought in record.get("purchases", {}).items()},
            {each["name"]: ScenarioDetail.from_record(case, each) for each in record.get("details", ())},
            tuple(record.get("suspects", ())),
            record.get("digest", ""),
        )
