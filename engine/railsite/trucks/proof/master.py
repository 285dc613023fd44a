"""The restricted master: a linear programme over the walks and rows found so far."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from railsite.arrays import Floats
from railsite.progress import Monitor
from railsite.solver import Model, Session, Solver
from railsite.trucks.proof.relaxation import Column, Prices, Relaxation, count_matrix
from railsite.trucks.proof.rows import Row, cover_rows, fleet_rows, weights_of

_NO_PLAN_COST = 1e4  # a hundred times the known plan: a stand-in that keeps every master feasible
_SWITCHED_OFF = -1e4  # a limit that no plan comes near
_KEPT_PER_COVER_ROW = 6


@dataclass(frozen=True, eq=False)
class Optimum:
    value: float
    counts: Floats
    prices: Prices
    walks: list[tuple[int, ...]]  # those in use, the most used first


class Master:
    """Its variables are the stand-in, a surplus per cover row, the sites, and then the walks."""

    def __init__(self, space: Relaxation, solver: Solver) -> None:
        self._space, self._solver = space, solver
        self._covers = space.depth * len(space.problem.yards)
        self._first_site = 1 + self._covers
        self._first_walk = self._first_site + len(space.open)
        self._permanent = [*cover_rows(space), *fleet_rows(space)]
        self._branch: Sequence[Row] = ()
        self._surplus = np.inf
        self._session: Session | None = None
        self._load([], [])

    def _load(self, columns: list[Column], rows: list[Row]) -> None:
        self.close()
        space, model = self._space, Model()
        model.add_variables(1, cost=_NO_PLAN_COST)
        model.add_variables(self._covers, upper=self._surplus)
        model.add_variables(len(space.open), lower=space.problem.required, upper=1, cost=space.fixed)
        self._session = self._solver.open(model)
        self._columns: dict[Column, None] = {}
        self._rows: dict[object, Row] = {}
        self._adds = count_matrix([[position] for position in space.open], space.size)  # per site and walk
        self._weighs = count_matrix([], space.size)
        self._least = np.empty(0)
        self._switchable: set[object] = set()
        self._reduced_costs = self._row_age = np.empty(0)
        self.add_rows([*self._permanent, *rows])
        self.add_columns(columns)
        self.branch(self._branch)

    def close(self) -> None:
        if self._session is not None:
            self._session.close()

    @property
    def _lp(self) -> Session:
        assert self._session is not None
        return self._session

    def add_rows(self, rows: Iterable[Row]) -> int:
        new = list({row.key: row for row in rows if row.key not in self._rows}.values())
        if new:
            least = np.array([row.least for row in new], dtype=np.float64)
            weighs = weights_of(self._space, new)
            number = len(self._rows) + np.arange(len(new))
            is_cover = number < self._covers
            surplus = count_matrix([[row] if row < self._covers else [] for row in number], self._covers)
            stand_in = csr_array(np.maximum(least, 0)[:, None])
            terms = hstack([stand_in, -surplus, weighs @ self._adds.T], format="csr")
            self._lp.add_rows(terms, least, np.where(is_cover, least, np.inf))
            self._rows |= {row.key: row for row in new}
            self._weighs = vstack([self._weighs, weighs], format="csr")
            self._least = np.append(self._least, least)
            self._row_age = np.append(self._row_age, np.zeros(len(new)))
        return len(new)

    def add_columns(self, columns: Iterable[Column], prices: Prices | None = None, most: int = 0) -> int:
        """With `prices`, only the `most` that they underprice by most."""
        space, new = self._space, [column for column in columns if column not in self._columns]
        adds = space.adds(new)
        costs = np.array([space.cost(column) for column in new])
        chosen = np.arange(len(new))
        if prices is not None:
            reduced = costs - adds @ prices.counts
            chosen = np.argsort(reduced, kind="stable")[: min(most, int((reduced < -1e-7).sum()))]
        if len(chosen):
            self._lp.add_variables(csr_array((self._weighs @ adds[chosen].T).T), costs[chosen])
            self._adds = vstack([self._adds, adds[chosen]], format="csr")
            self._columns |= dict.fromkeys(new[index] for index in chosen)
        return len(chosen)

    def drop_barred_walks(self) -> None:
        """For when the yards remember more than they did."""
        allows = self._space.memory.allows
        barred = [number for number, column in enumerate(self._columns) if not allows(column.yards)]
        self._lp.set_bounds(self._first_walk + np.array(barred, dtype=np.int64), 0, 0)

    def forbid_surplus(self) -> None:
        """Allowing a second visit steadies the first prices; an exact answer must do without."""
        self._surplus = 0
        self._lp.set_bounds(1 + np.arange(self._covers), 0, 0)

    def branch(self, rows: Sequence[Row]) -> None:
        """Make `rows` the only branching decisions in force."""
        self._branch, in_force = rows, {row.key for row in rows}
        self.add_rows(rows)
        self._switchable |= in_force
        numbers = []
        for number, (key, row) in enumerate(self._rows.items()):
            if key in self._switchable:
                self._least[number] = row.least if key in in_force else _SWITCHED_OFF
                numbers.append(number)
        if numbers:
            self._lp.set_row_bounds(numbers, self._least[numbers], np.inf)

    def solve(self, monitor: Monitor) -> Optimum | None:
        """None when the solve had to stop."""
        self._shrink()
        solution = self._lp.solve(monitor=monitor)
        if solution.status != "solved":
            return None
        # A multiplier of the wrong sign, however small, would not prove anything.
        duals = solution.duals.copy()
        duals[self._covers :] = np.maximum(duals[self._covers :], 0)
        self._reduced_costs = solution.reduced_costs[self._first_walk :]
        self._row_age = np.where(duals > 1e-9, 0, self._row_age + 1)
        prices = Prices(duals @ self._weighs, float(duals @ self._least))
        used, columns = solution.values[self._first_walk :], list(self._columns)
        walks = [columns[index].yards for index in np.argsort(-used, kind="stable")[: (used > 1e-7).sum()]]
        return Optimum(solution.objective, solution.values[self._first_site :] @ self._adds, prices, walks)

    def _shrink(self) -> None:
        """Start afresh without the dearest walks and the idle rows, once they slow every solve."""
        keep = max(600, _KEPT_PER_COVER_ROW * self._covers)
        if len(self._reduced_costs) < 2.5 * keep:
            return
        columns, priced = list(self._columns), len(self._reduced_costs)
        ranked = [columns[index] for index in np.argsort(self._reduced_costs, kind="stable")]
        allows = self._space.memory.allows
        kept = [column for column in columns[priced:] + ranked if allows(column.yards)][:keep]
        rows = [
            row
            for row, age in zip(self._rows.values(), self._row_age, strict=True)
            if age < 15 and row.key not in self._switchable
        ]
        self._load(kept, rows)
