"""A minimisation model, built from whole arrays of variables, rows and terms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from railsite.arrays import Bools, Floats, Ints

Shape = int | tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Matrices:
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    terms: csr_array
    row_lower: Floats
    row_upper: Floats
    constant: float


def _spread(value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.asarray(value, dtype=np.float64), shape).ravel()


def sparse_rows(coefficients: Floats, indices: Ints, width: int) -> csr_array:
    """A matrix for a session, from [row, entry] arrays. Zeros, and indices of -1, are skipped."""
    row, entry = np.nonzero((coefficients != 0) & (indices >= 0))
    where = row.astype(np.int32), indices[row, entry].astype(np.int32)
    return csr_array((coefficients[row, entry], where), shape=(len(indices), width))


class Model:
    """Variables and rows come back as index arrays of the shape asked for; arguments broadcast."""

    def __init__(self) -> None:
        self.variable_count = 0
        self.row_count = 0
        self.constant = 0.0
        empty, none = np.empty(0), np.empty(0, dtype=np.int64)
        self._columns = [(empty, empty, empty, empty)]
        self._rows = [(empty, empty)]
        self._terms = [(none, none, empty)]
        self._costs = [(none, empty)]

    def add_variables(
        self,
        shape: Shape,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> Ints:
        indices = self.variable_count + np.arange(np.prod(shape, dtype=np.int64)).reshape(shape)
        self.variable_count += indices.size
        at = indices.shape
        self._columns.append(
            (_spread(cost, at), _spread(lower, at), _spread(upper, at), _spread(integer, at))
        )
        return indices

    def add_rows(self, shape: Shape, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        indices = self.row_count + np.arange(np.prod(shape, dtype=np.int64)).reshape(shape)
        self.row_count += indices.size
        self._rows.append((_spread(lower, indices.shape), _spread(upper, indices.shape)))
        return indices

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add coefficient × variable to each row. Repeats add up; an index of -1 is skipped."""
        row, column, value = (a.ravel() for a in np.broadcast_arrays(rows, variables, coefficients))
        kept = (row >= 0) & (column >= 0) & (value != 0)
        self._terms.append((row[kept], column[kept], value[kept]))

    def add_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        """Add to the objective. An index of -1 is skipped."""
        column, value = (a.ravel() for a in np.broadcast_arrays(variables, costs))
        self._costs.append((column[column >= 0], value[column >= 0]))

    def matrices(self) -> Matrices:
        cost, lower, upper, integer = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        for column, extra in self._costs:
            np.add.at(cost, column.astype(np.int64), extra)
        row_lower, row_upper = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        row, column, value = (np.concatenate(part) for part in zip(*self._terms, strict=True))
        where = row.astype(np.int32), column.astype(np.int32)
        terms = csr_array((value, where), shape=(self.row_count, self.variable_count), dtype=np.float64)
        return Matrices(cost, lower, upper, integer != 0, terms, row_lower, row_upper, self.constant)
