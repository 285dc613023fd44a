"""The answer of a depot solve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.case import Case
from railsite.depots.answer import evaluation
from railsite.depots.answer.detail import CostSplit, ScenarioDetail, table_of
from railsite.depots.options import MOST_SCENARIOS, DepotOptions, Plan
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.problem.plans import nearest_levels
from railsite.depots.site_choices import with_site_choices
from railsite.depots.workspace import Workspace
from railsite.errors import InputError
from railsite.options import require_number
from railsite.progress import OPTIMAL_GAP, Monitor, relative_gap
from railsite.results import Feature, Result, RunInfo, describe_gap
from railsite.solver import Solver

if TYPE_CHECKING:
    import pandas as pd

COST_LABELS = {
    "depots": "Depots",
    "recovery": "Later changes to depots",
    "planned_running": "Running to planned visits",
    "unplanned_running": "Running after failures",
    "interchanges": "Interchanges",
}


@dataclass(frozen=True)
class Depot:
    """A depot to build now. `share` is its capacity over today's workload."""

    station: str
    name: str
    capacity: float
    share: float
    annual_cost: float


@dataclass(frozen=True, eq=False)
class DepotResult(Result):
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

    @property
    def gap(self) -> float:
        return min(relative_gap(self.cost, self.lower_bound), 1e9)

    @property
    def facility_cost(self) -> float:
        return self.split.depots

    @property
    def plan(self) -> Plan:
        """In the form that the options `start` and `plan` take."""
        return tuple((depot.station, depot.capacity) for depot in self.depots)

    @property
    def scenario_names(self) -> tuple[str, ...]:
        return self._problem.scenarios.names

    @cached_property
    def _problem(self) -> Problem:
        return build_problem(
            with_site_choices(self.case, self.options),
            len(self.scenario_costs),
            self.options.seed,
            self.options.recovery,
        )

    def _levels(self, scenario: str | None = None) -> Ints:
        depots = dict(self.plan) | dict(self._changes.get(scenario or "", ()))
        return nearest_levels(self._problem, tuple(depots.items()))

    def _space(self, problem: Problem, time_limit: float | None = None) -> Workspace:
        solver = Solver("auto" if self.info.solver == "gurobi" else "highs")
        return Workspace(problem, solver, Monitor(time_limit))

    def scenario(self, name: str, time_limit: float | None = 5.0) -> ScenarioDetail:
        """Solve one scenario's own best recovery and flows for this plan."""
        if name not in self.scenario_names:
            raise InputError(f"There is no scenario {name!r}. The first is {self.scenario_names[0]!r}.")
        hint = self._levels(name) if name in self._changes else None
        space = self._space(self._problem, time_limit)
        return evaluation.best_second_stage(space, self._levels(), self.scenario_names.index(name), hint)

    def today(self) -> ScenarioDetail:
        """Today's lines on the depots as planned, with the scenarios' median interchange budget."""
        problem = self._problem
        budgets = np.sort(problem.scenarios.interchange_budget)
        today = replace(problem, scenarios=problem.plans.today(budgets[len(budgets) // 2]), recovery=False)
        return evaluation.best_second_stage(self._space(today), self._levels(), 0, None)

    def refined(self, time_limit: float | None = 30.0) -> Self:
        """A copy with closer `scenario_costs`: a routing LP and a search for recoveries in every scenario.

        The solve itself only looks closely at the scenarios that decide `cost`, which stays as it is.
        """
        problem, names = self._problem, self.scenario_names
        hints = {index: self._levels(name) for index, name in enumerate(names) if name in self._changes}
        costing = evaluation.searched_costing(self._space(problem, time_limit), self._levels(), hints)
        costs = (costing.facility_cost + costing.upper) * problem.money_unit
        return replace(
            self,
            scenario_costs=np.minimum(costs, self.scenario_costs),
            scenario_is_exact=self.scenario_is_exact | costing.is_exact,
            _changes={**self._changes, **costing.changes()},
        )

    def out_of_sample(self, scenarios: int = 128, seed: int = 1) -> evaluation.OutOfSample:
        """Cost the plan on scenarios sampled afresh from the line plans, none of which the solve saw."""
        require_number("number of fresh scenarios", scenarios, 2, MOST_SCENARIOS, whole=True)
        require_number("seed", seed, 0, whole=True)
        problem = self._problem.with_scenarios(self._problem.plans.sampled(scenarios, seed, stream=1))
        return evaluation.out_of_sample(self._space(problem), self._levels())

    def depots_table(self) -> pd.DataFrame:
        return table_of(Depot, self.depots)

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

        return pd.DataFrame({"component": COST_LABELS.values(), "annual_cost": asdict(self.split).values()})

    @cached_property
    def _worst(self) -> ScenarioDetail:
        """From the recovery that the solve found, with no further proof."""
        return self.scenario(self.worst_scenario, time_limit=0)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "Depots": self.depots_table(),
            "Cost split": self.cost_table(),
            "Depots in the worst scenario": self._worst.depots_table(),
            "Flows in the worst scenario": self._worst.flows_table(),
            "Interchanges, worst scenario": self._worst.interchanges_table(),
            "Scenarios": self.scenarios_table(),
        }

    def features(self) -> list[Feature]:
        features = [Feature("depots", (depot.station,), asdict(depot)) for depot in self.depots]
        changed = (use for use in self._worst.depots if use.action != "kept")
        features += [Feature("worst_scenario_changes", (use.station,), asdict(use)) for use in changed]
        for start, end, _, planned, unplanned in self._worst.track_flows().itertuples(index=False):
            if planned or unplanned:
                visits = {"planned_visits": planned, "unplanned_visits": unplanned}
                features.append(Feature("worst_scenario_flows", (start, end), visits))
        return features

    def summary(self) -> dict[str, Any]:
        return {
            **self.info.summary(),
            "objective": self.options.objective,
            "recovery": self.options.recovery,
            "plan_given": self.options.plan is not None,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "facility_cost": self.facility_cost,
            "cost_split": asdict(self.split),
            "worst_scenario": self.worst_scenario,
            "scenarios": len(self.scenario_costs),
            "depots": [asdict(depot) for depot in self.depots],
        }

    @property
    def proof(self) -> str:
        """What is proven about the cost, in a sentence."""
        if self.options.plan is None:
            return describe_gap(self.cost, self.lower_bound)
        if self.gap <= OPTIMAL_GAP:
            return "This is the exact cost of the plan as given."
        least = np.floor(self.lower_bound)
        return f"The plan as given can be run for this cost, and for no less than {least:,.0f}."

    def headlines(self) -> dict[str, str]:
        label = "Worst-case cost" if self.options.objective == "worst" else "Expected cost"
        return {
            label: f"{self.cost:,.0f} a year",
            "Depots": f"{len(self.depots)}, costing {self.facility_cost:,.0f} a year",
            "Scenarios": f"{len(self.scenario_costs):,}, of which {self.worst_scenario} is the dearest",
            "Proof": self.proof,
        }

    def describe(self) -> str:
        width = max(map(len, [*COST_LABELS.values(), *(depot.name for depot in self.depots)]))
        split = zip(COST_LABELS.values(), asdict(self.split).values(), strict=True)
        return "\n".join(
            [
                *(f"{label}: {text}" for label, text in self.headlines().items()),
                "",
                f"{'Depot':{width}}  {'Cost a year':>12}  {'Visits a year':>13}",
                *(f"{d.name:{width}}  {d.annual_cost:12,.0f}  {d.capacity:13,.0f}" for d in self.depots),
                "",
                *(f"{label:{width}}  {cost:12,.0f}" for label, cost in split),
                "",
                self.info.describe(),
                *self.info.notes,
            ]
        )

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
        }

    @classmethod
    def from_record(cls, case: Case, options: DepotOptions, record: Mapping[str, Any]) -> Self:
        costs = np.array(record["scenario_costs"])
        return cls(
            case,
            options,
            RunInfo.from_record(record["info"]),
            record["cost"],
            record["lower_bound"],
            tuple(Depot(**depot) for depot in record["depots"]),
            CostSplit(**record["split"]),
            record["worst_scenario"],
            costs,
            np.isin(np.arange(len(costs)), record["exact_scenarios"]),
            {name: tuple(changes.items()) for name, changes in record["changes"].items()},
        )
