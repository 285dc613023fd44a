"""Benders cuts in closed form: what one customer costs in one scenario, at least.

A customer has a share `waiting` that is not allocated and a share `broken` whose link is gone. Both
draw on `room`: how far each site is open, less the customer's own allocation to it. For any prices,

    cost ≥ wait_price × waiting + move_price × broken − Σ rebate × room,

where a site's rebate is the most by which either price exceeds the cost of using that site.
"""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats
from railsite.disruption.problem.general_form import Stage


@dataclass(frozen=True, eq=False)
class Cuts:
    """One cut for each customer of a stage; `value` is its right-hand side at the given point."""

    wait_price: Floats
    move_price: Floats
    rebate: Floats
    value: Floats


class _Links:
    """Link costs, nearest first, with a last column that never fills: the most a customer ever pays."""

    def __init__(self, stage: Stage, costs: Floats, may_open: bool, scale: float, ceiling: float) -> None:
        # Without a penalty, the master's cover rows make sure that some linked site is open.
        dearest = np.where(costs < np.inf, costs, 0).max(axis=1, initial=0)
        cap = np.where(stage.unserved < np.inf, stage.unserved, dearest)
        if may_open:
            cap = np.minimum(cap, (costs + stage.opening).min(axis=1, initial=np.inf))
        self.cap = np.minimum(scale * cap, ceiling)
        self.costs = np.column_stack((np.minimum(scale * costs, self.cap[:, None]), self.cap))
        self.order = np.argsort(self.costs, axis=1, kind="stable")


class Separator:
    """Money is multiplied by `scale`, and cut off at `ceiling`, which no plan of interest reaches."""

    def __init__(self, stage: Stage, may_open: bool, scale: float, ceiling: float) -> None:
        self.late = _Links(stage, stage.late, may_open, scale, ceiling)
        self.moved = _Links(stage, stage.moved, may_open, scale, ceiling)
        self._same = np.array_equal(self.late.costs, self.moved.costs)
        self._rows = np.arange(len(stage.customers))

    def _prices(self, near: _Links, far: _Links, room: Floats, first: Floats, both: Floats) -> list[Floats]:
        """Prices when the share `first` takes the nearest room, and the rest pays the costs in `far`."""
        rows = self._rows
        filled = room[rows[:, None], far.order].cumsum(axis=1)
        last = (filled >= both[:, None] - 1e-9).argmax(axis=1)
        far_price = far.costs[rows, far.order[rows, last]]
        # Lifting: the highest price that raises no rebate on the room that is left after `first`.
        lifted = near.costs + np.maximum(far_price[:, None] - far.costs, 0)
        is_left = filled >= np.maximum(first, 1e-8)[:, None] - 1e-9
        near_price = np.where(is_left, lifted[rows[:, None], far.order], np.inf).min(axis=1)
        return [np.minimum(near_price, near.cap), far_price]

    def _cuts(self, wait: Floats, move: Floats, waiting: Floats, broken: Floats, room: Floats) -> Cuts:
        excess = np.maximum(wait[:, None] - self.late.costs, move[:, None] - self.moved.costs)
        rebate = np.maximum(excess[:, :-1], 0)
        return Cuts(wait, move, rebate, wait * waiting + move * broken - (rebate * room).sum(axis=1))

    def separate(self, waiting: Floats, broken: Floats, room: Floats) -> Cuts:
        """Exact at whole-numbered points, and wherever one kind of cost is a multiple of the other."""
        endless, both = np.column_stack((room, np.full(len(room), 2.0))), waiting + broken
        move, wait = self._prices(self.moved, self.late, endless, broken, both)
        one = self._cuts(wait, move, waiting, broken, room)
        if self._same:
            return one
        wait, move = self._prices(self.late, self.moved, endless, waiting, both)
        other = self._cuts(wait, move, waiting, broken, room)
        better = one.value >= other.value
        return Cuts(
            np.where(better, one.wait_price, other.wait_price),
            np.where(better, one.move_price, other.move_price),
            np.where(better[:, None], one.rebate, other.rebate),
            np.maximum(one.value, other.value),
        )
