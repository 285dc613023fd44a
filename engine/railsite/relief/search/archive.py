"""The plans found so far that no other found plan beats on both counts."""

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.relief.problem.instance import ROUNDING, Plan, Problem


class Archive:
    """`plans` runs from the quickest to the one that covers most."""

    def __init__(self, problem: Problem) -> None:
        self.plans: list[Plan] = []
        self.exposure_step = ROUNDING * float(problem.exposure.sum()) or ROUNDING

    def is_new(self, exposure: Floats, minutes: Floats) -> Bools:
        """Whether each pair of figures is better in some way than every plan here."""
        quickest = np.array([*(plan.minutes for plan in self.plans), np.inf])
        as_much = np.searchsorted([plan.exposure for plan in self.plans], exposure - self.exposure_step / 2)
        return minutes < quickest[as_much] * (1 - ROUNDING)

    def add(self, plan: Plan) -> bool:
        if not self.is_new(np.array([plan.exposure]), np.array([plan.minutes]))[0]:
            return False
        kept = [
            other
            for other in self.plans
            if other.exposure > plan.exposure + self.exposure_step / 2
            or other.minutes < plan.minutes * (1 - ROUNDING)
        ]
        self.plans = sorted([*kept, plan], key=lambda each: each.exposure)
        return True

    def quickest_covering(self, exposure: float) -> Plan:
        return next(plan for plan in self.plans if plan.exposure >= exposure - self.exposure_step / 2)
