"""The later changes that a plan's costs rely on, and which of them are worth a planner's attention."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats
from railsite.depots.costing.recovery import SecondStage
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

COMMON_SHARE = 0.1  # of the scenarios
NOTABLE_SAVING = 0.001  # of the cost
_MOST_TRIALS = 4  # scenarios in which a rare change is undone, to see what it saves

_Change = tuple[str, int, int]  # action, site, and the fleet or -1


@dataclass(frozen=True)
class LaterChange:
    """`action` is opened, upgraded, closed or equipped (for `stock`). `share` is by probability.

    It `is_finding` if it is common, or saves notably on the mean or on the worst case.
    """

    station: str
    name: str
    action: str
    stock: str
    scenarios: int
    share: float
    is_finding: bool = True


def _changes(plan: Layout, final: Layout) -> Iterator[_Change]:
    for site in np.flatnonzero(final.levels != plan.levels).tolist():
        yield "opened" if not plan.levels[site] else "upgraded" if final.levels[site] else "closed", site, -1
    for site, fleet in np.argwhere(final.bought & ~plan.bought).tolist():
        yield "equipped", site, fleet


def _without(change: _Change, plan: Layout, final: Layout) -> Layout:
    (_, site, fleet), levels, bought = change, final.levels.copy(), final.bought.copy()
    if fleet < 0:
        levels[site] = plan.levels[site]
    else:
        bought[site, fleet] = False
    return Layout(levels, bought)


def list_later_changes(
    space: Workspace, plan: Layout, recoveries: Mapping[int, Layout], costs: Floats
) -> tuple[LaterChange, ...]:
    """Findings first, then the commonest. `costs` is in the problem's units, and goes by scenario."""
    problem, where = space.problem, dict[_Change, list[int]]()
    for index in sorted(recoveries, key=lambda index: -costs[index]):
        for change in _changes(plan, recoveries[index]):
            where.setdefault(change, []).append(index)
    probability = problem.scenarios.probability
    total = probability[list(recoveries)].sum() or 1.0

    def saves_notably(change: _Change, index: int, share: float) -> bool:
        stage = SecondStage(problem, space.solver, space.monitor, index, plan)
        layouts = _without(change, plan, recoveries[index]), plan  # it may only follow from another change
        cost = problem.facility_cost(plan) + min(stage.route(layout).cost for layout in layouts)
        saving = max(share * (cost - costs[index]), cost - costs.max()) if cost < np.inf else cost
        return bool(saving >= NOTABLE_SAVING * abs(costs.max()))

    def describe(change: _Change) -> LaterChange:
        (action, site, fleet), indices = change, where[change]
        share = min(float(probability[indices].sum() / total), 1.0)
        is_finding = share >= COMMON_SHARE or any(
            saves_notably(change, index, share) for index in indices[:_MOST_TRIALS]
        )
        stock = problem.service.fleets[fleet] if fleet >= 0 else ""
        station, name = problem.site_ids[site], problem.site_name(site)
        return LaterChange(station, name, action, stock, len(indices), share, is_finding)

    changes = space.map(describe, sorted(where))
    return tuple(sorted(changes, key=lambda change: (not change.is_finding, -change.share, change.name)))
