"""Costing a planner's own depots under the same assumptions as a saved run."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.depots.problem.instance import Problem, build_problem
from railsite.depots.site_choices import with_site_choices
from railsite.runs import store


@dataclass(frozen=True)
class SiteOffer:
    """What a site may have now, each with its cost a year. Without fleets in the case, `fleets` is empty."""

    name: str
    sizes: dict[float, float]  # roads in railway terms, or else capacities
    required: bool
    capacity_today: float
    fleets: dict[str, float]  # 0 where the equipment is installed, or none is needed
    size_today: float
    capacities: dict[float, float]  # by size
    capital: dict[float, float]  # by size, without equipment


def site_offers(case: Case, options: DepotOptions | None = None) -> tuple[dict[str, SiteOffer], float]:
    """By station, what may be built under the rules in `options`; and today's workload, to be covered."""
    problem = build_problem(with_site_choices(case, options) if options else case, scenarios=1)
    offers = {station: _offer(problem, site) for site, station in enumerate(problem.site_ids)}
    return {station: offer for station, offer in offers.items() if offer.sizes}, case.workload_today


def _offer(problem: Problem, site: int) -> SiteOffer:
    sizes, unit, allowed = problem.sizes, problem.money_unit, problem.domain.now[site]
    level_of = {float(sizes.size[site, level]): level for level in range(1, sizes.levels) if allowed[level]}
    prices = zip(problem.service.fleets, (problem.service.price[site] * unit).tolist(), strict=True)
    cost, today = sizes.cost[site], sizes.existing[site]
    return SiteOffer(
        problem.site_name(site),
        {size: float(cost[level]) * unit for size, level in level_of.items()},
        not allowed[0],
        float(sizes.capacity[site, today]),
        {fleet: price for fleet, price in prices if price < math.inf and problem.case.has_fleets},
        float(sizes.size[site, today]),
        {size: float(sizes.capacity[site, level]) for size, level in level_of.items()},
        {size: problem.capital(cost[level] - sizes.upkeep[site, level]) for size, level in level_of.items()},
    )


def own_plan_input(
    run_id: str, plan: Mapping[str, float], fleets: Mapping[str, Iterable[str]] | None = None
) -> tuple[Case, DepotOptions]:
    """The input of the depot run `run_id`, set to cost `plan` (station to size).

    A depot that `fleets` leaves out has its fleets chosen.
    """
    case, options = store.load_input(run_id)
    given = {"plan": sorted(plan.items()), "plan_fleets": fleets or None}
    return case, replace(options, **given, start=None, start_fleets=None, start_scenarios=())
