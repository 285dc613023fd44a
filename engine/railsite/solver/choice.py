"""Which back end runs: Gurobi when its licence takes the model, HiGHS otherwise."""

import math
from collections.abc import Callable
from typing import Any, Unpack

from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from railsite.arrays import Ints
from railsite.errors import LicenceError
from railsite.solver.model import Matrices, Model
from railsite.solver.session import Session, Solution, SolveRequest


class Solver:
    """The back end of one run.

    `variables` and `rows` are the size of the run's main model, so that a run too large for the
    licence uses HiGHS from its first small model on. If a model outgrows the licence later, `auto`
    moves to HiGHS for the rest of the run, and `gurobi` raises `LicenceError`.
    """

    def __init__(self, choice: str = "auto", variables: int = 0, rows: int = 0) -> None:
        self._choice = choice
        self._limit = math.inf
        self.name, self.licence = "highs", "open source"
        if choice == "highs":
            return
        try:
            self._limit = _gurobi().size_limit()
        except LicenceError:
            if choice == "gurobi":
                raise
            return
        self.name = "gurobi"
        self.licence = "full licence" if self._limit == math.inf else "free size-limited licence"
        self._make_room(variables, rows)

    def _make_room(self, variables: int, rows: int) -> None:
        if self.name == "gurobi" and max(variables, rows) > self._limit:
            if self._choice == "gurobi":
                raise _gurobi().too_large(variables, rows)
            self.name, self.licence = "highs", "open source"

    def open(self, model: Model | Matrices) -> Session:
        """Load `model`, to change and solve it many times."""
        matrices = model.matrices() if isinstance(model, Model) else model
        self._make_room(len(matrices.cost), len(matrices.row_lower))
        if self.name == "highs":
            return _highs_session(matrices)
        session: Session = _gurobi().GurobiSession(matrices)
        if self._choice == "auto" and self._limit < math.inf:
            return _GrowingSession(session, matrices, lambda: self._make_room(int(self._limit) + 1, 0))
        return session

    def solve(self, model: Model, **request: Unpack[SolveRequest]) -> Solution:
        with self.open(model) as session:
            return session.solve(**request)


def _gurobi() -> Any:
    try:
        from railsite.solver import gurobi
    except ImportError as error:
        raise LicenceError(f"Gurobi cannot be loaded ({error}). Use --solver highs.") from None
    return gurobi


def _highs_session(matrices: Matrices) -> Session:
    from railsite.solver.highs import HighsSession

    return HighsSession(matrices)


class _GrowingSession(Session):
    """A Gurobi session that replays its changes on HiGHS if it outgrows the free licence."""

    def __init__(self, session: Session, matrices: Matrices, on_move: Callable[[], None]) -> None:
        self._session, self._matrices, self._on_move = session, matrices, on_move
        self._changes: list[tuple[str, tuple[Any, ...]]] | None = []

    def _apply(self, method: str, *arguments: Any) -> Any:
        if self._changes is not None:
            self._changes.append((method, tuple(a.copy() if hasattr(a, "copy") else a for a in arguments)))
        return getattr(self._session, method)(*arguments)

    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        self._apply("set_bounds", variables, lower, upper)

    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        self._apply("set_costs", variables, costs)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        self._apply("set_row_bounds", rows, lower, upper)

    def add_rows(self, terms: csr_array, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Ints:
        return self._apply("add_rows", terms, lower, upper)

    def delete_rows(self, rows: ArrayLike) -> None:
        self._apply("delete_rows", rows)

    def add_variables(
        self,
        terms: csr_array,
        cost: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: bool = False,
    ) -> Ints:
        return self._apply("add_variables", terms, cost, lower, upper, integer)

    def solve(self, **request: Unpack[SolveRequest]) -> Solution:
        try:
            return self._session.solve(**request)
        except LicenceError:
            self._session.close()
            self._on_move()
            changes, self._changes = self._changes or [], None
            self._session = _highs_session(self._matrices)
            for method, arguments in changes:
                self._apply(method, *arguments)
            return self._session.solve(**request)

    def close(self) -> None:
        self._session.close()
