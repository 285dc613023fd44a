"""What a railway's figures come to: units, visits, hours and roads, by line plan and by fleet."""

from dataclasses import dataclass, fields

import numpy as np

from railsite.arrays import Floats
from railsite.case.model import Case


@dataclass(frozen=True)
class Load:
    """All a year. Units that were not given follow from the km."""

    units: float
    km: float
    planned_visits: float
    unplanned_visits: float
    hours: float
    roads_needed: float


@dataclass(frozen=True)
class FleetLoad(Load):
    stock: str
    units_given: bool


@dataclass(frozen=True)
class PlanLoad(Load):
    plan: str
    year: int | None
    probability: float
    fleets: tuple[FleetLoad, ...]


def hours_of_a_road(case: Case) -> float:
    """The mean over today's roads, or over the sites if there are none."""
    sites = case.figures.sites
    return float(np.average(sites.road_hours, weights=sites.roads if sites.roads.any() else None))


def plan_loads(case: Case) -> tuple[PlanLoad, ...]:
    lines, fleets, plans = case.figures.lines, case.figures.fleets, case.plans
    stock = case.fleets.stock if case.fleets else ()
    by_visits = lines.planned_visits / case.settings.planned_frequency * fleets.interval_km[lines.fleet]
    km = np.where(np.isnan(lines.trains_per_day), by_visits, lines.km)
    amounts = (
        km / fleets.km_per_unit[lines.fleet],
        km,
        lines.planned_visits,
        lines.unplanned_visits * case.settings.unplanned_frequency,
        lines.hours,
        lines.hours / hours_of_a_road(case),
    )
    pairs, pair = np.unique(case.lines.plan * len(stock) + lines.fleet, return_inverse=True)
    totals = np.column_stack([np.bincount(pair, amount) for amount in amounts])
    plan_of, fleet_of = np.divmod(pairs, max(len(stock), 1))
    starts = np.searchsorted(plan_of, np.arange(len(plans.names) + 1))
    loads = []
    for plan, name in enumerate(plans.names):
        own = slice(starts[plan], starts[plan + 1])
        by_fleet = tuple(
            FleetLoad(**_named(total), stock=stock[fleet], units_given=not np.isnan(fleets.units[fleet]))
            for fleet, total in zip(fleet_of[own].tolist(), totals[own], strict=True)
        )
        whole, year, chance = (
            _named(totals[own].sum(axis=0)),
            plans.year[plan],
            float(plans.probability[plan]),
        )
        loads.append(PlanLoad(**whole, plan=name, year=year, probability=chance, fleets=by_fleet))
    return tuple(loads)


def _named(amounts: Floats) -> dict[str, float]:
    return dict(zip((amount.name for amount in fields(Load)), amounts.tolist(), strict=True))
