"""The answer of a depot solve. Its wording, tables, stored form and further solving have their own files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.case import Case
from railsite.case.caveats import case_caveats
from railsite.case.railway.assumed import Assumption, assumed
from railsite.depots.answer import tables, text
from railsite.depots.answer.depot import Depot, Equipment, list_equipment
from railsite.depots.answer.detail import CostSplit, ScenarioDetail, table_of
from railsite.depots.answer.evaluation import OutOfSample
from railsite.depots.answer.later_changes import LaterChange
from railsite.depots.answer.outlook import Outlook, look_across_scenarios
from railsite.depots.answer.record import read_record, write_record
from railsite.depots.answer.replay import Replay
from railsite.depots.answer.today import Action, Baseline, Shortage, describe_saving, list_actions
from railsite.depots.options import DepotOptions, Plan, PlanFleets
from railsite.depots.terms import Terms, terms_of
from railsite.progress import Status, relative_gap
from railsite.results import Feature, Result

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
CLOSE_CALL = "A plan that changes less"
BASELINE_PENDING = "It is still being costed."


@dataclass(frozen=True, eq=False)
class DepotResult(Result):
    """Money is per year. With `options.plan`, `lower_bound` is a bound on that plan's cost alone.

    `scenario_costs` are the solve's own working: feasible, but rough where they do not decide `cost`.
    Whatever is shown of all scenarios comes from `across_scenarios()`.
    """

    options: DepotOptions = field(repr=False)
    cost: float
    lower_bound: float
    depots: tuple[Depot, ...]
    split: CostSplit  # of the worst scenario, or the mean for the expected cost
    worst_scenario: str
    scenario_costs: Floats = field(repr=False)
    scenario_is_exact: Bools = field(repr=False)
    _changes: Mapping[str, Plan] = field(repr=False)  # by scenario: new sizes, 0 where closed
    baseline: Baseline | None = None
    no_baseline_reason: str = field(default="", repr=False)
    _purchases: Mapping[str, PlanFleets] = field(default_factory=dict, repr=False)  # by scenario
    _details: Mapping[str, ScenarioDetail] = field(default_factory=dict, repr=False)  # as the solve found
    _suspects: tuple[str, ...] = field(default=(), repr=False)  # the scenarios that decided the plan
    _digest: str = field(default="", repr=False)  # of the scenarios that were solved for

    # The plan

    @property
    def gap(self) -> float:
        return min(relative_gap(self.cost, self.lower_bound), 1e9)

    @property
    def facility_cost(self) -> float:
        return self.split.depots + self.split.equipment

    @property
    def capital(self) -> float:
        """The plan's one-off costs: sites, roads, equipment and closures."""
        return float(sum(action.capital for action in self.actions))

    @property
    def plan(self) -> Plan:
        """In the form that the options `start` and `plan` take."""
        return tuple((depot.station, depot.size) for depot in self.depots)

    @property
    def plan_fleets(self) -> PlanFleets | None:
        """In the form that `start_fleets` and `plan_fleets` take. None if the case describes no fleets."""
        return tuple(sorted((each.station, each.fleets) for each in self.depots)) if self.has_fleets else None

    def as_start(self) -> dict[str, Any]:
        """The options with which a similar solve starts from what this one found."""
        return {"start": self.plan, "start_fleets": self.plan_fleets, "start_scenarios": self._suspects}

    @property
    def actions(self) -> tuple[Action, ...]:
        units = {use.station: use.units for use in self.shown.depots} if self._details else {}
        return list_actions(self.case, self.depots, units)

    @property
    def equipment(self) -> tuple[Equipment, ...]:
        return list_equipment(self.replay.problem, self.depots) if self.has_fleets else ()

    def cost_parts(self) -> dict[str, float]:
        """`split` by label; equipment only where the case describes its fleets."""
        parts = asdict(self.split)
        names = ["depots", *["equipment"] * self.has_fleets, *list(parts)[1:-1]]
        return {COST_LABELS[name]: parts[name] for name in names}

    # What it rests on

    @property
    def has_fleets(self) -> bool:
        return self.case.has_fleets

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.case)

    @cached_property
    def assumed(self) -> tuple[Assumption, ...]:
        return assumed(self.case)

    @property
    def warnings(self) -> tuple[str, ...]:
        return case_caveats(self.case)

    # Today's depots

    @property
    def has_existing_depots(self) -> bool:
        return bool(self.case.sites.existing_capacity.any())

    @property
    def changes_nothing(self) -> bool:
        return all(action.action == "keep" for action in self.actions) and not self.split.equipment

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
        if self.baseline and self.changes_nothing:
            return "This plan keeps today's depots as they are."
        if self.baseline and self.saving:
            return describe_saving(*self.saving, self.baseline, self.terms.money)
        if self.baseline_pending:
            return "The cost of keeping today's depots is still being worked out."
        return f"There is no baseline. {self.no_baseline_reason}" if self.has_existing_depots else ""

    @cached_property
    def shortages(self) -> tuple[Shortage, ...]:
        """By line plan: how often and by how much today's depots, forbidden or not, run out of room."""
        return self.replay.shortages() if self.has_existing_depots else ()

    # Scenarios

    @cached_property
    def replay(self) -> Replay:
        return Replay(self)

    @property
    def scenario_count(self) -> int:
        return len(self.scenario_costs)

    @property
    def scenario_names(self) -> tuple[str, ...]:
        return self.replay.problem.scenarios.names

    @property
    def line_plans(self) -> dict[str, str]:
        """By scenario."""
        plans = (self.case.lines.plans[plan] for plan in self.replay.problem.scenarios.plan)
        return dict(zip(self.scenario_names, plans, strict=True))

    def scenario(self, name: str, time_limit: float | None = 5.0) -> ScenarioDetail:
        """Solve one scenario's own best recovery and flows for this plan."""
        return self.replay.scenario(name, time_limit)

    def today(self) -> ScenarioDetail:
        """Today's lines on the depots as planned, with the scenarios' median interchange budget."""
        return self.replay.today()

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

    @cached_property
    def _outlook(self) -> Outlook:
        return look_across_scenarios(self)

    def across_scenarios(self) -> Outlook:
        """Costs and later changes in all scenarios. It may take seconds, once, and is the same everywhere."""
        return self._outlook

    def later_changes(self) -> tuple[LaterChange, ...]:
        return self._outlook.later_changes

    def refined(self, time_limit: float | None = 30.0) -> Self:
        """A copy whose `scenario_costs` are those of `across_scenarios()`, which no `time_limit` affects."""
        closer = replace(self, scenario_costs=self._outlook.costs, scenario_is_exact=self._outlook.is_exact)
        vars(closer)["_outlook"] = self._outlook
        return closer

    def out_of_sample(self, scenarios: int = 128, seed: int = 1) -> OutOfSample:
        """Cost the plan on scenarios sampled afresh from the line plans, none of which the solve saw."""
        return self.replay.out_of_sample(scenarios, seed)

    # Words, tables and the stored form

    @property
    def proof(self) -> str:
        """What is proven about the cost, in a sentence."""
        return text.proof(self)

    @property
    def close_call(self) -> str:
        """Empty unless a plan that opens or closes fewer depots is known to cost less than the gap more."""
        return next((note for note in self.info.notes if note.startswith(CLOSE_CALL)), "")

    @property
    def general_notes(self) -> tuple[str, ...]:
        """Those that are about the case or the solver, and not about this plan."""
        return tuple(note for note in self.info.notes if note != self.close_call)

    def headlines(self) -> dict[str, str]:
        return text.headlines(self)

    def describe(self) -> str:
        return text.describe(self)

    def summary(self) -> dict[str, Any]:
        return tables.summary(self)

    def features(self) -> list[Feature]:
        return tables.features(self)

    def tables(self) -> dict[str, pd.DataFrame]:
        return tables.all_tables(self)

    def depots_table(self) -> pd.DataFrame:
        return tables.depots_table(self)

    def actions_table(self) -> pd.DataFrame:
        return table_of(Action, self.actions, self.terms)

    def scenarios_table(self, outlook: Outlook | None = None) -> pd.DataFrame:
        """`outlook` saves working out `across_scenarios()` again, where another process has done so."""
        return tables.scenarios_table(self, outlook or self._outlook)

    def cost_table(self) -> pd.DataFrame:
        import pandas as pd

        parts = self.cost_parts()
        return pd.DataFrame({"component": parts.keys(), "annual_cost": parts.values()})

    def to_record(self) -> dict[str, Any]:
        return write_record(self)

    @classmethod
    def from_record(cls, case: Case, options: DepotOptions, record: Mapping[str, Any]) -> Self:
        return cls(case, options, **read_record(case, record))
