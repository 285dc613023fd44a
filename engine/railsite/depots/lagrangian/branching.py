"""Splits a node: by pseudo-costs on what its relaxed solution leaves fractional, or else around one plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.lagrangian.relaxation import Dual
from railsite.depots.lagrangian.restrictions import NOW, Restrictions, Total
from railsite.depots.problem.instance import Problem
from railsite.solver.tree import PseudoCosts

_INTEGRALITY = 0.06
_LEAST_WEIGHT = 0.1  # of a scenario that is worth branching in
_REGION, _SITE, _SIZE, _EQUIPMENT = range(4)
_FIRST_GUESS = np.array([0.2, 0.1, 0.02, 0.1])  # by kind: the rise of the bound, as a share of the cost


@dataclass(frozen=True)
class Branch:
    stage: int
    variable: int
    value: float
    weight: float  # of the stage


def _regions(problem: Problem) -> tuple[Bools, Floats]:
    """Single sites, then ever larger groups of sites that are alike to reach; and how far each lies apart."""
    from scipy.cluster.hierarchy import linkage

    cost, count = problem.routes.visit_cost[0], problem.sizes.count
    cost = cost[:: 1 + len(cost) // 300]
    cost = np.minimum(cost, 2 * cost[np.isfinite(cost)].max(initial=1))
    members, apart = list(np.eye(count, dtype=bool)), np.ones(2 * count - 1)
    merges = linkage(cost.T, "average", "cityblock") if count > 1 else np.empty((0, 4))
    for one, other, distance, _ in merges:
        members.append(members[int(one)] | members[int(other)])
        apart[[int(one), int(other)]] = 0.1 + 0.6 * distance / (merges[-1, 2] + 1e-9)
    return np.array(members), apart


class Brancher:
    """A stage's variables: depots in each region, "at least this level", and equipment.

    A fraction of a depot that is barred from one site just moves to the next, so regions come first.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, sizes, price = problem, problem.sizes, problem.service.sale_price
        members, apart = _regions(problem)
        self._amounts = 1.0 * members[sizes.count :, :, None] * (sizes.capacity > 0)
        self._totals = {sign: [Total(sign * amount) for amount in self._amounts] for sign in (1, -1)}
        growth = np.abs(np.diff(sizes.cost, prepend=0))
        growth[:, 1] *= apart[: sizes.count]
        regions = np.abs(sizes.cost[:, 1]).mean() * apart[sizes.count :]
        by_level = np.broadcast_to(np.where(np.arange(sizes.levels) > 1, _SIZE, _SITE), growth.shape)
        kind = np.concatenate([[_REGION] * len(regions), by_level.ravel(), [_EQUIPMENT] * price.size]).astype(
            int
        )
        # Twice: now, and in any scenario.
        self._size = np.tile(np.concatenate([regions, growth.ravel(), price.ravel()]), 2) + 1e-9
        self._kind, self._count = np.append(kind, kind + len(_FIRST_GUESS)), len(kind)
        self._pseudo_costs = PseudoCosts(len(self._size))

    def _values(self, dual: Dual, stage: int) -> Floats:
        """Whole for the variables that the restrictions have settled."""
        place, restrictions = NOW if stage == NOW else dual.start.indices.index(stage), dual.restrictions
        shares, allowed = dual.choices.levels[place], restrictions.at(self._problem, stage)
        totals = np.tensordot(self._amounts, shares, 2)
        for variable in np.flatnonzero(np.abs(totals - totals.round()) > _INTEGRALITY).tolist():
            least, most = (
                sign * restrictions.least.get((stage, self._totals[sign][variable]), -np.inf)
                for sign in (1, -1)
            )
            totals[variable] = min(max(totals[variable], least), most)
        at_least = shares[:, ::-1].cumsum(axis=1)[:, ::-1] * (
            allowed.levels & (allowed.levels.cumsum(axis=1) > 1)
        )
        equipped = dual.choices.equipped[place] * (allowed.free_equipment & self._problem.service.for_sale)
        if stage != NOW:
            equipped *= ~restrictions.now.must_equip
        return np.concatenate([totals, at_least.ravel(), equipped.ravel()])

    def _rates(self) -> Floats:
        """[down or up, variable]: the rise per unit. An untried variable is like the others of its kind."""
        past, guess = self._pseudo_costs, np.tile(_FIRST_GUESS, 2)
        relative, tried = past.rise / self._size, past.tried
        # Part of any rise comes from the further steps, so untried kinds must be credited with it too.
        guess = guess * (relative.sum() + 0.1) / ((tried @ guess[self._kind]).sum() + 0.1)
        usual = [
            (np.bincount(self._kind, relative[up], len(guess)) + 2 * guess)
            / (np.bincount(self._kind, tried[up], len(guess)) + 2)
            for up in (0, 1)
        ]
        return np.asarray((past.rise + np.array(usual)[:, self._kind] * self._size) / (past.tried + 1))

    def choose(self, dual: Dual, in_scenarios: bool = True) -> Branch | None:
        now, rates, best, chosen = self._values(dual, NOW), self._rates().reshape(2, 2, -1), 0.0, None
        heavy = {stage: weight for stage, weight in dual.start.weights.items() if weight > _LEAST_WEIGHT}
        for stage, weight in {NOW: 1.0, **(heavy if in_scenarios else {})}.items():
            values = now if stage == NOW else self._values(dual, stage)
            part, (down, up) = values - np.floor(values), rates[:, int(stage != NOW)]
            # A later choice that merely follows the one now is settled by settling that.
            is_open = (np.minimum(part, 1 - part) > _INTEGRALITY) & (
                (stage == NOW) | (np.abs(values - now) > _INTEGRALITY)
            )
            score = is_open * (down * part + 1e-9) * (up * (1 - part) + 1e-9) * weight**2
            if score[variable := int(score.argmax())] > best:
                best, chosen = score[variable], Branch(stage, variable, float(values[variable]), weight)
        return chosen

    def learn(self, branch: Branch, up: int, rise: float) -> None:
        part, variable = branch.value % 1, branch.variable + self._count * (branch.stage != NOW)
        self._pseudo_costs.learn(variable, up, 1 - part if up else part, rise / branch.weight)

    def split(self, restrictions: Restrictions, branch: Branch, up: int) -> Restrictions:
        stage, variable, sign = branch.stage, branch.variable, 1 if up else -1
        if variable < len(self._amounts):
            return restrictions.requiring(stage, self._totals[sign][variable], np.ceil(sign * branch.value))
        allowed, variable = restrictions.at(self._problem, stage).copy(), variable - len(self._amounts)
        if variable < allowed.levels.size:
            site, level = divmod(variable, allowed.levels.shape[1])
            allowed.levels[site] &= (np.arange(allowed.levels.shape[1]) >= level) == up
        else:
            site, fleet = divmod(variable - allowed.levels.size, allowed.may_equip.shape[1])
            allowed.may_equip[site, fleet] = allowed.must_equip[site, fleet] = up
            allowed.levels[site, 0] &= not up
        return restrictions.allowing(stage, allowed)


