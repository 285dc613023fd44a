"""Costing a planner's own depots under the same assumptions as a saved run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from railsite.case import Case
from railsite.depots import DepotOptions
from railsite.depots.problem.plans import equipment_prices, sizes_allowed_now
from railsite.depots.site_choices import with_site_choices
from railsite.runs import store


@dataclass(frozen=True)
class SiteOffer:
    """What a site may have now, each with its cost a year. Without fleets in the case, `fleets` is empty."""

    name: str
    sizes: dict[float, float]
    required: bool
    capacity_today: float
    fleets: dict[str, float]  # 0 where the equipment is installed, or none is needed


def site_offers(case: Case, options: DepotOptions | None = None) -> tuple[dict[str, SiteOffer], float]:
    """By station, what may be built under the rules in `options`; and today's workload, to be covered."""
    case = with_site_choices(case, options) if options else case
    prices = equipment_prices(case) if case.fleets or case.equipment else {}
    today = dict(zip(case.sites.station.tolist(), case.sites.existing_capacity.tolist(), strict=True))
    offers = {}
    for station, sizes in sizes_allowed_now(case).items():
        if depots := {capacity: cost for capacity, cost in sizes.items() if capacity}:
            at = case.stations.position[station]
            name, fleets = case.stations.names[at], prices.get(station, {})
            offers[station] = SiteOffer(name, depots, 0 not in sizes, today[at], fleets)
    return offers, case.workload_today


def own_plan_input(
    run_id: str, plan: Mapping[str, float], fleets: Mapping[str, Iterable[str]] | None = None
) -> tuple[Case, DepotOptions]:
    """The input of the depot run `run_id`, set to cost `plan` (station to capacity).

    A depot that `fleets` leaves out has its fleets chosen.
    """
    case, options = store.load_input(run_id)
    given = {"plan": sorted(plan.items()), "plan_fleets": fleets or None}
    return case, replace(options, **given, start=None, start_fleets=None, start_scenarios=())
