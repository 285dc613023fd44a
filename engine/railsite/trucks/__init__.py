"""Service-truck depots that may fail, with their tours, after Xie, Ouyang and Wong."""

from railsite.models import ModelSpec
from railsite.trucks.answer.design import Costs, Design, Tour
from railsite.trucks.answer.result import TruckResult
from railsite.trucks.options import TruckOptions
from railsite.trucks.solving import solve
from railsite.trucks.vrp import read_vrp

MODEL = ModelSpec("Service trucks", TruckOptions, TruckResult, solve, shows_partial=True)

__all__ = ["Costs", "Design", "Tour", "TruckOptions", "TruckResult", "read_vrp", "solve"]
