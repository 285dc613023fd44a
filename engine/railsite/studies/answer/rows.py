"""From points to the study's table: means over replications, differences, and sites by popularity."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from railsite.depots import Depot
from railsite.progress import OPTIMAL_GAP, Progress, relative_gap
from railsite.studies.answer.points import Bounds, Point
from railsite.studies.kinds.values import Value

# A row takes the first of these states that any of its points has.
_STATES = ("solving", "waiting", "failed", "infeasible", "cancelled", "time_limit", "within_gap", "optimal")


@dataclass(frozen=True)
class Difference:
    """One row's mean cost minus another's, over the seeds that both have a plan for."""

    amount: float
    share: float
    within_gaps: bool  # if not, the optimal costs are proven to differ in this direction
    seeds: int
    seeds_agreeing: int


@dataclass(frozen=True)
class Row:
    """One value. Its figures are over the replications that have a plan: check `plans` first."""

    value: Value
    label: str
    points: tuple[Point, ...]

    @property
    def plans(self) -> tuple[Point, ...]:
        return tuple(point for point in self.points if point.has_plan)

    @property
    def state(self) -> str:
        return min((point.state for point in self.points), key=_STATES.index)

    @property
    def error(self) -> str:
        return next((" ".join(point.error.split()) for point in self.points if point.error), "")

    @property
    def cost(self) -> float:
        return fmean(point.cost for point in self.plans)

    @property
    def lower_bound(self) -> float:
        return fmean(point.lower_bound for point in self.plans)

    @property
    def gap(self) -> float:
        return min(relative_gap(self.cost, self.lower_bound), 1e9)

    @property
    def depots(self) -> float:
        return fmean(len(point.depots) for point in self.plans)

    @property
    def depots_min(self) -> int:
        return min(len(point.depots) for point in self.plans)

    @property
    def depots_max(self) -> int:
        return max(len(point.depots) for point in self.plans)

    @property
    def largest_size(self) -> float:
        """In roads, or else as a share of today's workload."""
        return max(
            (depot.roads or depot.share for point in self.plans for depot in point.depots), default=0.0
        )

    @property
    def roads(self) -> float:
        return fmean(sum(depot.roads for depot in point.depots) for point in self.plans)

    @property
    def capital(self) -> float:
        return fmean(point.capital for point in self.plans)

    @property
    def facility_share(self) -> float:
        return fmean(point.facility_share for point in self.plans)

    @property
    def equipment_cost(self) -> float:
        return fmean(point.equipment_cost for point in self.plans)

    @property
    def fleets_per_depot(self) -> float:
        return fmean([len(depot.fleets) for point in self.plans for depot in point.depots] or [0])

    @property
    def so_far(self) -> Progress | None:
        """A plan that is still being proved, while the row has no finished one."""
        return None if self.plans else next((point.so_far for point in self.points if point.so_far), None)

    @property
    def seconds(self) -> float:
        return fmean(point.seconds for point in self.plans)

    def bounds(self, name: str) -> Bounds | None:
        """The mean of one of the points' pairs of bounds, once every plan has it."""
        pairs = [getattr(point, name) for point in self.plans]
        if not pairs or None in pairs:
            return None
        return fmean(pair[0] for pair in pairs), fmean(pair[1] for pair in pairs)

    def minus(self, other: "Row") -> Difference | None:
        theirs = {point.seed: point for point in other.plans}
        pairs = [(point, theirs[point.seed]) for point in self.plans if point.seed in theirs]
        if not pairs:
            return None
        after, before = (Row("", "", points) for points in zip(*pairs, strict=True))
        amount = after.cost - before.cost
        if abs(amount) <= OPTIMAL_GAP * abs(before.cost):
            amount = 0.0
        doubt = max(after.cost - after.lower_bound, before.cost - before.lower_bound, 0)
        return Difference(
            amount,
            amount / abs(before.cost) if before.cost else 0.0,
            abs(amount) <= doubt,
            len(pairs),
            sum((one.cost - two.cost) * amount > 0 for one, two in pairs),
        )

    def figures(self) -> dict[str, Any]:
        """None where the row has no plan."""
        names = ("cost", "lower_bound", "gap", "depots", "depots_min", "depots_max", "largest_size")
        shares = ("facility_share", "equipment_cost", "fleets_per_depot", "roads", "capital")
        return {name: getattr(self, name) if self.plans else None for name in (*names, *shares)}


def steps(rows: Sequence[Row]) -> list[Difference | None]:
    """For each row, its difference from the nearest row above that has a plan."""
    found: list[Difference | None] = []
    above = None
    for row in rows:
        found.append(row.minus(above) if above else None)
        above = row if row.plans else above
    return found


@dataclass(frozen=True)
class SiteChoice:
    """How often a site has a depot. `capacity` and `roads` are means over the plans that choose it."""

    station: str
    name: str
    plans: int
    share: float
    capacity: float
    roads: float = 0.0

    @property
    def size(self) -> float:
        return round(self.roads, 1) or self.capacity


def site_choices(points: Iterable[Point]) -> list[SiteChoice]:
    """The most often chosen first."""
    plans = [point.depots for point in points if point.has_plan]
    at: dict[str, list[Depot]] = defaultdict(list)
    for plan in plans:
        for depot in plan:
            at[depot.station].append(depot)
    choices = (
        SiteChoice(
            station,
            built[0].name,
            len(built),
            len(built) / len(plans),
            fmean(depot.capacity for depot in built),
            fmean(depot.roads for depot in built),
        )
        for station, built in at.items()
    )
    return sorted(choices, key=lambda site: (-site.plans, -site.capacity, site.name))
