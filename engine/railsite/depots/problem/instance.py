"""The depot problem: its inputs, its rules, and each scenario as a flow network."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case import Case
from railsite.depots.options import DEFAULT_SCENARIOS
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.inputs import Inputs
from railsite.depots.problem.layout import Layout, Stage
from railsite.depots.problem.rules import Rules
from railsite.depots.problem.scenarios import LinePlans, ScenarioSet
from railsite.depots.problem.service import build_service
from railsite.depots.terms import terms_of
from railsite.errors import InputError, InputProblem
from railsite.network import fleet_faults


@dataclass(frozen=True, eq=False)
class Scenario:
    """One scenario as a flow network.

    A source is the planned or the unplanned visits of a line; sources 0 to `lines` - 1 are planned.
    A hub is a stock type at a station where at least two of its lines end; a spoke joins it to a line.
    """

    line: Ints  # rows of the lines table
    source_line: Ints
    fleet: Ints
    visits: Floats
    weight: Floats  # the capacity that one visit takes; it differs by fleet and kind
    cost: Floats  # [source, site]
    spoke_line: Ints
    spoke_hub: Ints
    hub_station: Ints
    stations: Ints  # the stations with hubs
    interchange_capacity: Floats
    interchange_budget: float
    interchange_cost: float
    factors: Floats
    least: Floats  # by row of the rules' totals

    @property
    def lines(self) -> int:
        return len(self.line)


@dataclass(frozen=True, eq=False)
class Problem(Inputs):
    restricted_to: Domain | None = None  # such as what a planner's own plan leaves to choose
    _built: dict[int, Scenario] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def rules(self) -> Rules:
        return Rules(self)

    @cached_property
    def domain(self) -> Domain:
        return self.restricted_to or self.rules.domain

    @cached_property
    def now(self) -> Stage:
        return Stage(
            np.where(self.domain.now, self.sizes.cost, np.inf),
            np.where(self.domain.may_buy, self.service.sale_price, np.inf),
            self.domain.must_buy,
            self.rules.least_now,
        )

    def later(self, plan: Layout, index: int | None = None) -> Stage:
        """What it costs to change `plan` in one scenario, or at the scenarios' mean prices."""
        factors = self.scenarios.factors.mean(axis=0) if index is None else self.scenarios.factors[index]
        return Stage(
            self.move_costs(factors)[np.arange(self.sizes.count), plan.levels],
            np.where(plan.bought, 0.0, self.later_price(factors[0])),
            plan.bought,
            self.rules.least_later.max(axis=0) if index is None else self.rules.least_later[index],
        )

    def later_price(self, upgrade_factor: float) -> Floats:
        """[site, fleet]: of equipment in a scenario; infinite where it cannot be bought then."""
        return np.where(
            self.service.for_sale & self.recovery, upgrade_factor * self.service.sale_price, np.inf
        )

    def facility_cost(self, plan: Layout) -> float:
        return float(self.sizes.cost_of(plan.levels).sum() + self.service.sale_price[plan.bought].sum())

    def depots_per_fleet(self, layout: Layout) -> int:
        return int(self.service.equipped(layout).sum() / len(self.service.fleets))

    def with_scenarios(self, scenarios: ScenarioSet) -> "Problem":
        return replace(self, scenarios=scenarios)

    def scenario(self, index: int) -> Scenario:
        built = self._built.get(index)
        if built is None:
            if len(self._built) * self.route.shape[1] * self.sizes.count > 5e6:
                self._built.clear()
            built = self._built[index] = self._build_scenario(index)
        return built

    def _build_scenario(self, index: int) -> Scenario:
        real = self.scenarios.line[index] >= 0
        route, stock = self.route[index, real], self.scenarios.stock[index, real]
        planned, unplanned = self.scenarios.visits[index][:, real]
        failing = np.flatnonzero(unplanned > 0)
        station_capacity = self.case.stations.interchange_capacity
        budget = float(self.scenarios.interchange_budget[index])

        ends = self.routes.ends[route]
        usable = (station_capacity[ends] > 0) & (budget > 0)
        usable[:, 1] &= ends[:, 0] != ends[:, 1]
        spoke_line, side = np.nonzero(usable)
        key = stock[spoke_line] * len(station_capacity) + ends[spoke_line, side]
        _, position, meeting = np.unique(key, return_inverse=True, return_counts=True)
        shared = meeting[position] > 1
        hubs, spoke_hub = np.unique(key[shared], return_inverse=True)
        stations, hub_station = np.unique(hubs % len(station_capacity), return_inverse=True)
        return Scenario(
            line=self.scenarios.line[index, real],
            source_line=np.concatenate([np.arange(len(route)), failing]),
            fleet=np.concatenate([stock, stock[failing]]),
            visits=np.concatenate([planned, unplanned[failing]]),
            weight=np.append(self.visit_work[0, stock], self.visit_work[1, stock[failing]]),
            cost=np.concatenate(
                [
                    self.service.visit_cost(0, route, stock),
                    self.service.visit_cost(1, route[failing], stock[failing]),
                ]
            ),
            spoke_line=spoke_line[shared],
            spoke_hub=spoke_hub,
            hub_station=hub_station,
            stations=stations,
            interchange_capacity=station_capacity[stations],
            interchange_budget=budget,
            interchange_cost=self.interchange_cost,
            factors=self.scenarios.factors[index],
            least=self.rules.least_later[index],
        )


def build_problem(case: Case, scenarios: int | None = None, seed: int = 1, recovery: bool = True) -> Problem:
    if not len(case.lines.ids):
        raise InputError(InputProblem("Depot planning needs train lines.", "Add at least one line.", "lines"))
    if faults := fleet_faults(case):
        raise InputError([InputProblem(fault.message, fault.remedy, "lines") for fault in faults])
    plans = LinePlans(case)
    sizes = terms_of(case).sizes()
    service = build_service(case, sizes, plans.fleets)
    # A typical visit then costs about 1, which also makes a typical depot cost some hundreds.
    costs = service.routes.visit_cost[np.isfinite(service.routes.visit_cost)]
    rate = sizes.cost[:, 1:].sum() / max(sizes.capacity[:, 1:].sum(), 1e-9)
    per_visit = rate * plans.visit_work[0].mean()
    typical = max(float(np.median(costs)) / 4 if len(costs) else 0.0, per_visit)
    money_unit = 2.0 ** round(np.log2(typical)) if typical > 0 else 1.0
    return Problem(
        case,
        plans,
        sizes.in_units_of(money_unit),
        service.in_units_of(money_unit),
        plans.listed(case) if case.scenarios else plans.sampled(scenarios or DEFAULT_SCENARIOS, seed),
        recovery,
        money_unit,
    )
