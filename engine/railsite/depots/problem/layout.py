"""The depots at one stage, and what it costs to have them."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Layout:
    """A plan is the layout built now; a recovery is the layout after a scenario's changes."""

    levels: Ints  # by site: 0 is no depot, then its sizes, rising
    bought: Bools  # [site, fleet]: paid equipment of the open depots; no columns if none is for sale

    @property
    def key(self) -> bytes:
        return self.levels.tobytes() + self.bought.tobytes()

    @property
    def is_open(self) -> Bools:
        return self.levels > 0

    def at_least(self, levels: int) -> Floats:
        """[site, level]: 1 where the site has at least this level."""
        return (np.arange(levels) <= self.levels[:, None]).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Stage:
    """The prices at one stage, now or later: infinite for whatever is not allowed."""

    level_cost: Floats  # [site, level]
    equipment_cost: Floats  # [site, fleet]
    held: Bools  # [site, fleet]: equipment that an open depot has in any case
    least: Floats  # by row of the rules' totals

    def layout(self, levels: Ints, bought: Bools) -> Layout:
        """With as much of `bought` as these depots can have."""
        return Layout(
            levels, ((bought & np.isfinite(self.equipment_cost)) | self.held) & (levels > 0)[:, None]
        )

    def cost(self, layout: Layout) -> float:
        depots = self.level_cost[np.arange(len(layout.levels)), layout.levels].sum()
        return float(depots + self.equipment_cost[layout.bought].sum())
