"""Which sets of new bases cover a track, as rows that are tighter than the sum of signals."""

from dataclasses import dataclass, field

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.relief.problem.instance import Problem

_MOST_SITES = 12  # a rule over this many partial signals is worked out for every subset of them
_MOST_CLAUSES = 6

Clause = tuple[int, ...]  # sites of which one at least must open


@dataclass(eq=False)
class CoverRule:
    """Tracks that exactly the same plans cover. The clauses always hold; `share` completes them."""

    track: int  # one of them
    exposure: float
    clauses: list[Clause] = field(default_factory=list)
    share: Floats | None = None  # per site, its part of the signal that the existing bases leave lacking


def cover_rules(problem: Problem) -> list[CoverRule]:
    """Rules for the tracks whose cover depends on the plan."""
    lacking = problem.needed_signal - problem.signal[problem.existing].sum(axis=0)
    left = problem.spendable - problem.cost[problem.existing].sum()
    usable = ~problem.existing & (problem.cost <= left)
    rules: dict[object, CoverRule] = {}
    for track in np.flatnonzero((lacking > 0) & (problem.exposure > 0)).tolist():
        share = np.minimum(problem.signal[:, track] * usable / lacking[track], 1)
        if share.sum() < 1:
            continue
        clauses = _clauses(share)
        key = share.tobytes() if clauses is None else tuple(clauses)
        if key not in rules:
            rules[key] = CoverRule(track, 0.0)
            if clauses is not None and len(clauses) <= _MOST_CLAUSES:
                rules[key].clauses = clauses
            else:
                rules[key].clauses = [_strongest_clause(share)]
            if len(rules[key].clauses) > 1 or rules[key].clauses != clauses:
                rules[key].share = share
        rules[key].exposure += problem.exposure[track]
    return list(rules.values())


def _clauses(share: Floats) -> list[Clause] | None:
    """One clause for each largest set of sites that falls short: some site outside it must open."""
    whole, partial = np.flatnonzero(share >= 1), np.flatnonzero((share > 0) & (share < 1))
    if len(partial) > _MOST_SITES:
        return None
    inside: Ints = (np.arange(2 ** len(partial))[:, None] >> np.arange(len(partial))) & 1
    total = inside @ share[partial]
    smallest_outside = np.where(inside, np.inf, share[partial]).min(axis=1, initial=np.inf)
    largest = inside[(total < 1) & (total + smallest_outside >= 1)]
    return sorted(tuple(sorted([*whole.tolist(), *partial[row == 0].tolist()])) for row in largest)


def _strongest_clause(share: Floats) -> Clause:
    """The weakest signals fall short together, so one of the others is needed."""
    order = np.argsort(share, kind="stable")
    return tuple(sorted(order[np.cumsum(share[order]) >= 1].tolist()))
