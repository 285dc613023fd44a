"""Rechecks a plan against the problem as it was given, sharing no arithmetic with the search."""

import math

import numpy as np

from railsite.disruption.answer.plan import Plan, Recovery
from railsite.disruption.problem.general_form import Problem, Scenario
from railsite.errors import AuditError


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise AuditError(f"The plan failed its final check and is withheld: {fault}. Please report this.")


def _require_cost(stated: float, found: float, what: str) -> None:
    agrees = math.isfinite(found) and math.isclose(stated, found, rel_tol=1e-7, abs_tol=1e-7)
    _require(agrees, f"{what} costs {found:,.2f}, not {stated:,.2f}")


class _Audit:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.plan = plan
        self.customer = {str(name): number for number, name in enumerate(problem.customers)}
        self.site = {str(name): number for number, name in enumerate(problem.sites)}
        self.shape = len(self.customer), len(self.site)

    def first_stage(self, problem: Problem) -> float:
        plan, site = self.plan, self.site
        _require(set(map(str, problem.required)) <= set(plan.depots), "a required site is not open")
        _require(
            set(plan.allocation.values()) <= set(plan.depots), "a customer is allocated to a closed site"
        )
        opening = np.broadcast_to(problem.opening_cost, len(site))
        links = np.broadcast_to(problem.allocation_cost, self.shape)
        allocating = sum(links[self.customer[name], site[depot]] for name, depot in plan.allocation.items())
        return float(sum(opening[site[depot]] for depot in plan.depots) + allocating)

    def recovery(self, scenario: Scenario, recovery: Recovery) -> float:
        plan, site = self.plan, self.site
        opening, lost = (
            np.broadcast_to(a, len(site)) for a in (scenario.opening_cost, scenario.lost_site_cost)
        )
        late, moved = (
            np.broadcast_to(a, self.shape) for a in (scenario.allocation_cost, scenario.reallocation_cost)
        )
        has_demand, unserved = (
            np.broadcast_to(a, len(self.customer)) for a in (scenario.has_demand, scenario.unserved_cost)
        )
        working = {depot for depot in (*plan.depots, *recovery.opened) if opening[site[depot]] < math.inf}
        cost = sum(opening[site[depot]] for depot in recovery.opened)
        cost += sum(lost[site[depot]] for depot in plan.depots if depot not in working)
        needy = [name for name, number in self.customer.items() if has_demand[number]]
        _require(needy == [service.customer for service in recovery.services], "a customer is left out")
        for service in recovery.services:
            row, first = self.customer[service.customer], plan.allocation.get(service.customer)
            if service.site is None:
                cost += unserved[row]
                continue
            is_linked = service.site in working and late[row, site[service.site]] < math.inf
            _require(is_linked, f"{service.customer} cannot reach {service.site}")
            if service.site != first:
                cost += (late if first is None else moved)[row, site[service.site]]
        return float(cost)


def audit(problem: Problem, plan: Plan, claimed_cost: float, *, recovery: bool = True) -> None:
    check = _Audit(problem, plan)
    _require_cost(plan.first_stage_cost, check.first_stage(problem), "the first stage")
    for scenario, each in zip(problem.scenarios, plan.recoveries, strict=True):
        _require(recovery or not (each.opened or plan.allocation), "it recovers although it may not")
        _require_cost(each.cost, check.recovery(scenario, each), f"scenario “{each.scenario}”")
    _require_cost(claimed_cost, plan.cost, "the worst case")
