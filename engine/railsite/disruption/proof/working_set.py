"""A large LP of which the solver holds only the rows and columns that have mattered so far."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csr_array, vstack

from railsite.arrays import Floats, Ints
from railsite.progress import Monitor
from railsite.solver import Model, Solver

Terms = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, variables and coefficients, which broadcast

_IDLE_SOLVES = 12
_IDLE_BATCH = 60


class WorkingSet:
    """Variables keep their numbers in the large LP. Variable 0 is held from the start."""

    def __init__(self, solver: Solver, cost: Floats, lower: Floats, upper: Floats) -> None:
        self.cost, self.lower, self.upper = cost, lower, upper
        self.position = np.full(len(cost), -1)
        self.position[0] = 0
        self._held = np.zeros(1, dtype=np.int64)
        self._terms = csr_array((0, len(cost)))
        self._limits = np.empty(0)
        self._idle = np.empty(0)  # solves since each row last counted; minus infinity keeps it for good
        model = Model()
        model.add_variables(1, cost=cost[0], lower=lower[0], upper=upper[0])
        self._session = solver.open(model)
        self.objective = -np.inf
        self.values = self.reduced_costs = self.duals = np.empty(0)

    def hold(self, variables: Ints) -> None:
        new = variables[self.position[variables] < 0]
        if len(new):
            terms = csr_array(self._terms[:, new].T)
            self.position[new] = self._session.add_variables(
                terms, self.cost[new], self.lower[new], self.upper[new]
            )
            self._held = np.concatenate((self._held, new))

    def add_rows(self, lower: Floats, terms: list[Terms], *, equal: bool = False, keep: bool = False) -> None:
        """Rows of the form terms ≥ `lower`, numbered from 0 in `terms`."""
        if not len(lower):
            return
        flat = [[part.ravel() for part in np.broadcast_arrays(*each)] for each in terms]
        row, column, value = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        used = value != 0
        where = row[used].astype(np.int32), column[used].astype(np.int32)
        rows = coo_array((value[used], where), shape=(len(lower), len(self.cost)), dtype=np.float64).tocsr()
        self._session.add_rows(rows[:, self._held], lower, lower if equal else np.inf)
        self._terms = vstack((self._terms, rows), format="csr")
        self._idle = np.concatenate((self._idle, np.full(len(lower), -np.inf if keep else 0.0)))
        self._limits = np.concatenate((self._limits, lower))

    def drop_idle_rows(self) -> None:
        idle = self._idle > _IDLE_SOLVES
        if idle.sum() >= _IDLE_BATCH:
            self._session.delete_rows(np.flatnonzero(idle))
            self._terms, self._idle, self._limits = self._terms[~idle], self._idle[~idle], self._limits[~idle]

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero(((lower != self.lower) | (upper != self.upper)) & (self.position >= 0))
        self.lower, self.upper = lower, upper
        if len(changed):
            self._session.set_bounds(self.position[changed], lower[changed], upper[changed])

    def solve(self, monitor: Monitor) -> str:
        """Returns the solver's status. Values and reduced costs cover the variables left out as well."""
        solution = self._session.solve(monitor=monitor)
        if solution.status == "solved":
            self.objective, self.duals = solution.objective, solution.duals
            self.values = np.zeros(len(self.cost))
            self.values[self._held] = solution.values
            self.reduced_costs = self.cost - self._terms.T @ solution.duals
            is_slack = self._terms @ self.values > self._limits + 1e-7
            self._idle = np.where(is_slack, self._idle + 1, np.minimum(self._idle, 0))
        return solution.status

    def close(self) -> None:
        self._session.close()
