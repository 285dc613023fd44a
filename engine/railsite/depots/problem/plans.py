"""Between a planner's (station, capacity) pairs and the engine's level per site."""

import numpy as np

from railsite.arrays import Ints
from railsite.depots.options import Plan
from railsite.depots.problem.greedy import first_stage_costs, repair
from railsite.depots.problem.instance import Problem
from railsite.errors import InputError, InputProblem, NoPlanError


def as_pairs(problem: Problem, levels: Ints) -> Plan:
    ids, capacity = problem.case.stations.ids, problem.sizes.capacity_of(levels)
    return tuple((ids[problem.sizes.station[site]], float(capacity[site])) for site in np.flatnonzero(levels))


def nearest_levels(problem: Problem, depots: Plan) -> Ints:
    """The offered sizes nearest to `depots`. Stations that are not sites are left out."""
    sizes, wanted = problem.sizes, dict(depots)
    capacity = np.array([wanted.get(problem.case.stations.ids[station], 0.0) for station in sizes.station])
    return (1 + np.abs(sizes.capacity[:, 1:] - capacity[:, None]).argmin(axis=1)) * (capacity > 0)


def make_valid(problem: Problem, levels: Ints) -> Ints:
    """`levels`, with required depots added and enough capacity for today."""
    levels = np.maximum(levels, problem.sizes.smallest_now)
    return repair(problem, levels, problem.needed_now, first_stage_costs(problem))


def exact_levels(problem: Problem, depots: Plan) -> Ints:
    """A user's own plan. Refuses sizes that are not offered, and too little capacity."""
    sizes, stations = problem.sizes, problem.case.stations
    levels = nearest_levels(problem, depots)
    site_of = {stations.ids[station]: site for site, station in enumerate(sizes.station)}
    problems = []
    for station, capacity in depots:
        site = site_of.get(station)
        if site is None:
            problems.append(
                InputProblem(f"{station} is not an allowed site.", "Pick one from the sites table.")
            )
        elif abs(sizes.capacity[site, levels[site]] - capacity) > max(1e-3 * capacity, 0.5):
            offered = "; ".join(f"{size:,.1f}" for size in sizes.capacity[site, sizes.offered[site]][1:])
            problems.append(
                InputProblem(f"{station} has no size {capacity:,.1f}.", f"Its sizes are {offered}.")
            )
    for row in np.flatnonzero(levels < sizes.smallest_now):
        name, least = stations.names[sizes.station[row]], sizes.capacity[row, sizes.smallest_now[row]]
        problems.append(
            InputProblem(f"The case requires a depot at {name}.", f"Give it at least {least:,.1f}.")
        )
    if problems:
        raise InputError(problems)
    built = problem.part_capacity(levels)
    for workload, when in (
        (problem.workload_today, "today"),
        (problem.peak_workload, "in the busiest scenario"),
    ):
        short = np.flatnonzero(built < sizes.capacity_needed(workload))
        if len(short) and (when == "today" or not problem.recovery):
            where = " on one part of the network" if len(built) > 1 else ""
            raise NoPlanError(
                f"This plan has a capacity of {built[short[0]]:,.0f} visits a year{where}, "
                f"but the workload is {workload[short[0]]:,.0f} {when}. Add a depot or pick larger sizes."
            )
    return levels
