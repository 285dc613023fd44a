"""One sparse model and two thin back ends: gurobipy and highspy."""

from railsite.solver.choice import Solver
from railsite.solver.model import Model
from railsite.solver.session import Session, Solution, SolveRequest

__all__ = ["Model", "Session", "Solution", "SolveRequest", "Solver"]
