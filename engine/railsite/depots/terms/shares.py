"""The paper's depots: sizes as shares of the workload, priced with economies of scale."""

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Floats
from railsite.case import Case
from railsite.depots.problem.sites import SLACK, SiteSizes
from railsite.errors import InputError, InputProblem


def size_cost_factor(share: ArrayLike, scale_economy: float) -> Floats:
    """The cost of a depot for `share` of today's workload, against one for a third of it."""
    x = 3 * np.asarray(share, dtype=np.float64)
    return (x + scale_economy * np.sqrt(x)) / (1 + scale_economy)


def _sizes_on_offer(case: Case, row: int) -> tuple[Floats, Floats]:
    """The capacities, rising, and their costs a year, for one row of the sites table."""
    sites, settings, table, reference = case.sites, case.settings, case.sizes, case.reference_workload
    today = sites.existing_capacity[row]
    listed = np.flatnonzero(table.station == sites.station[row]) if table else np.empty(0, dtype=np.int64)
    needs_rule = not len(listed) or (today > 0 and np.isnan(sites.existing_cost[row]))
    if needs_rule and reference <= 0:
        raise InputError(
            InputProblem(
                "Today's lines bring no workload, and depot sizes are shares of that workload.",
                "Give a line of the first plan some planned_visits, or list every site in a sizes table.",
                "lines",
            )
        )

    def by_rule(share: ArrayLike) -> Floats:
        return np.asarray(size_cost_factor(share, settings.scale_economy) * sites.annual_cost[row])

    if table and len(listed):
        listed = listed[np.argsort(table.capacity[listed], kind="stable")]
        capacity, cost = table.capacity[listed], table.annual_cost[listed]
    else:
        capacity, cost = np.array(settings.sizes) * reference, by_rule(np.array(settings.sizes))
    kept = (capacity <= sites.max_capacity[row] * (1 + SLACK)) & (capacity > today * (1 + SLACK))
    capacity, cost = capacity[kept], cost[kept]
    if today > 0:
        upkeep = (
            by_rule(today / reference) if np.isnan(sites.existing_cost[row]) else sites.existing_cost[row]
        )
        if not len(listed):
            cost = upkeep + cost - by_rule(today / reference)
        capacity, cost = np.append(today, capacity), np.append(upkeep, cost)
    return capacity, cost * settings.depot_cost_factor


def sizes_in_shares(case: Case) -> SiteSizes:
    """Forbidden sites are left out, as are those whose land has room for no size."""
    allowed = [row for row, status in enumerate(case.sites.status) if status != "forbidden"]
    offers = {row: offer for row in allowed if len((offer := _sizes_on_offer(case, row))[0])}
    levels = 1 + max((len(sizes) for sizes, _ in offers.values()), default=0)
    capacity, cost = np.zeros((2, len(offers), levels))
    offered = np.ones((len(offers), levels), dtype=bool)
    for site, (sizes, costs) in enumerate(offers.values()):
        padded = np.minimum(np.arange(levels - 1), len(sizes) - 1)
        capacity[site, 1:], cost[site, 1:] = sizes[padded], costs[padded]
        offered[site, len(sizes) + 1 :] = False
    rows = np.array(list(offers), dtype=np.int64)
    existing = (case.sites.existing_capacity[rows] > 0).astype(np.int64)
    old, new, is_open = cost[:, :, None], cost[:, None, :], np.arange(levels) > 0
    parts = (new - old) * np.outer(is_open, is_open), new * ~is_open[:, None], -old * ~is_open
    outlay = np.stack(np.broadcast_arrays(*parts), axis=-1)
    return SiteSizes(
        rows,
        case.sites.station[rows],
        capacity,
        cost,
        np.zeros_like(cost),
        outlay,
        offered,
        existing,
        np.ones_like(rows),
        np.zeros(len(rows), dtype=bool),
        np.zeros(cost.shape, dtype=np.int64),
    )
