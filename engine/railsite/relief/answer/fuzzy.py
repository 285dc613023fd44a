"""The fuzzy choice of one point on a front."""

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Floats


def memberships(exposure: ArrayLike, minutes: ArrayLike) -> Floats:
    """A row for cover and a row for time: 1 at the front's best value, 0 at its worst."""
    merit = np.array([exposure, np.negative(minutes)], dtype=np.float64)
    above_worst = merit - merit.min(axis=1, keepdims=True)
    span = above_worst.max(axis=1, keepdims=True)
    return np.divide(above_worst, span, out=np.ones_like(merit), where=span > 0)


def degrees(exposure: ArrayLike, minutes: ArrayLike, coverage_weight: float) -> Floats:
    return np.array([coverage_weight, 1 - coverage_weight]) @ memberships(exposure, minutes)


def preferred(exposure: ArrayLike, minutes: ArrayLike, coverage_weight: float) -> int:
    """The point with the highest degree; of equals, the first."""
    return int(degrees(exposure, minutes, coverage_weight).round(12).argmax())
