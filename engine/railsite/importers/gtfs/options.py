"""The choices that turn a timetable into a case."""

import datetime
from dataclasses import dataclass

from railsite.case.reading import limits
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


@dataclass(frozen=True, kw_only=True)
class GtfsOptions:
    agencies: tuple[str, ...] = ()  # ids or names; empty is all
    routes: tuple[str, ...] = ()  # ids or names, of any type; empty is all of `route_types`
    route_types: tuple[int, ...] = RAIL_TYPES
    date: datetime.date | None = None  # None is a typical midweek day
    km_per_visit: float = 50_000
    min_trains: int = 4  # a day, both directions together; a service with fewer is rare
    max_lines: int = 120
    sites: int = 30
    site_cost: float | None = None  # None is in proportion to the workload
    detour: float = 1.1  # track length over straight-line distance, where the feed gives no length

    def __post_init__(self) -> None:
        problems = [
            InputProblem(f"{name} cannot be {value}.", f"Give a number from {low:,} to {high:,}.")
            for name, (low, high) in RANGES.items()
            if (value := getattr(self, name)) is not None and not low <= value <= high
        ]
        if problems:
            raise InputError(problems)
