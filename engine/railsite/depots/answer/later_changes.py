"""The later changes that a plan's costs rely on, across all scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout


@dataclass(frozen=True)
class LaterChange:
    """`action` is opened, upgraded, closed or equipped (for `stock`). `share` is by probability."""

    station: str
    name: str
    action: str
    stock: str
    scenarios: int
    share: float


def list_later_changes(
    problem: Problem, plan: Layout, recoveries: Sequence[Layout]
) -> tuple[LaterChange, ...]:
    """The commonest first. `recoveries` has a layout for every scenario."""
    levels = np.array([layout.levels for layout in recoveries])
    happens = {
        ("opened", ""): (levels > 0) & ~plan.is_open,
        ("upgraded", ""): (levels > plan.levels) & plan.is_open,
        ("closed", ""): (levels == 0) & plan.is_open,
    }
    bought = np.array([layout.bought & ~plan.bought for layout in recoveries])
    happens |= {("equipped", problem.service.fleets[f]): bought[:, :, f] for f in range(bought.shape[2])}
    changes = [
        LaterChange(
            problem.site_ids[site],
            problem.site_name(site),
            action,
            stock,
            int(where[:, site].sum()),
            min(float(problem.scenarios.probability @ where[:, site]), 1.0),
        )
        for (action, stock), where in happens.items()
        for site in np.flatnonzero(where.any(axis=0))
    ]
    return tuple(sorted(changes, key=lambda change: (-change.share, change.name)))
