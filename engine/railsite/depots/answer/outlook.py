"""A plan across all its scenarios: the one source of every such figure on a page or in an export.

A solve looks closely only at the scenarios that decide its cost. The rest is worked out here, on demand, from
the stored run alone: always by the same solver, and limited by a count and never by the clock.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.answer.later_changes import LaterChange, list_later_changes
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.workspace import Workspace
from railsite.progress import Monitor
from railsite.solver import Solver

if TYPE_CHECKING:
    from railsite.depots.answer.result import DepotResult

# As many scenarios as hold this many pairs of a line and a site get a close look, within the two limits.
_PAIRS, _FEWEST, _MOST = 2_000_000, 32, 512


@dataclass(frozen=True, eq=False)
class Outlook:
    """By scenario, each cost is that of a feasible recovery and routing.

    `later_changes` are counted in `examined` of the scenarios: all, unless there are very many.
    """

    costs: Floats
    is_exact: Bools
    probability: Floats
    examined: int
    later_changes: tuple[LaterChange, ...]

    @property
    def mean(self) -> float:
        return float(self.probability @ self.costs)

    @property
    def worst(self) -> float:
        return float(self.costs.max())

    @property
    def findings(self) -> tuple[LaterChange, ...]:
        return tuple(change for change in self.later_changes if change.is_finding)


def look_across_scenarios(result: DepotResult) -> Outlook:
    """The scenarios that the result's own `cost` is made of stay as the solve left them."""
    replay = result.replay
    problem, names = replay.problem, result.scenario_names
    space = Workspace(problem, Solver("highs", case=result.case), Monitor())
    costing = Costing(problem, replay.layout())
    costs, is_exact = result.scenario_costs.copy(), result.scenario_is_exact.copy()
    examined = _spread(len(names), problem.route.shape[1] * problem.sizes.count)
    layouts = {index: replay.recovery(names[index]) or costing.layout(index) for index in examined}
    if result.options.objective == "worst":
        rough = [index for index in examined if names[index] != result.worst_scenario]
        costing.evaluate(space, rough, Layer.SEARCHED, layouts)
        closer = (costing.facility_cost + costing.upper) * problem.money_unit
        for index in np.flatnonzero(closer <= costs + 1e-9 * np.abs(costs)).tolist():
            costs[index], layouts[index] = min(closer[index], costs[index]), costing.layout(index)
        is_exact |= costing.is_exact
    changes = list_later_changes(space, costing.plan, layouts, costs / problem.money_unit)
    return Outlook(costs, is_exact, problem.scenarios.probability, len(examined), changes)


def _spread(count: int, pairs: int) -> list[int]:
    affordable = min(max(_PAIRS // pairs, _FEWEST), _MOST, count)
    return [number * count // affordable for number in range(affordable)]
