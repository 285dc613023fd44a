"""Maintenance depots under uncertain line plans, after Tönissen and Arts (2018)."""

from railsite.depots.answer.depot import Depot
from railsite.depots.answer.detail import CostSplit, ScenarioDetail
from railsite.depots.answer.result import DepotResult
from railsite.depots.lagrangian.loading import start_loading
from railsite.depots.options import DepotOptions
from railsite.depots.problem.feasibility import case_warnings, check_feasible
from railsite.depots.solving import solve
from railsite.models import ModelSpec

MODEL = ModelSpec(
    "Depot planning", DepotOptions, DepotResult, solve, shows_partial=True, warm_up=start_loading
)

__all__ = [
    "CostSplit",
    "Depot",
    "DepotOptions",
    "DepotResult",
    "ScenarioDetail",
    "case_warnings",
    "check_feasible",
    "solve",
]
