"""The master's variables for depots and their equipment, now and after a scenario's recovery."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem, Scenario
from railsite.depots.problem.layout import Layout
from railsite.solver import Model

Charge = Callable[[ArrayLike, ArrayLike], None]


@dataclass(frozen=True, eq=False)
class Sizing:
    """The depots at one stage, as binaries; -1 marks a variable that is always 0."""

    at_least: Ints  # [site, level]
    equipped: Ints  # [site, fleet], for what is for sale
    totals: Ints  # whole numbers that are good to branch on: depots, and steps of capacity

    @property
    def point(self) -> Ints:
        """The binaries, flat: sizes, then equipment."""
        return np.append(self.at_least[:, :-1], self.equipped)

    def layout(self, values: Floats) -> Layout:
        chosen = np.append(values, 0) > 0.5
        levels = chosen[self.at_least[:, 1:]].sum(axis=1)
        return Layout(levels, chosen[self.equipped] & (levels > 0)[:, None])


def increments(by_level: Floats) -> Floats:
    return np.diff(by_level, prepend=0)


def add_rule_rows(model: Model, problem: Problem, at_least: Ints, least: Floats) -> None:
    rows = model.add_rows(len(least), lower=least)
    model.add_terms(rows[:, None, None], at_least[:, :-1], increments(problem.rules.amount))


def add_sizing(model: Model, problem: Problem, allowed: Bools, least: Floats) -> Sizing:
    """Size variables, with the rules' totals. It has no equipment yet."""
    sizes = problem.sizes
    possible = np.logical_or.accumulate(allowed[:, ::-1], axis=1)[:, ::-1]
    certain: Bools = np.cumsum(allowed, axis=1) - allowed == 0
    at_least = np.full((sizes.count, sizes.levels + 1), -1, dtype=np.int64)
    at_least[:, :-1][possible] = model.add_variables(
        int(possible.sum()), lower=certain[possible], upper=1, integer=True
    )
    add_rule_rows(model, problem, at_least, least)
    totals = model.add_variables(2 if sizes.step else 1, integer=True)
    sums = model.add_rows(len(totals), lower=0, upper=0)
    model.add_terms(sums, totals, -1)
    model.add_terms(sums[0], at_least[:, 1])
    if sizes.step:
        model.add_terms(sums[1], at_least[:, :-1], np.round(increments(sizes.capacity) / sizes.step))
    return Sizing(at_least, np.full(problem.service.for_sale.shape, -1), totals)


def add_level_rows(model: Model, sizing: Sizing, upper: ArrayLike = 0) -> Ints:
    """[site, level]: rows that hold "the site is at exactly this level" between 0 and `upper`."""
    exists = sizing.at_least[:, :-1] >= 0
    rows = np.full(exists.shape, -1, dtype=np.int64)
    rows[exists] = model.add_rows(
        int(exists.sum()), lower=0, upper=np.broadcast_to(upper, exists.shape)[exists]
    )
    model.add_terms(rows, sizing.at_least[:, :-1])
    model.add_terms(rows, sizing.at_least[:, 1:], -1)
    return rows


def add_recovery(model: Model, first: Sizing, final: Sizing, move_cost: Floats, charge: Charge) -> None:
    """Each site makes one move from its first to its final level: the convex hull of its choices."""
    site, before, after = np.nonzero(np.isfinite(move_cost))
    moves = model.add_variables(len(site))
    model.add_terms(add_level_rows(model, first)[site, before], moves, -1)
    model.add_terms(add_level_rows(model, final)[site, after], moves, -1)
    charge(moves, move_cost[site, before, after])


def add_equipment(model: Model, sizing: Sizing, possible: Bools, certain: Bools) -> Sizing:
    """Only an open depot is equipped. Where that is `certain`, "the site is open" stands for it."""
    is_open = sizing.at_least[:, [1]]
    equipped = np.where(certain, is_open, -1)
    site, fleet = np.nonzero(possible & ~certain & (is_open >= 0))
    equipped[site, fleet] = model.add_variables(len(site), upper=1, integer=True)
    rows = model.add_rows(len(site), upper=0)
    model.add_terms(rows, equipped[site, fleet])
    model.add_terms(rows, is_open[site, 0], -1)
    return replace(sizing, equipped=equipped)


def add_later_equipment(
    model: Model,
    problem: Problem,
    scenario: Scenario,
    first: Sizing,
    final: Sizing,
    domain: Domain,
    charge: Charge,
) -> Sizing:
    """What a scenario uses was bought now or is bought then."""
    price = problem.later_price(scenario.factors[0])
    runs = np.isin(np.arange(price.shape[1]), scenario.fleet)
    final = add_equipment(model, final, (np.isfinite(price) | (first.equipped >= 0)) & runs, domain.must_buy)
    owed = (final.equipped >= 0) & ~domain.must_buy
    rows = np.full(owed.shape, -1, dtype=np.int64)
    rows[owed] = model.add_rows(int(owed.sum()), lower=0)
    model.add_terms(rows, final.equipped, -1)
    model.add_terms(rows, first.equipped)
    owed &= np.isfinite(price)
    later = model.add_variables(int(owed.sum()))
    model.add_terms(rows[owed], later)
    charge(later, price[owed])
    return final
