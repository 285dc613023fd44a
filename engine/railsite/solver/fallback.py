"""A session that can change back ends in mid-run."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, hstack, vstack

from railsite.arrays import Ints
from railsite.errors import LicenceError, RailsiteError, SolverError
from railsite.solver.model import Matrices
from railsite.solver.session import Session, Solution, SolveRequest, flatten


class FallbackSession(Session):
    """Keeps its own copy of the model. If `session` fails, `reopen` loads that copy elsewhere, once."""

    def __init__(
        self, session: Session, model: Matrices, reopen: Callable[[Matrices, RailsiteError], Session]
    ) -> None:
        self._session, self._reopen = session, reopen
        changing = ("cost", "lower", "upper", "row_lower", "row_upper")
        self._model = replace(model, **{name: getattr(model, name).copy() for name in changing})
        self._has_moved = False

    def _try(self, step: Callable[[Session], Any]) -> Any:
        """None after a move. Each change is made to the copy first, so the new session has it already."""
        try:
            return step(self._session)
        except (LicenceError, SolverError) as error:
            if self._has_moved:
                raise
            self._session.close()
            self._session, self._has_moved = self._reopen(self._model, error), True
            return None

    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index, low, high = flatten(variables, lower, upper)
        self._model.lower[index], self._model.upper[index] = low, high
        self._try(lambda session: session.set_bounds(index, low, high))

    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        index, cost = flatten(variables, costs)
        self._model.cost[index] = cost
        self._try(lambda session: session.set_costs(index, cost))

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index, low, high = flatten(rows, lower, upper)
        self._model.row_lower[index], self._model.row_upper[index] = low, high
        self._try(lambda session: session.set_row_bounds(index, low, high))

    def add_rows(self, terms: csr_array, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Ints:
        model = self._model
        rows = len(model.row_lower) + np.arange(terms.shape[0])
        _, low, high = flatten(rows, lower, upper)
        self._model = replace(
            model,
            terms=vstack([model.terms, _widened(terms, len(model.cost))], format="csr"),
            row_lower=np.append(model.row_lower, low),
            row_upper=np.append(model.row_upper, high),
        )
        self._try(lambda session: session.add_rows(terms, low, high))
        return rows

    def delete_rows(self, rows: ArrayLike) -> None:
        model = self._model
        kept = np.delete(np.arange(len(model.row_lower)), flatten(rows)[0])
        self._model = replace(
            model, terms=model.terms[kept], row_lower=model.row_lower[kept], row_upper=model.row_upper[kept]
        )
        self._try(lambda session: session.delete_rows(rows))

    def add_variables(
        self, terms: csr_array, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = math.inf
    ) -> Ints:
        model = self._model
        variables = len(model.cost) + np.arange(terms.shape[0])
        _, price, low, high = flatten(variables, cost, lower, upper)
        self._model = replace(
            model,
            terms=hstack([model.terms, _widened(terms, len(model.row_lower)).T], format="csr"),
            cost=np.append(model.cost, price),
            lower=np.append(model.lower, low),
            upper=np.append(model.upper, high),
            integer=np.append(model.integer, np.zeros(len(variables), bool)),
        )
        self._try(lambda session: session.add_variables(terms, price, low, high))
        return variables

    def solve(self, **request: Unpack[SolveRequest]) -> Solution:
        return self._try(lambda session: session.solve(**request)) or self._session.solve(**request)

    def close(self) -> None:
        self._session.close()


def _widened(terms: csr_array, width: int) -> csr_array:
    return csr_array((terms.data, terms.indices, terms.indptr), shape=(terms.shape[0], width))
