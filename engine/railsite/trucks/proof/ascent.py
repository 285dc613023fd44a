"""The quick part of the proof: rounds of rough prices and exact pricing, with no branching."""

from collections.abc import Callable

import numpy as np

from railsite.trucks.problem import Plan
from railsite.trucks.proof.pool import Pool
from railsite.trucks.proof.relaxation import Prices, Relaxation
from railsite.trucks.proof.rows import violated_capacities

_WALKS_PER_SITE = 8
_MOST_NEW_WALKS = 1500
_ROUNDS_BEFORE_CUTS = 4
_CUT_TOLERANCE = 0.05
_PATIENCE, _LEAST_RISE = 8, 0.1  # rounds, and hundredths of the plan's cost
_SETTLED = 1.0


class Ascent:
    """`bound` is proven by `prices`, in the relaxation's money."""

    def __init__(self, space: Relaxation, plan: Plan) -> None:
        self._space, self.pool = space, Pool(space, plan)
        self.prices = Prices(np.zeros(space.size), 0.0)
        self.bound = -np.inf
        self._history: list[float] = []

    @property
    def has_stalled(self) -> bool:
        """The first prices swing widely, so a bound far below the pool's value gets longer to rise."""
        patience = _PATIENCE * (1 if self.pool.value - self.bound < _SETTLED else 3)
        return len(self._history) > patience and self.bound - self._history[-1 - patience] < _LEAST_RISE

    def step(self, stop: Callable[[], bool]) -> None:
        space, pool = self._space, self.pool
        prices = pool.improve(stop)
        proven, columns = space.price(prices, stop, _WALKS_PER_SITE, roughly=True)
        if proven > self.bound:
            self.bound, self.prices = proven, prices
        if stop():
            return
        self._history.append(self.bound)
        counts = pool.counts
        pool.shrink(prices)
        pool.add_columns(columns[:_MOST_NEW_WALKS])
        if len(self._history) > _ROUNDS_BEFORE_CUTS:
            pool.add_cuts(violated_capacities(space, counts, _CUT_TOLERANCE))
