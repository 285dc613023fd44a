"""The Gurobi back end."""

import math
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, Unpack, cast

import gurobipy
import numpy as np
from gurobipy import GRB
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from railsite.arrays import Floats, Ints
from railsite.solver.gurobi_licence import Environments, failure, off_the_main_thread, size_limit, too_large
from railsite.solver.interrupts import ctrl_c_kept
from railsite.solver.model import Matrices
from railsite.solver.session import Session, Solution, SolveRequest, flatten, seconds_left, should_stop

__all__ = ["Environments", "GurobiSession", "size_limit", "too_large"]

_STOPPED = (GRB.TIME_LIMIT, GRB.INTERRUPTED, GRB.NODE_LIMIT, GRB.SUBOPTIMAL)
_Method = TypeVar("_Method", bound=Callable[..., Any])


def _in_turn(method: _Method) -> _Method:
    @wraps(method)
    def call(session: "GurobiSession", *arguments: Any, **keywords: Any) -> Any:
        with session._environment.turn():
            return method(session, *arguments, **keywords)

    return cast(_Method, call)


class GurobiSession(Session):
    def __init__(self, model: Matrices) -> None:
        self._environments = Environments.shared()  # stays open for as long as it is held
        self._environment = self._environments.for_this_thread()
        self._load(model)
        self.add_rows(model.terms, model.row_lower, model.row_upper)

    @_in_turn
    def _load(self, model: Matrices) -> None:
        self._model: Any = gurobipy.Model(env=self._environment.handle)
        self._machine_threads = self._model.Params.Threads  # every core, unless gurobi.env says otherwise
        self._model.ObjCon = model.constant
        self._variables = self._model.addMVar(len(model.cost), model.lower, model.upper, model.cost).tolist()
        self._integers = self._pick(np.flatnonzero(model.integer))
        self._is_mip = self._is_optimising = False
        self._rows: list[Any] = []
        self._upper_twin: dict[Any, Any] = {}  # a row with two different limits takes two constraints

    def _pick(self, variables: np.ndarray) -> list[Any]:
        return [self._variables[index] for index in variables.tolist()]

    @_in_turn
    def set_bounds(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index, low, high = flatten(variables, lower, upper)
        self._model.setAttr("LB", self._pick(index), low.tolist())
        self._model.setAttr("UB", self._pick(index), high.tolist())

    @_in_turn
    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        index, cost = flatten(variables, costs)
        self._model.setAttr("Obj", self._pick(index), cost.tolist())

    @_in_turn
    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        for index, low, high in zip(*flatten(rows, lower, upper), strict=True):
            row = self._rows[index]
            row.RHS = low if low > -math.inf else high
            if row in self._upper_twin:
                self._upper_twin[row].RHS = high

    @_in_turn
    def add_rows(self, terms: csr_array, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        rows = len(self._rows) + np.arange(terms.shape[0])
        _, low, high = flatten(rows, lower, upper)
        sense = np.where(low == high, "=", np.where(low > -np.inf, ">", "<"))
        added = self._constrain(terms, sense, np.where(low > -np.inf, low, high))
        ranged = np.flatnonzero((sense == ">") & (high < np.inf))
        twins = self._constrain(terms[ranged], np.full(len(ranged), "<"), high[ranged])
        self._upper_twin.update(zip((added[index] for index in ranged), twins, strict=True))
        self._rows += added
        return rows

    def _constrain(self, terms: csr_array, sense: np.ndarray, limit: Floats) -> list[Any]:
        self._model.update()
        added = self._model.addMConstr(terms, None, sense, limit).tolist() if len(limit) else []
        self._model.update()
        return list(added)

    @_in_turn
    def delete_rows(self, rows: ArrayLike) -> None:
        gone = set(flatten(rows)[0].tolist())
        removed = [self._rows[index] for index in sorted(gone)]
        self._model.remove(
            removed + [self._upper_twin.pop(row) for row in removed if row in self._upper_twin]
        )
        self._rows = [row for index, row in enumerate(self._rows) if index not in gone]

    @_in_turn
    def add_variables(
        self, terms: csr_array, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf
    ) -> Ints:
        variables = len(self._variables) + np.arange(terms.shape[0])
        for number, (price, low, high) in enumerate(
            zip(*flatten(variables, cost, lower, upper)[1:], strict=True)
        ):
            span = slice(terms.indptr[number], terms.indptr[number + 1])
            entries = [(v, self._rows[i]) for v, i in zip(terms.data[span], terms.indices[span], strict=True)]
            entries += [(value, self._upper_twin[row]) for value, row in entries if row in self._upper_twin]
            column = gurobipy.Column([value for value, _ in entries], [row for _, row in entries])
            self._variables.append(self._model.addVar(low, high, price, column=column))
        self._model.update()
        return variables

    def solve(self, **request: Unpack[SolveRequest]) -> Solution:
        if should_stop(request):
            return Solution("stopped")
        self._prepare(request)
        off_the_main_thread(lambda unwanted: self._optimise(request, unwanted))
        return self._solution(request.get("cutoff", math.inf))

    @_in_turn
    def _prepare(self, request: SolveRequest) -> None:
        model, cutoff = self._model, request.get("cutoff", math.inf)
        is_mip = bool(self._integers) and not request.get("relax", False)
        if is_mip != self._is_mip:
            kind = GRB.INTEGER if is_mip else GRB.CONTINUOUS
            model.setAttr("VType", self._integers, [kind] * len(self._integers))
            self._is_mip = is_mip
        model.Params.TimeLimit = seconds_left(request)
        alone = request.get("whole_machine", False) or request.get("threads", 1) > 1
        model.Params.Threads = self._machine_threads if is_mip and alone else 1
        model.Params.Cutoff = cutoff
        if is_mip:
            model.Params.MIPGap = request.get("gap", 0.0)
            model.Params.MIPGapAbs = 1e-7
            model.Params.Heuristics = 0.05 if request.get("heuristics", True) else 0.0
            model.Params.IntFeasTol = 1e-7

    @_in_turn
    def _optimise(self, request: SolveRequest, unwanted: threading.Event) -> None:
        if unwanted.is_set():
            return
        model = self._model
        faults: list[BaseException] = []
        has_begun = was_stopped = False

        def observe(_: object, where: int) -> None:
            nonlocal has_begun, was_stopped
            try:
                if not has_begun:
                    has_begun = True
                    take_back_ctrl_c()
                if faults or unwanted.is_set() or self._observe(request, where):
                    was_stopped = True
                    model.terminate()
            except BaseException as fault:  # gurobipy would print it, and raise one of its own
                faults.append(fault)
                model.terminate()

        self._is_optimising = True
        try:
            with ctrl_c_kept() as take_back_ctrl_c:
                model.optimize(observe)
        except gurobipy.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise too_large(model.NumVars, model.NumConstrs) from None
            raise
        finally:
            self._is_optimising = False
        if faults:
            raise faults[0]
        if model.Status == GRB.INTERRUPTED and not was_stopped:  # Ctrl-C came before the first callback
            signal.raise_signal(signal.SIGINT)

    def _observe(self, request: SolveRequest, where: int) -> bool:
        """Pass on a bound or a solution. True when it is time to stop."""
        model, bound, found = self._model, math.inf, None
        if where == GRB.Callback.MIP and "on_bound" in request:
            bound = model.cbGet(GRB.Callback.MIP_OBJBND)
        elif where == GRB.Callback.MIPSOL and "on_solution" in request:
            found = np.array(model.cbGetSolution(self._variables)), model.cbGet(GRB.Callback.MIPSOL_OBJ)
        with self._environment.pause():
            if abs(bound) < GRB.INFINITY:
                request["on_bound"](min(bound, request.get("cutoff", math.inf)))
            if found is not None:
                request["on_solution"](*found)
            return should_stop(request)

    @_in_turn
    def _solution(self, cutoff: float) -> Solution:
        model = self._model
        if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF):
            return Solution("infeasible", bound=cutoff)
        solved = model.Status == GRB.OPTIMAL
        if not solved and model.Status not in _STOPPED:
            raise failure(
                f"Gurobi could not solve the model (status {model.Status}), "
                "perhaps for a limit in gurobi.env or extreme numbers in the case."
            )
        if self._is_mip:
            bound = min(model.ObjBound, cutoff) if model.ObjBound > -GRB.INFINITY else -math.inf
            if not model.SolCount:
                return Solution("stopped", bound=bound)
            return Solution("solved" if solved else "stopped", model.ObjVal, bound, self._read("X"))
        if not solved:
            return Solution("stopped")
        duals = np.array(model.getAttr("Pi", self._rows))
        if self._upper_twin:
            duals += [self._upper_twin[row].Pi if row in self._upper_twin else 0.0 for row in self._rows]
        values, reduced = self._read("X"), self._read("RC")
        return Solution("solved", model.ObjVal, model.ObjVal, values, duals, reduced, int(model.IterCount))

    def _read(self, attribute: str) -> Floats:
        return np.array(self._model.getAttr(attribute, self._variables))

    @_in_turn
    def close(self) -> None:
        if self._is_optimising:
            return  # interrupted, and about to stop; closing it under Gurobi's feet would crash
        with suppress(gurobipy.GurobiError):  # the answer is in, whatever has become of the licence
            self._model.close()
