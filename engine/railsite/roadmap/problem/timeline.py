"""The scenario tree: the stages at which depots can change, and the years that each stage lasts."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats
from railsite.case import Case

TODAY, FIRST = 0, 1  # the stages that every future shares


@dataclass(frozen=True)
class Stage:
    """The depots stay as they are from `year` until a future's next stage."""

    year: int
    parent: int


@dataclass(frozen=True)
class Period:
    """One line plan on the depots of one stage."""

    stage: int
    line_plan: int


@dataclass(frozen=True)
class Branch:
    """One future. `steps` are (year, line plan), and `periods` has an entry for each year."""

    line_plan: int
    probability: float
    steps: tuple[tuple[int, int], ...]
    short_step: tuple[int, int] | None
    periods: tuple[Period, ...]

    @property
    def stages(self) -> list[int]:
        return list(dict.fromkeys([TODAY, *(period.stage for period in self.periods)]))


@dataclass(frozen=True, eq=False)
class Timeline:
    """Parents come before their children. There is no `FIRST` stage if it would lie beyond the horizon."""

    today: int
    first_year: int
    stages: tuple[Stage, ...]
    branches: tuple[Branch, ...]
    weights: dict[Period, float]  # the expected present value of 1 a year during the period

    def periods_of(self, stage: int) -> dict[Period, float]:
        return {period: weight for period, weight in self.weights.items() if period.stage == stage}


def discount_factors(case: Case) -> Floats:
    """Of each year up to the horizon, from its end."""
    return (1 + case.settings.discount_rate) ** -np.arange(1.0, case.settings.life_years + 1)


def _steps(case: Case, future: int) -> tuple[tuple[int, int], ...]:
    """A step that the next one replaces in the same year never runs."""
    return tuple({case.plans.year[plan] or 0: plan for plan in case.plans.steps(future)}.items())


def build_timeline(case: Case, probability: Floats, short: Container[int]) -> Timeline:
    """`probability` is by line plan, and `short` has those that today's depots cannot take."""
    steps = {future: _steps(case, future) for future in np.flatnonzero(probability).tolist()}
    short_step = {
        future: next((step for step in own if step[1] in short), None) for future, own in steps.items()
    }
    today = case.plans.year[0] or 0
    first_year = min(
        [today + int(case.settings.build_years), *(step[0] for step in short_step.values() if step)]
    )
    stages = {"today": Stage(today, -1)}
    weights: dict[Period, float] = defaultdict(float)
    branches = []
    for future, own in steps.items():
        starting, periods, stage, line_plan = dict(own), [], TODAY, 0
        for year, factor in enumerate(discount_factors(case).tolist(), today):
            line_plan = starting.get(year, line_plan)
            if year == first_year or (year > first_year and year in starting):
                name = "first" if year == first_year else f"step {line_plan}"
                stages.setdefault(name, Stage(year, stage))
                stage = list(stages).index(name)
            periods.append(Period(stage, line_plan))
            weights[periods[-1]] += probability[future] * factor
        branches.append(Branch(future, float(probability[future]), own, short_step[future], tuple(periods)))
    return Timeline(today, first_year, tuple(stages.values()), tuple(branches), dict(weights))
