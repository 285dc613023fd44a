"""Steps towards the optimum of an LP that each cost two products with its matrix, and need no solver.

This is the primal-dual hybrid gradient method with a diagonal scaling, reflected, and drawn back towards
its start by less each step (Halpern's iteration).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from railsite.arrays import Floats

_STEPS = 150
_BALANCE = 0.6  # of the steps of the values against those of the duals, for money in hundredths of a plan
_CHECK_EVERY = 10


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Rows come to at least `least`, the first `equalities` exactly."""

    terms: csr_array
    cost: Floats
    lower: Floats
    upper: Floats
    least: Floats
    equalities: int


def _single(array: np.ndarray) -> np.ndarray:
    return array.astype(np.float32)


def approach(
    lp: LinearProgram, values: Floats, duals: Floats, stop: Callable[[], bool]
) -> tuple[Floats, Floats]:
    """Better values and duals. The duals have the right signs, however far they are from the optimum."""
    terms = lp.terms.astype(np.float32)
    transposed, sizes = terms.T.tocsr(), abs(terms)
    value_step = _BALANCE / np.maximum(sizes.sum(axis=0), 1)
    dual_step = 1 / _BALANCE / np.maximum(sizes.sum(axis=1), 1)
    lowest_dual = np.where(np.arange(len(duals)) < lp.equalities, -np.inf, 0)
    cost, lower, upper, least = map(_single, (lp.cost, lp.lower, lp.upper, lp.least))
    lowest_dual, values, duals = map(_single, (lowest_dual, values, duals))
    first_values, first_duals = new_values, new_duals = values, duals
    for step in range(_STEPS):
        if step % _CHECK_EVERY == 0 and stop():
            break
        new_values = np.minimum(np.maximum(values - value_step * (cost - transposed @ duals), lower), upper)
        reflected = 2 * new_values - values
        new_duals = np.maximum(duals + dual_step * (least - terms @ reflected), lowest_dual)
        back = 1 / (step + 2)
        values = (1 - back) * reflected + back * first_values
        duals = (1 - back) * (2 * new_duals - duals) + back * first_duals
    return new_values.astype(np.float64), new_duals.astype(np.float64)
