"""Costing a planner's own depots under the same assumptions as a saved run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.depots.problem.plans import sizes_allowed_now
from railsite.runs import store


@dataclass(frozen=True)
class SiteOffer:
    """The capacities that a site may have now, each with its cost a year."""

    name: str
    sizes: dict[float, float]
    required: bool


def site_offers(case: Case) -> tuple[dict[str, SiteOffer], float]:
    """By station, what may be built; and today's workload, which a plan must cover."""
    offers = {}
    for station, sizes in sizes_allowed_now(case).items():
        if depots := {capacity: cost for capacity, cost in sizes.items() if capacity}:
            name = case.stations.names[case.stations.position[station]]
            offers[station] = SiteOffer(name, depots, required=0 not in sizes)
    return offers, case.workload_today


def own_plan_input(run_id: str, plan: Mapping[str, float]) -> tuple[Case, DepotOptions]:
    """The input of the depot run `run_id`, set to cost `plan` (station to capacity)."""
    case, options = store.load_input(run_id)
    return case, replace(options, plan=sorted(plan.items()), start=None)
