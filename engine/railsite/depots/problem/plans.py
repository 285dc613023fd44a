"""Between a planner's stations, sizes and fleets, and the engine's layouts."""

from collections.abc import Iterator

import numpy as np

from railsite.arrays import Bools
from railsite.case.checking.register import with_leading_zeros
from railsite.depots.options import Plan, PlanFleets
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.errors import InputError, InputProblem, NoPlanError


def as_pairs(problem: Problem, layout: Layout) -> Plan:
    size = problem.sizes.size_of(layout.levels)
    return tuple((problem.site_ids[site], float(size[site])) for site in np.flatnonzero(layout.levels))


def as_fleets(problem: Problem, marked: Bools) -> PlanFleets:
    """The fleets that are `marked[site, fleet]`, at each station that has any."""
    names = problem.service.fleets
    return tuple(
        (problem.site_ids[site], tuple(sorted(names[fleet] for fleet in np.flatnonzero(marked[site]))))
        for site in np.flatnonzero(marked.any(axis=1))
    )


def _marked(problem: Problem, fleets: PlanFleets) -> tuple[Bools, Bools]:
    """What must be bought for `fleets`, and the sites that it names."""
    named, for_sale = dict(fleets), problem.service.for_sale
    names = problem.service.fleets[: for_sale.shape[1]]
    wanted = np.array([[name in named.get(site, ()) for name in names] for site in problem.site_ids], bool)
    return wanted.reshape(for_sale.shape) & for_sale, np.array([site in named for site in problem.site_ids])


def _by_site_id(problem: Problem, depots: Plan) -> Plan:
    """Like the tables, a plan may name station 0065 as 65. It may also give a size by its capacity."""
    sizes, named = problem.sizes, []
    for given, size in depots:
        if (station := with_leading_zeros(given, problem.site_ids)) in problem.site_ids:
            site = problem.site_ids.index(station)
            same = np.isclose(sizes.capacity[site], size, rtol=1e-6) & (size > sizes.size[site, -1])
            size = float(sizes.size[site, same.argmax()]) if same.any() else size
        named.append((station, size))
    return tuple(named)


def nearest_layout(problem: Problem, depots: Plan, fleets: PlanFleets | None = None) -> Layout:
    """The offered sizes nearest to `depots`, with everything for sale if no `fleets` are given.

    Stations that are not sites are left out.
    """
    sizes, wanted = problem.sizes, dict(_by_site_id(problem, depots))
    size = np.array([wanted.get(station, 0.0) for station in problem.site_ids])
    levels = (1 + np.abs(sizes.size[:, 1:] - size[:, None]).argmin(axis=1)) * (size > 0)
    bought = problem.service.for_sale if fleets is None else _marked(problem, fleets)[0]
    return Layout(levels, bought & (levels > 0)[:, None])


def given_domain(problem: Problem, depots: Plan, fleets: PlanFleets | None) -> Domain:
    """What a user's own plan leaves to choose: the equipment of the depots whose fleets it does not name."""
    depots = _by_site_id(problem, depots)
    fullest = nearest_layout(problem, depots)
    if problems := [
        *_size_problems(problem, depots),
        *_fleet_problems(problem, depots, fleets or ()),
    ]:
        raise InputError(problems)
    must_buy, named = _marked(problem, fleets or ())
    fullest = Layout(fullest.levels, np.where(named[:, None], must_buy, fullest.bought))
    if reasons := problem.rules.objections(fullest):
        if not problem.domain.now[np.arange(problem.sizes.count), fullest.levels].all():
            raise InputError([InputProblem(reason, "Add it to the plan.") for reason in reasons])
        raise NoPlanError(" ".join(["This plan is not possible.", *reasons, "Change its depots."]))
    return Domain(Domain.of_plan(problem, fullest).now, fullest.bought, must_buy)


def _size_problems(problem: Problem, depots: Plan) -> Iterator[InputProblem]:
    sizes = problem.sizes
    for station, size in depots:
        site = problem.site_ids.index(station) if station in problem.site_ids else None
        if site is None or (size and sizes.forbidden[site]):
            yield InputProblem(f"{station} is not an allowed site.", "Pick one from the sites table.")
        elif size and (
            fault := problem.terms.why_not_offered(size, sizes.size[site, sizes.offered[site]][1:].tolist())
        ):
            yield InputProblem(f"{station} {fault[0]}", fault[1])


def _fleet_problems(problem: Problem, depots: Plan, fleets: PlanFleets) -> Iterator[InputProblem]:
    service = problem.service
    for station, names in fleets:
        if not dict(depots).get(station):
            yield InputProblem(f"The plan names fleets at {station}, but no depot.", "Give it a size.")
        elif station in problem.site_ids:
            for name in names:
                if name not in service.fleets:
                    yield InputProblem(
                        f"There is no fleet {name}.", f"The fleets are {', '.join(sorted(service.fleets))}."
                    )
                elif np.isinf(service.price[problem.site_ids.index(station), service.fleets.index(name)]):
                    yield InputProblem(
                        f"Fleet {name} is impossible at {station}.", "Give it to another depot."
                    )
