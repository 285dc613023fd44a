"""A railway's figures, read back: what they come to, what is assumed, and what looks odd."""

from dataclasses import dataclass

from railsite.case.model import Case
from railsite.case.railway.assumed import Assumption, assumed
from railsite.case.railway.doubts import doubts
from railsite.case.railway.loads import PlanLoad, plan_loads
from railsite.errors import InputProblem


@dataclass(frozen=True)
class Review:
    plans: tuple[PlanLoad, ...]  # today's first; none for a case without lines
    roads_today: int
    hours_today: float  # that those roads offer a year
    assumed: tuple[Assumption, ...]
    doubts: tuple[InputProblem, ...]

    @property
    def units_per_road(self) -> float | None:
        """Today's; None without a depot."""
        return self.plans[0].units / self.roads_today if self.plans and self.roads_today else None


def review(case: Case) -> Review:
    sites, loads = case.figures.sites, plan_loads(case)
    assert case.written is not None
    odd = tuple(doubts(case, case.written, loads))
    figures = assumed(case, roadmap=case.plans.has_years)
    return Review(loads, int(sites.roads.sum()), float(sites.roads @ sites.road_hours), figures, odd)
