"""A plan by name: what is done now, and what in each scenario."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from railsite.arrays import Bools
from railsite.disruption.problem.general_form import Arrays, FirstStage, Stage
from railsite.disruption.search.incumbent import Costed
from railsite.disruption.search.recovery import keeps_link

Action = Literal["kept", "allocated", "reallocated", "unserved"]


@dataclass(frozen=True)
class Service:
    """How a customer with demand is served in a scenario. A link that is kept was paid for in advance."""

    customer: str
    action: Action
    site: str | None
    cost: float


@dataclass(frozen=True)
class Recovery:
    """What one scenario adds to the first stage. `is_best` is False if time ran out before its proof."""

    scenario: str
    opened: tuple[str, ...]
    lost: tuple[str, ...]
    services: tuple[Service, ...]
    opening_cost: float
    lost_site_cost: float
    is_best: bool

    def served(self, action: Action) -> list[Service]:
        return [service for service in self.services if service.action == action]

    def cost_of(self, action: Action) -> float:
        return float(sum(service.cost for service in self.served(action)))

    @property
    def cost(self) -> float:
        return self.opening_cost + self.lost_site_cost + sum(service.cost for service in self.services)


@dataclass(frozen=True)
class Plan:
    """`allocation` maps customers to depots; the customers that it leaves out wait for the scenario."""

    depots: tuple[str, ...]
    allocation: Mapping[str, str]
    opening_cost: float
    allocation_cost: float
    recoveries: tuple[Recovery, ...]

    @property
    def first_stage_cost(self) -> float:
        return self.opening_cost + self.allocation_cost

    @property
    def worst(self) -> Recovery:
        return max(self.recoveries, key=lambda recovery: recovery.cost)

    @property
    def cost(self) -> float:
        return self.first_stage_cost + self.worst.cost

    def ranked(self) -> list[Recovery]:
        """The dearest scenario first."""
        return sorted(self.recoveries, key=lambda recovery: -recovery.cost)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """The reverse of `dataclasses.asdict`."""

        def recovery(each: Mapping[str, Any]) -> Recovery:
            services = tuple(Service(**service) for service in each["services"])
            sites: dict[str, Any] = {name: tuple(each[name]) for name in ("opened", "lost")}
            return Recovery(**{**each, **sites, "services": services})

        recoveries = tuple(map(recovery, record["recoveries"]))
        return cls(**{**record, "depots": tuple(record["depots"]), "recoveries": recoveries})


def _recovery(problem: Arrays, plan: FirstStage, stage: Stage, late: Bools, is_best: bool) -> Recovery:
    usable, sites, services = late | plan.is_open[stage.sites], problem.sites, []
    for row, (customer, is_kept) in enumerate(zip(stage.customers, keeps_link(stage, plan), strict=True)):
        name, first = problem.customers[customer], plan.allocation[customer]
        costs = np.where(usable, stage.late[row] if first < 0 else stage.moved[row], np.inf)
        if is_kept:
            services.append(Service(name, "kept", sites[first], 0.0))
        elif costs.min(initial=np.inf) > stage.unserved[row]:
            services.append(Service(name, "unserved", None, float(stage.unserved[row])))
        else:
            action: Action = "allocated" if first < 0 else "reallocated"
            services.append(Service(name, action, sites[stage.sites[costs.argmin()]], float(costs.min())))
    return Recovery(
        stage.name,
        tuple(sites[site] for site in stage.sites[late]),
        tuple(sites[site] for site in np.setdiff1d(np.flatnonzero(plan.is_open), stage.sites)),
        tuple(services),
        float(stage.opening[late].sum()),
        float(stage.lost @ plan.is_open),
        is_best,
    )


def named_plan(problem: Arrays, costed: Costed) -> Plan:
    plan = costed.plan
    allocated = np.flatnonzero(plan.allocation >= 0)
    proven = costed.proven or (False,) * len(costed.late)
    return Plan(
        tuple(problem.sites[site] for site in np.flatnonzero(plan.is_open)),
        {problem.customers[customer]: problem.sites[plan.allocation[customer]] for customer in allocated},
        float(problem.opening[plan.is_open].sum()),
        float(problem.allocating[allocated, plan.allocation[allocated]].sum()),
        tuple(
            _recovery(problem, plan, *each) for each in zip(problem.stages, costed.late, proven, strict=True)
        ),
    )
