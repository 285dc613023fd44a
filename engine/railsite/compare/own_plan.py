"""Costing a planner's own depots under the same assumptions as a saved run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.depots.problem.sites import build_sizes
from railsite.runs import store


@dataclass(frozen=True)
class SiteOffer:
    """The capacities that a site may have now, each with its cost a year."""

    name: str
    sizes: dict[float, float]
    required: bool


def site_offers(case: Case) -> tuple[dict[str, SiteOffer], float]:
    """By station, what may be built; and today's workload, which a plan must cover."""
    workload = case.reference_workload
    sizes, offers = build_sizes(case, workload), {}
    for site, station in enumerate(sizes.station):
        allowed = sizes.allowed_now[site] & (sizes.capacity[site] > 0)
        prices = zip(sizes.capacity[site, allowed].tolist(), sizes.cost[site, allowed].tolist(), strict=True)
        if allowed.any():
            offer = SiteOffer(case.stations.names[station], dict(prices), not sizes.allowed_now[site, 0])
            offers[case.stations.ids[station]] = offer
    return offers, workload


def own_plan_input(run_id: str, plan: Mapping[str, float]) -> tuple[Case, DepotOptions]:
    """The input of the depot run `run_id`, set to cost `plan` (station to capacity)."""
    case, options = store.load_input(run_id)
    return case, replace(options, plan=sorted(plan.items()), start=None)