def fix_by_reduced_costs(dual: Dual, cutoff: float) -> Restrictions:
    """Without the choices with which every plan costs `cutoff` or more."""
    now, slack = dual.restrictions.now.copy(), cutoff - dual.bound
    now.levels[:] &= dual.reduced_cost < slack
    opening, free = dual.reduced_cost[:, 1:].min(axis=1, keepdims=True), now.free_equipment
    now.may_equip[:] &= ~(
        free & (dual.equipment_reduced_cost > 0) & (opening + dual.equipment_reduced_cost >= slack)
    )
    now.must_equip[:] |= (
        free & (dual.equipment_reduced_cost < 0) & (opening - dual.equipment_reduced_cost >= slack)
    )
    return dual.restrictions.allowing(NOW, now)


def split_around(dual: Dual, restrictions: Restrictions) -> Iterator[tuple[float, Restrictions]]:
    """The relaxed solution's own plan, last, and a node for each first way to differ from it; with bounds."""
    now = restrictions.now.copy()
    levels = np.where(now.levels, dual.choices.levels[NOW], -1).argmax(axis=1)
    for site in np.flatnonzero(now.levels.sum(axis=1) > 1):
        other = now.copy()
        other.levels[site, levels[site]] = False
        now.levels[site] = np.arange(now.levels.shape[1]) == levels[site]
        yield (
            dual.bound + dual.reduced_cost[site, other.levels[site]].min(),
            restrictions.allowing(NOW, other),
        )
    for piece in zip(*np.nonzero(now.free_equipment), strict=True):
        other, bought = now.copy(), dual.choices.equipped[NOW][piece] > 0.5
        now.may_equip[piece] = now.must_equip[piece] = bought
        other.may_equip[piece] = other.must_equip[piece] = not bought
        loss = dual.equipment_reduced_cost[piece] * (-1 if bought else 1)
        yield dual.bound + max(loss, 0), restrictions.allowing(NOW, other)
    yield dual.bound, restrictions.allowing(NOW, now)
