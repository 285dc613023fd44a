"""Relief trains: covered exposure against travel time, after Bababeik, Khademi and Chen."""

from railsite.models import ModelSpec
from railsite.relief.answer.front import ReliefPlan
from railsite.relief.answer.result import ReliefResult
from railsite.relief.options import ReliefOptions
from railsite.relief.solving import solve

MODEL = ModelSpec("Relief trains", ReliefOptions, ReliefResult, solve)

__all__ = ["ReliefOptions", "ReliefPlan", "ReliefResult", "solve"]
