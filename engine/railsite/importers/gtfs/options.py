"""The choices that turn a timetable into a case."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from railsite.case.checking.cells import clean_id
from railsite.case.reading import limits
from railsite.case.reading.raw import quoted
from railsite.errors import InputError, InputProblem

RAIL_TYPES = (2, *range(100, 118))
RANGES = {
    "km_per_visit": (100, 10_000_000),
    "min_trains": (0, 1000),
    "max_lines": (1, 10_000),
    "sites": (1, limits.ROWS["sites"]),
    "site_cost": (0, 10**12),
    "detour": (1, 3),
}
NOT_WITH_ROADS = {
    name: InputProblem(f"{name} has no meaning with roads.", f"Leave it out, and give {instead} in the case.")
    for name, instead in (("km_per_visit", "visit_km"), ("site_cost", "site_capital and road_capital"))
}


@dataclass(frozen=True, kw_only=True)
class GtfsOptions:
    roads: bool = False  # in a railway's own terms, instead of the paper's with illustrative figures
    agencies: tuple[str, ...] = ()  # ids or names; empty is all
    routes: tuple[str, ...] = ()  # ids, names or patterns with *, of any type; empty is all of `route_types`
    route_types: tuple[int, ...] = RAIL_TYPES
    date: datetime.date | None = None  # this one day, instead of a week
    week: datetime.date | None = None  # the week's first day; None is a week in which the whole railway runs
    # Each fleet's routes, by id, name or a pattern with *. Of two fleets that name a route, the later has it.
    fleets: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False)
    km_per_visit: float = 50_000
    min_trains: int = 4  # a day, both directions together; a service with fewer is rare
    max_lines: int = 1000
    sites: int = 30
    site_cost: float | None = None  # None is in proportion to the workload
    detour: float = 1.1  # track length over straight-line distance, where the feed gives no length
    encoding: str | None = None  # of files that are not Unicode; None is a guess
    keep_separate: bool = False  # tiny separate branches stay as they are, and so need a depot each

    def __post_init__(self) -> None:
        problems = [
            InputProblem(f"{name} cannot be {value}.", f"Give a number from {low:,} to {high:,}.")
            for name, (low, high) in RANGES.items()
            if (value := getattr(self, name)) is not None and not low <= value <= high
        ]
        if self.roads and self.km_per_visit != GtfsOptions.km_per_visit:
            problems.append(NOT_WITH_ROADS["km_per_visit"])
        if self.roads and self.site_cost is not None:
            problems.append(NOT_WITH_ROADS["site_cost"])
        if self.date and self.week:
            problems.append(InputProblem("Both a day and a week are chosen.", "Choose one of them."))
        problems += [
            InputProblem(f"The fleet {quoted(name)} needs a name and at least one route.", "Give both.")
            for name, routes in self.fleets.items()
            if not clean_id(name) or not routes
        ]
        if problems:
            raise InputError(problems)
