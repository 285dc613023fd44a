"""Maintenance depots under uncertain line plans, after Tönissen and Arts (2018)."""

from railsite.depots.answer.detail import CostSplit, ScenarioDetail
from railsite.depots.answer.result import Depot, DepotResult
from railsite.depots.options import DepotOptions
from railsite.depots.problem.feasibility import check_feasible
from railsite.depots.solving import solve
from railsite.models import ModelSpec

MODEL = ModelSpec("Depot planning", DepotOptions, DepotResult, solve)

__all__ = ["CostSplit", "Depot", "DepotOptions", "DepotResult", "ScenarioDetail", "check_feasible", "solve"]
