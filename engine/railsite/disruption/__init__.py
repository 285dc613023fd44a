"""Depots that recover from outages, after Álvarez-Miranda, Fernández and Ljubić (2015)."""

from railsite.disruption.answer.plan import Plan, Recovery
from railsite.disruption.answer.result import DisruptionResult
from railsite.disruption.general import Answer, cost_plan, solve_problem
from railsite.disruption.options import DisruptionOptions
from railsite.disruption.problem.general_form import Problem, Scenario
from railsite.disruption.problem.outages import Outage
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
