"""Starting values that suit a network, and what a result must say of those that are still in use."""

from railsite.case import Case
from railsite.case.currency import currency_symbol
from railsite.money import money
from railsite.trucks.options import TruckOptions
from railsite.trucks.problem import usual_capacity
from railsite.wording import listing

_YARDS_PER_TRUCK = 8
_DEPOT_COST, _COST_PER_KM, _PENALTY = 15_000, 2, 1000


def suggest_options(case: Case) -> TruckOptions:
    """Illustrative prices for a weekly round, with a fleet that suits the network.

    The capacity is set, so that asking for fewer trucks does not make each of them larger for nothing.
    """
    vehicles = max(3, round(int((case.stations.demand > 0).sum()) / _YARDS_PER_TRUCK))
    return TruckOptions(
        depot_cost=_DEPOT_COST,
        vehicles=vehicles,
        capacity=usual_capacity(case, vehicles),
        levels=max(1, min(3, int(case.sites.allowed.sum()))),
        cost_per_km=_COST_PER_KM,
        trips=52,
        penalty=_PENALTY,
        time_limit=30.0,
    )


def illustrative_notes(case: Case, options: TruckOptions) -> tuple[str, ...]:
    unchanged = [
        f"{money(value, currency_symbol(case))} {unit}"
        for value, start, unit in (
            (options.depot_cost or 0, _DEPOT_COST, "a year for a depot"),
            (options.cost_per_km, _COST_PER_KM, "a km"),
            (options.penalty, _PENALTY, "for a lost call"),
        )
        if value == start
    ]
    return (f"Illustrative starting prices are in use: {listing(unchanged)}.",) if unchanged else ()
