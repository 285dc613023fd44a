"""How to split a fractional answer in two, and how to read a plan from one."""

import numpy as np

from railsite.arrays import Floats
from railsite.trucks.problem import Plan, Problem
from railsite.trucks.proof.relaxation import Relaxation
from railsite.trucks.proof.rows import Group, Row, depot_branches, pair_branches

_WHOLE = 1e-6


def site_groups(problem: Problem) -> list[tuple[Group, float]]:
    """Nested groups of neighbouring sites, each with its distance to the rest.

    Closing one site only moves a fractional depot next door; limiting a whole group does not.
    """
    reach = np.minimum(problem.reach, 2 * problem.reach[np.isfinite(problem.reach)].max() + 1)
    apart = np.array([np.abs(reach - own).max(axis=1) for own in reach])
    np.fill_diagonal(apart, np.inf)
    members: list[Group] = [(site,) for site in range(len(reach))]
    groups, distance = [], 0.0
    for _ in members[1:]:
        a, b = divmod(int(apart.argmin()), len(apart))
        distance, size_a, size_b = float(apart[a, b]), len(members[a]), len(members[b])
        groups += [(members[a], distance), (members[b], distance)]
        apart[a] = apart[:, a] = (size_a * apart[a] + size_b * apart[b]) / (size_a + size_b)
        apart[b] = apart[:, b] = np.inf
        members[a] = tuple(sorted(members[a] + members[b]))
    return [*groups, (tuple(range(len(reach))), 2 * distance)]


def _joined(space: Relaxation, counts: Floats) -> Floats:
    """Per level, how often two yards follow each other in either order."""
    flow = counts[space.step[:, :-1]]
    return flow + flow.transpose(0, 2, 1)


def split(
    space: Relaxation, groups: list[tuple[Group, float]], counts: Floats
) -> tuple[list[Row], list[Row]] | None:
    """None if the depots are whole and every level drives the same whole tours."""
    opened = counts[space.open]
    totals = np.array([opened[list(group)].sum() for group, _ in groups])
    doubt = np.abs(totals - totals.round())
    if doubt.max() > _WHOLE:
        chosen = int(np.where(doubt > _WHOLE, doubt * [distance for _, distance in groups], -1).argmax())
        return depot_branches(space, groups[chosen][0], int(totals[chosen]))
    joined = _joined(space, counts)
    in_doubt = np.minimum(joined.max(axis=0), 1 - joined.min(axis=0)) > _WHOLE
    if not in_doubt.any():
        return None
    mean = np.tensordot(space.weights / space.weights.sum(), joined, 1)
    step = np.nan_to_num(space.problem.between, posinf=0) + space.problem.reach.min(axis=0).mean() + 1e-9
    score = np.where(in_doubt, np.minimum(mean, 1 - mean) * step, -1)
    return pair_branches(space, tuple(sorted(divmod(int(score.argmax()), len(score)))))


def likely_depots(space: Relaxation, counts: Floats) -> tuple[int, ...]:
    opened = counts[space.open]
    return tuple(sorted(np.argsort(-opened, kind="stable")[: round(opened.sum())].tolist()))


def whole_plan(space: Relaxation, counts: Floats) -> Plan:
    """The plan in an answer that needs no split."""
    joined = _joined(space, counts)[0] > 0.5
    seen: set[int] = set()
    tours = []
    for yard in np.flatnonzero(joined.sum(axis=1) < 2).tolist():
        tour, ahead = [], [yard]
        while ahead := [other for other in ahead if other not in seen]:
            tour.append(ahead[0])
            seen.add(ahead[0])
            ahead = np.flatnonzero(joined[ahead[0]]).tolist()
        tours.append(tour)
    return space.problem.plan(likely_depots(space, counts), tours)
