"""The rows of the master, as weights on the relaxation's counts; and the search for violated ones."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from railsite.arrays import Floats, Ints
from railsite.trucks.proof.relaxation import Relaxation, count_matrix

Group = tuple[int, ...]

_CUTS_PER_LEVEL = 8
_SEED_CELLS = 10**7  # seeds × yards²: on a large network, not every yard starts a group


class Row(NamedTuple):
    """The counts at `plus`, less those at `minus`, come to at least `least`."""

    key: Hashable
    plus: Ints
    minus: Ints
    least: float


_NONE = np.empty(0, dtype=np.int64)


def weights_of(space: Relaxation, rows: Sequence[Row]) -> csr_array:
    plus, minus = [row.plus for row in rows], [row.minus for row in rows]
    return count_matrix(plus, space.size) - count_matrix(minus, space.size)


def entries(space: Relaxation, level: int, yards: Group) -> Ints:
    """The steps by which a level's tours enter a group of yards."""
    outside = np.setdiff1d(np.arange(space.step.shape[1]), yards)
    return space.step[level][np.ix_(outside, np.array(yards))].ravel()


def cover_rows(space: Relaxation) -> Iterator[Row]:
    """Every level visits every yard. The master makes these equalities."""
    for level in range(space.depth):
        for yard in range(len(space.problem.yards)):
            yield Row(("cover", level, yard), space.step[level, :, yard], _NONE, 1)


def fleet_rows(space: Relaxation) -> Iterator[Row]:
    """No level has more tours than trucks, and there are depots enough for a full ranking."""
    problem = space.problem
    for level in range(space.depth):
        yield Row(("fleet", level), _NONE, space.step[level, -1], -problem.vehicles)
    for part in problem.parts:
        yield Row(("depots", part), space.open[problem.site_part == part], _NONE, problem.levels)


def link_row(space: Relaxation, site: int, yard: int) -> Row:
    """A site serves a yard at one level at most, and only if it is open."""
    return Row(("link", site, yard), space.open[[site]], space.visit[site, [yard]], 0)


def link_weights(space: Relaxation) -> csr_array:
    """The weights of all link rows, site by site."""
    visits = space.visit.ravel()
    where = np.tile(np.arange(len(visits)), 2), np.append(space.open.repeat(space.visit.shape[1]), visits)
    return csr_array((np.repeat([1.0, -1.0], len(visits)), where), shape=(len(visits), space.size))


def violated_links(space: Relaxation, counts: Floats) -> list[Row]:
    excess = counts[space.visit] - counts[space.open][:, None]
    return [link_row(space, site, yard) for site, yard in np.argwhere(excess > 1e-7).tolist()]


def violated_capacities(space: Relaxation, counts: Floats, tolerance: float) -> list[Row]:
    """A group of yards is entered by as many trucks as its demand needs. Groups grow from single yards."""
    problem, rows, yards = space.problem, [], len(space.problem.yards)
    seeds = np.arange(0, yards, 1 + yards**3 // _SEED_CELLS)
    every = np.arange(len(seeds))
    for level in range(space.depth):
        flow = counts[space.step[level]]
        visits, joined = flow.sum(axis=0), flow[:-1] + flow[:-1].T
        inside, pull = seeds[:, None] == np.arange(yards), joined[seeds]
        entered, demand = visits[seeds], problem.demand[seeds]
        worst, groups = np.full(len(seeds), tolerance), np.zeros_like(inside)
        for _ in range(yards - 1):
            added = np.where(inside, -np.inf, pull - visits).argmax(axis=1)
            entered += visits[added] - pull[every, added]
            demand += problem.demand[added]
            inside[every, added] = True
            pull += joined[added]
            short = problem.trucks_for(demand) - entered
            worse = short > worst + 1e-9
            worst[worse], groups[worse] = short[worse], inside[worse]
        found = (tuple(np.flatnonzero(groups[seed]).tolist()) for seed in np.argsort(-worst, kind="stable"))
        for group in list(dict.fromkeys(filter(None, found)))[:_CUTS_PER_LEVEL]:
            trucks = float(problem.trucks_for(problem.demand[list(group)].sum()))
            rows.append(Row(("capacity", level, group), entries(space, level, group), _NONE, trucks))
    return rows


def depot_branches(space: Relaxation, sites: Group, fewer: int) -> tuple[list[Row], list[Row]]:
    """At most `fewer` of these sites are open, or more are."""
    opened = space.open[list(sites)]
    return (
        [Row(("at most", sites, fewer), _NONE, opened, -fewer)],
        [Row(("more than", sites, fewer), opened, _NONE, fewer + 1)],
    )


def pair_branches(space: Relaxation, pair: Group) -> tuple[list[Row], list[Row]]:
    """Two yards follow each other at every level, or at none. This ties the levels together again."""
    steps = [entries(space, level, pair) for level in range(space.depth)]
    return (
        [Row(("together", level, pair), _NONE, into, -1) for level, into in enumerate(steps)],
        [Row(("apart", level, pair), into, _NONE, 2) for level, into in enumerate(steps)],
    )
