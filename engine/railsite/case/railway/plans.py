"""The line plans as a tree of futures: which follows which, when, and how likely each is."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.case.railway.written import WrittenPlans


@dataclass(frozen=True, eq=False)
class Plans:
    """Plans are positions in `names`, and the first is today."""

    names: tuple[str, ...]
    year: tuple[int | None, ...]
    based_on: tuple[int | None, ...]
    probability: Floats  # sums to one; zero for a plan that is not a future

    @classmethod
    def of(cls, names: tuple[str, ...], written: WrittenPlans | None) -> Plans:
        if written is None:
            nothing = (None,) * len(names)
            return cls(names, nothing, nothing, np.ones(len(names)) / max(len(names), 1))
        probability, sharing = np.nan_to_num(written.probability), shares_what_is_left(written)
        left = 1 - probability.sum()
        probability[sharing] = left / max(sharing.sum(), 1) if left > 1e-9 else 0
        return cls(
            names,
            tuple(None if math.isnan(year) else int(year) for year in written.year.tolist()),
            tuple(None if base < 0 else base for base in written.based_on.tolist()),
            probability / probability.sum(),
        )

    @property
    def futures(self) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.probability).tolist())

    @property
    def has_years(self) -> bool:
        return bool(self.year) and None not in self.year

    def steps(self, plan: int) -> tuple[int, ...]:
        """The plans that lead from today to this one, both included."""
        chain = [int(plan)]
        while chain[-1] != 0:
            chain.append(self.based_on[chain[-1]] or 0)
        return tuple(reversed(chain))


def shares_what_is_left(written: WrittenPlans) -> Bools:
    """The plans without a probability on which no other is based."""
    return np.isnan(written.probability) & ~np.isin(np.arange(len(written.year)), written.based_on)
