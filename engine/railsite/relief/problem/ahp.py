"""Weights of the traffic attributes from pairwise judgements (the analytic hierarchy process)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from railsite.arrays import Floats

ATTRIBUTES = ("passengers", "freight", "transit", "industry")
# A judgement says how many times the first of a pair outweighs the second.
PAIRS = tuple(combinations(ATTRIBUTES, 2))
PUBLISHED_JUDGEMENTS = (5.0, 5.0, 7.0, 1.0, 5.0, 5.0)
CONSISTENCY_LIMIT = 0.1
_RANDOM_INDEX = 0.90  # Saaty's mean consistency index of random 4 × 4 matrices


@dataclass(frozen=True)
class Priorities:
    weights: dict[str, float]
    consistency_ratio: float

    @property
    def warning(self) -> str:
        """Empty while the judgements agree well enough."""
        if self.consistency_ratio <= CONSISTENCY_LIMIT:
            return ""
        return (
            f"The pairwise judgements contradict each other: their consistency ratio is "
            f"{self.consistency_ratio:.3f}, above {CONSISTENCY_LIMIT}. Revise them."
        )


def pairwise_matrix(judgements: Sequence[float]) -> Floats:
    """The reciprocal matrix that has `judgements` above its diagonal, row by row."""
    matrix = np.ones((len(ATTRIBUTES), len(ATTRIBUTES)))
    above = np.triu_indices(len(ATTRIBUTES), 1)
    matrix[above] = judgements
    matrix.T[above] = 1 / matrix[above]
    return matrix


def priorities(judgements: Sequence[float]) -> Priorities:
    """Weights by the rows' geometric means, and the consistency ratio that goes with them."""
    matrix, size = pairwise_matrix(judgements), len(ATTRIBUTES)
    weights = matrix.prod(axis=1) ** (1 / size)
    weights /= weights.sum()
    eigenvalue = float((matrix @ weights / weights).mean())
    ratio = max(0.0, (eigenvalue - size) / (size - 1) / _RANDOM_INDEX)
    return Priorities(dict(zip(ATTRIBUTES, weights.tolist(), strict=True)), ratio)
