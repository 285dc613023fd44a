"""Maintenance depots under uncertain line plans, after Tönissen and Arts (2018)."""

from railsite.depots.detail import CostSplit, ScenarioDetail
from railsite.depots.feasibility import check_feasible
from railsite.depots.options import DepotOptions
from railsite.depots.result import Depot, DepotResult
from railsite.depots.solving import solve
from railsite.models import ModelSpec

MODEL = ModelSpec("Depot planning", DepotOptions, DepotResult, solve)

__all__ = ["CostSplit", "Depot", "DepotOptions", "DepotResult", "ScenarioDetail", "check_feasible", "solve"]
