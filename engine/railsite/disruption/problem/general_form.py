"""The general form: explicit costs and links, now and in each scenario."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Bools, Floats, Ints
from railsite.errors import InputError, NoPlanError

_MOST_NAMED = 8
_HIGHEST_COST = 1e30


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """One outcome. Costs broadcast: per site, per customer, or a row per customer and a column per site.

    An infinite `allocation_cost` is an absent link, and an infinite `opening_cost` a site that is down.
    """

    name: str
    opening_cost: ArrayLike
    allocation_cost: ArrayLike
    reallocation_cost: ArrayLike
    lost_site_cost: ArrayLike = 0.0
    has_demand: ArrayLike = True
    unserved_cost: ArrayLike = np.inf


@dataclass(frozen=True, eq=False)
class Stage:
    """A scenario cut down to the customers that have demand and the sites that are up."""

    name: str
    customers: Ints
    sites: Ints
    opening: Floats  # per site that is up
    late: Floats  # customer × site that is up
    moved: Floats
    unserved: Floats  # per customer
    lost: Floats  # per site of the problem; zero where it is up
    linked: Bools  # customer × site of the problem


@dataclass(frozen=True, eq=False)
class FirstStage:
    is_open: Bools
    allocation: Ints  # each customer's site, or -1 to wait for the scenario


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Sites to open and customers to allocate, at today's costs. An infinite cost rules a choice out."""

    customers: Sequence[str]
    sites: Sequence[str]
    opening_cost: ArrayLike
    allocation_cost: ArrayLike
    scenarios: Sequence[Scenario] = field(repr=False)
    required: Sequence[str] = ()

    @cached_property
    def _arrays(self) -> Arrays:
        return _checked(self)


@dataclass(frozen=True, eq=False)
class Arrays:
    """A checked problem, as the search reads it."""

    customers: tuple[str, ...]
    sites: tuple[str, ...]
    opening: Floats
    allocating: Floats
    required: Bools
    stages: tuple[Stage, ...]
    recovery: bool = True

    def first_cost(self, plan: FirstStage) -> float:
        allocated = np.flatnonzero(plan.allocation >= 0)
        links = self.allocating[allocated, plan.allocation[allocated]]
        return float(self.opening[plan.is_open].sum() + links.sum())

    def unallocated(self, is_open: Bools) -> FirstStage:
        return FirstStage(is_open, np.full(len(self.customers), -1))

    def must_reach(self) -> Bools:
        """Sets of sites, a row each: without recovery, one of every set must be open."""
        return np.unique(np.concatenate([s.linked[np.isinf(s.unserved)] for s in self.stages]), axis=0)

    def require_feasible(self, label: Callable[[str], str] = str) -> None:
        """Name the customers that no plan can serve."""
        usable = np.isfinite(self.opening) | self.recovery
        stranded = [
            f"Customer {label(self.customers[customer])} cannot reach any site in scenario “{stage.name}”."
            for stage in self.stages
            for customer in stage.customers[~(stage.linked & usable).any(axis=1) & np.isinf(stage.unserved)]
        ]
        if stranded:
            more = [f"And {len(stranded) - _MOST_NAMED:,} more."] * (len(stranded) > _MOST_NAMED)
            remedy = (
                "Set a penalty for unserved demand (--unserved-penalty), add a site, or change the outage."
            )
            raise NoPlanError("\n".join([*stranded[:_MOST_NAMED], *more, remedy]))


def arrays_of(problem: Problem) -> Arrays:
    return problem._arrays


def _names(what: str, given: Sequence[str]) -> tuple[str, ...]:
    names = tuple(map(str, given))
    if not names:
        raise InputError(f"The problem has no {what}. Give at least one.")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(f"Two {what} are called {name!r}. Give each its own name.")
    return names


def _costs(what: str, given: ArrayLike, shape: tuple[int, ...]) -> Floats:
    try:
        costs = np.broadcast_to(np.asarray(given, dtype=np.float64), shape)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be one number, or {' × '.join(map(str, shape))} numbers.") from None
    if not (((costs >= 0) & (costs <= _HIGHEST_COST)) | (costs == np.inf)).all():
        raise InputError(
            f"{what} has a negative, missing or extreme value. Use infinity to rule a choice out."
        )
    return costs


def _stage(scenario: Scenario, customer_count: int, site_count: int) -> Stage:
    def read(name: str, *shape: int) -> Floats:
        return _costs(f"The {name} of scenario “{scenario.name}”", getattr(scenario, name), shape)

    opening = read("opening_cost", site_count)
    customers, sites = np.flatnonzero(read("has_demand", customer_count)), np.flatnonzero(opening < np.inf)
    late = read("allocation_cost", customer_count, site_count)[np.ix_(customers, sites)]
    moved = read("reallocation_cost", customer_count, site_count)[np.ix_(customers, sites)]
    lost = np.where(opening < np.inf, 0.0, read("lost_site_cost", site_count))
    if np.isinf(moved[late < np.inf]).any() or np.isinf(lost).any():
        raise InputError(
            f"Scenario “{scenario.name}” needs a finite reallocation_cost for each of its links, "
            "and a finite lost_site_cost for each site that is down."
        )
    linked = np.zeros((len(customers), site_count), dtype=bool)
    linked[:, sites] = late < np.inf
    moved = np.where(late < np.inf, moved, np.inf)
    unserved = read("unserved_cost", customer_count)[customers]
    return Stage(str(scenario.name), customers, sites, opening[sites], late, moved, unserved, lost, linked)


def _checked(problem: Problem) -> Arrays:
    customers, sites = _names("customers", problem.customers), _names("sites", problem.sites)
    _names("scenarios", [scenario.name for scenario in problem.scenarios])
    opening = _costs("The opening_cost", problem.opening_cost, (len(sites),))
    allocating = _costs("The allocation_cost", problem.allocation_cost, (len(customers), len(sites)))
    required = list(map(str, problem.required))
    for site in required:
        if site not in sites or opening[sites.index(site)] == np.inf:
            raise InputError(f"The required site {site!r} is not a site that can be opened now.")
    stages = tuple(_stage(scenario, len(customers), len(sites)) for scenario in problem.scenarios)
    return Arrays(customers, sites, opening, allocating, np.isin(sites, required), stages)
