"""Which back end runs: Gurobi where its licence allows, HiGHS otherwise."""

import math
from typing import Any, Unpack

from railsite.case import Case
from railsite.errors import USE_HIGHS, LicenceError, RailsiteError, SolverError
from railsite.results import EVALUATION_LICENCE
from railsite.solver.demonstration import is_demonstration
from railsite.solver.fallback import FallbackSession
from railsite.solver.model import Matrices, Model
from railsite.solver.session import Session, Solution, SolveRequest

_OWN_DATA = (
    "HiGHS was used, as Gurobi has only its evaluation licence here, "
    "which the automatic choice keeps to the bundled demonstration networks."
)


class Solver:
    """The back end of one run. `notes` tell the user why `auto` is not, or no longer, on Gurobi.

    `auto` takes a full Gurobi licence for anything, and the evaluation licence only if `case` is a
    bundled network. `variables` and `rows` are the size of the run's main model, so that a run too large
    for the licence uses HiGHS from its first small model on. If Gurobi refuses or fails later, `auto`
    moves to HiGHS for the rest of the run, and `gurobi` raises `LicenceError` or `SolverError`.
    """

    def __init__(
        self, choice: str = "auto", variables: int = 0, rows: int = 0, *, case: Case | None = None
    ) -> None:
        self._choice = choice
        self.name, self.licence = "highs", "open source"
        self.notes: tuple[str, ...] = ()
        if choice == "highs":
            return
        try:
            self._environments = _gurobi().Environments.shared()  # held, so that they last the run
            self._limit = _gurobi().size_limit()
            if choice == "gurobi":
                self._require_room(variables, rows)
        except (LicenceError, SolverError) as error:
            self._give_up_gurobi(error, "HiGHS was used instead.")
            return
        if self._limit == math.inf:
            self.name, self.licence = "gurobi", "full licence"
        elif choice == "gurobi" or (max(variables, rows) <= self._limit and self._may_evaluate(case)):
            self.name, self.licence = "gurobi", EVALUATION_LICENCE

    def _may_evaluate(self, case: Case | None) -> bool:
        if case is not None and not is_demonstration(case):
            self.notes = (_OWN_DATA,)
        return case is not None and not self.notes

    def _require_room(self, variables: int, rows: int) -> None:
        if max(variables, rows) > self._limit:
            raise _gurobi().too_large(variables, rows)

    def _give_up_gurobi(self, error: RailsiteError, sequel: str) -> None:
        if self._choice == "gurobi":
            raise error
        self.name, self.licence = "highs", "open source"
        self.notes = self.notes or (str(error).removesuffix(USE_HIGHS) + sequel,)

    def _move_to_highs(self, matrices: Matrices, error: RailsiteError) -> Session:
        self._give_up_gurobi(error, "HiGHS finished the run.")
        return _highs_session(matrices)

    def open(self, model: Model | Matrices) -> Session:
        """Load `model`, to change and solve it many times."""
        matrices = model.matrices() if isinstance(model, Model) else model
        if self.name == "highs":
            return _highs_session(matrices)
        try:
            self._require_room(len(matrices.cost), len(matrices.row_lower))
            session: Session = _gurobi().GurobiSession(matrices)
        except (LicenceError, SolverError) as error:
            return self._move_to_highs(matrices, error)
        return FallbackSession(session, matrices, self._move_to_highs) if self._choice == "auto" else session

    def solve(self, model: Model, **request: Unpack[SolveRequest]) -> Solution:
        with self.open(model) as session:
            return session.solve(**request)


def _gurobi() -> Any:
    try:
        from railsite.solver import gurobi
    except ImportError as error:
        raise LicenceError(f"Gurobi cannot be loaded ({error}). {USE_HIGHS}") from None
    return gurobi


def _highs_session(matrices: Matrices) -> Session:
    from railsite.solver.highs import HighsSession

    return HighsSession(matrices)
