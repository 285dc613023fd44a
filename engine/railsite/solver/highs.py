"""The HiGHS back end."""

import math
import threading
import time
from typing import Any, Unpack

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from railsite.arrays import Ints
from railsite.errors import SolverError
from railsite.progress import LEFT_BEHIND
from railsite.solver.model import Matrices
from railsite.solver.session import Session, Solution, SolveRequest, flatten, seconds_left, should_stop

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible, _Status.kObjectiveBound)
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kIterationLimit)
_HEURISTICS = ("rens", "rins", "root_reduced_cost", "feasibility_jump")
_QUICK_LP_ROWS = 1500  # an LP this small ends before anyone could cancel it
_GRACE_SECONDS = 0.7


class HighsSession(Session):
    def __init__(self, model: Matrices) -> None:
        self._highs: Any = highspy.Highs()
        self._set(output_flag=False)
        self._integer = bool(model.integer.any())
        self._abandoned = False
        terms = model.terms
        self._change(
            "passModel",
            terms.shape[1], terms.shape[0], terms.nnz, int(highspy.MatrixFormat.kRowwise), 1, model.constant,
            model.cost, model.lower, model.upper, model.row_lower, model.row_upper,
            terms.indptr, terms.indices, terms.data, model.integer.astype(np.int32),
        )  # fmt: skip

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _change(self, method: str, *arguments: object) -> None:
        # An abandoned model is still in use by its thread, and is never solved again.
        if not self._abandoned and getattr(self._highs, method)(*arguments) == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused the model ({method}). Look for extreme numbers in the case.")

    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        arrays = flatten(variables, lower, upper)
        self._change("changeColsBounds", len(arrays[0]), *arrays)

    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        arrays = flatten(variables, costs)
        self._change("changeColsCost", len(arrays[0]), *arrays)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        arrays = flatten(rows, lower, upper)
        self._change("changeRowsBounds", len(arrays[0]), *arrays)

    def add_rows(self, terms: csr_array, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        rows = self._highs.getNumRow() + np.arange(terms.shape[0])
        _, low, high = flatten(rows, lower, upper)
        self._change("addRows", len(rows), low, high, terms.nnz, terms.indptr[:-1], terms.indices, terms.data)
        return rows

    def delete_rows(self, rows: ArrayLike) -> None:
        ordered = np.sort(flatten(rows)[0])
        self._change("deleteRows", len(ordered), ordered)

    def add_variables(
        self, terms: csr_array, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
    ) -> Ints:
        variables = self._highs.getNumCol() + np.arange(terms.shape[0])
        index, *columns = flatten(variables, cost, lower, upper)
        self._change("addCols", len(index), *columns, terms.nnz, terms.indptr[:-1], terms.indices, terms.data)
        return variables

    def solve(self, **request: Unpack[SolveRequest]) -> Solution:
        if self._abandoned or should_stop(request):
            return Solution("stopped")
        is_mip = self._integer and not request.get("relax", False)
        self._set(solve_relaxation=not is_mip, threads=request.get("threads", 1))
        return self._solve_mip(request) if is_mip else self._solve_lp(request)

    def _solve_lp(self, request: SolveRequest) -> Solution:
        highs = self._highs
        self._set(presolve="off", objective_bound=request.get("cutoff", math.inf))
        for _ in range(2):
            self._set(time_limit=highs.getRunTime() + seconds_left(request))
            # HiGHS fails at once where this thread has already run it with another number of threads.
            quick = highs.getNumRow() <= _QUICK_LP_ROWS and highs.run() != highspy.HighsStatus.kError
            if not quick and not self._run_watched(request):
                return Solution("stopped")
            status, iterations = highs.getModelStatus(), highs.getInfoValue("simplex_iteration_count")[1]
            if status in (_Status.kOptimal, _Status.kModelEmpty):
                found, value = highs.getSolution(), highs.getObjectiveValue()
                values, duals, reduced = map(np.array, (found.col_value, found.row_dual, found.col_dual))
                return Solution("solved", value, value, values, duals, reduced, iterations)
            if status in _INFEASIBLE:
                return Solution("infeasible", bound=request.get("cutoff", math.inf), iterations=iterations)
            if status in _STOPPED:
                return Solution("stopped")
            highs.clearSolver()  # a stale basis can be numerically bad: once more, from scratch
            self._set(presolve="on")
        raise self._trouble()

    def _solve_mip(self, request: SolveRequest) -> Solution:
        highs = self._highs
        cutoff, heuristics = request.get("cutoff", math.inf), request.get("heuristics", True)
        self._set(
            presolve="choose",
            parallel="on" if request.get("threads", 1) > 1 else "off",
            time_limit=seconds_left(request),
            mip_rel_gap=float(request.get("gap", 0.0)),
            mip_abs_gap=1e-7,
            objective_bound=float(cutoff),
            mip_heuristic_effort=0.05 if heuristics else 0.0,
            **{f"mip_heuristic_run_{name}": heuristics for name in _HEURISTICS},
        )
        highs.clearSolver()
        seen = _Observer(request, cutoff)
        highs.clearCallbacks()
        highs.cbMipImprovingSolution.subscribe(seen.solution)
        highs.cbMipInterrupt.subscribe(seen.progress)
        if not self._run_watched(request):
            seen.muted = True
            return Solution("stopped", seen.objective, seen.bound, seen.values)
        highs.clearCallbacks()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            return Solution("infeasible", bound=cutoff)
        if status != _Status.kOptimal and status not in _STOPPED:
            raise self._trouble()
        value = info.objective_function_value if info.primal_solution_status == 2 else math.inf
        if value > cutoff:  # HiGHS may keep a solution that the cutoff rules out, and call it optimal
            if status == _Status.kOptimal:
                return Solution("infeasible", bound=min(cutoff, info.mip_dual_bound))
            value = math.inf
        values = np.array(highs.getSolution().col_value) if value < math.inf else np.empty(0)
        bound = min(info.mip_dual_bound, cutoff, value) if info.mip_node_count >= 0 else seen.bound
        return Solution("solved" if status == _Status.kOptimal else "stopped", value, bound, values)

    def _run_watched(self, request: SolveRequest) -> bool:
        """Run in a thread of its own, and walk away from it if HiGHS overshoots a request to stop."""
        runner = threading.Thread(target=self._highs.run, name=LEFT_BEHIND)
        runner.start()
        give_up = math.inf
        try:
            while runner.is_alive() and time.monotonic() < give_up:
                runner.join(0.05)
                if give_up == math.inf and runner.is_alive() and should_stop(request):
                    self._set(time_limit=0.0)
                    give_up = time.monotonic() + _GRACE_SECONDS
        finally:
            self._abandoned = runner.is_alive()
            if self._abandoned:
                self._set(time_limit=0.0)
        return not self._abandoned

    def _trouble(self) -> SolverError:
        reason = self._highs.modelStatusToString(self._highs.getModelStatus())
        return SolverError(
            f"HiGHS could not solve the model ({reason}). Look for extreme numbers in the case."
        )

    def close(self) -> None:
        if not self._abandoned:
            self._highs.clear()


class _Observer:
    """Keeps the best solution and bound of a running MIP, and passes them on."""

    def __init__(self, request: SolveRequest, cutoff: float) -> None:
        self._request, self._cutoff = request, cutoff
        self.objective, self.bound, self.values = math.inf, -math.inf, np.empty(0)
        self.muted = False

    def solution(self, event: Any) -> None:
        objective = event.data_out.objective_function_value
        if not self.muted and objective < self.objective and objective <= self._cutoff:
            self.objective, self.values = objective, np.array(event.data_out.mip_solution)
            if "on_solution" in self._request:
                self._request["on_solution"](self.values, objective)

    def progress(self, event: Any) -> None:
        bound = min(event.data_out.mip_dual_bound, self._cutoff, self.objective)
        if not self.muted and self.bound < bound < math.inf:
            self.bound = bound
            if "on_bound" in self._request:
                self._request["on_bound"](bound)
        event.interrupt(self.muted or should_stop(self._request))
