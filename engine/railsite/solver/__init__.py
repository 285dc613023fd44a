"""One sparse model and two thin back ends: gurobipy and highspy."""

from railsite.solver.choice import Solver
from railsite.solver.model import Model, sparse_rows
from railsite.solver.session import Session, Solution, SolveRequest

__all__ = ["Model", "Session", "Solution", "SolveRequest", "Solver", "sparse_rows"]
