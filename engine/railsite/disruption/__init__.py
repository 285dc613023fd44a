"""Depots that recover from outages, after Álvarez-Miranda, Fernández and Ljubić (2015)."""

from railsite.disruption.general import Answer, cost_plan, solve_problem
from railsite.disruption.options import DisruptionOptions
from railsite.disruption.outages import Outage
from railsite.disruption.plan import Plan, Recovery
from railsite.disruption.problem import Problem, Scenario
from railsite.disruption.result import DisruptionResult
from railsite.disruption.solving import solve
from railsite.models import ModelSpec

MODEL = ModelSpec("Outage planning", DisruptionOptions, DisruptionResult, solve)

__all__ = [
    "Answer",
    "DisruptionOptions",
    "DisruptionResult",
    "Outage",
    "Plan",
    "Problem",
    "Recovery",
    "Scenario",
    "cost_plan",
    "solve",
    "solve_problem",
]
