"""The integer program: bases within the budget, with covered exposure and travel time as linear sums."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.relief.problem.instance import Problem
from railsite.relief.search.cover_rules import CoverRule
from railsite.solver import Model


@dataclass(frozen=True, eq=False)
class Total:
    """An objective: `constant` plus `weights` times `variables`."""

    variables: Ints
    weights: Floats
    constant: float


def add_bases(model: Model, problem: Problem) -> Ints:
    """A binary per site, and the budget."""
    bases = model.add_variables(len(problem.cost), lower=problem.existing, upper=1, integer=True)
    unit = float(problem.cost.max()) or 1.0
    model.add_terms(model.add_rows(1, upper=problem.spendable / unit), bases, problem.cost / unit)
    for reaching in np.unique(np.isfinite(problem.minutes), axis=1).T:
        model.add_terms(model.add_rows(1, lower=1), bases[reaching])
    return bases


def add_cover(model: Model, problem: Problem, bases: Ints, rules: Sequence[CoverRule]) -> Total:
    """A binary per rule, which can be 1 only if the rule's tracks are covered."""
    covered = model.add_variables(len(rules), upper=1, integer=True)
    entries: list[tuple[int, int, float]] = []
    owners: list[int] = []
    for number, rule in enumerate(rules):
        for clause in rule.clauses:
            entries += [(len(owners), site, 1.0) for site in clause]
            owners.append(number)
        if rule.share is not None:
            entries += [(len(owners), site, rule.share[site]) for site in np.flatnonzero(rule.share).tolist()]
            owners.append(number)
    rows = model.add_rows(len(owners), lower=0)
    model.add_terms(rows, covered[owners], -1.0)
    if entries:
        row, site, share = map(np.array, zip(*entries, strict=True))
        model.add_terms(rows[row], bases[site], share)
    certain = problem.plan(problem.existing).exposure
    return Total(covered, np.array([rule.exposure for rule in rules]), certain)


def add_travel(model: Model, problem: Problem, bases: Ints, depth: Ints) -> Total:
    """Travel time without assignment variables.

    A track pays its nearest site's time, and the step to the next site whenever all nearer ones are
    closed. Tracks share the variable "this set of sites is closed". Steps beyond a track's `depth`
    nearest sites are left out, which can only understate the time.
    """
    order = np.argsort(problem.minutes, axis=0, kind="stable")
    ranked = np.take_along_axis(problem.minutes, order, axis=0)
    last = np.minimum(depth, np.isfinite(ranked).sum(axis=0) - 1)
    known: dict[int, int] = {}  # a set of sites, as bits, to its number
    smaller: list[int] = []
    added: list[int] = []
    steps: list[float] = []
    for sites, times, count in zip(order.T.tolist(), ranked.T.tolist(), last.tolist(), strict=True):
        bits, previous = 0, -1
        for rank, site in enumerate(sites[:count]):
            if problem.existing[site]:
                break
            bits |= 1 << site
            if bits not in known:
                known[bits] = len(steps)
                smaller.append(previous)
                added.append(site)
                steps.append(0.0)
            previous = known[bits]
            steps[previous] += times[rank + 1] - times[rank]
    closed, parent = model.add_variables(len(steps), upper=1), np.array(smaller, dtype=np.int64)
    rows = model.add_rows(len(steps), lower=parent < 0)
    model.add_terms(rows, closed)
    model.add_terms(rows, bases[added])
    model.add_terms(rows, np.where(parent < 0, -1, closed[parent]), -1.0)
    return Total(closed, np.array(steps), float(ranked[0].sum()))
