"""What a roadmap picks from: a plan, and its best later changes in each line plan."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.costing.recovery import Recovery, SecondStage
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.progress import Monitor
from railsite.roadmap.problem.forecast import without_most_depots


@dataclass(frozen=True, eq=False)
class Menu:
    """Prices are annuities, in the problem's money unit, with the surcharge on what goes beyond `plan`."""

    plan: Layout
    allowed: Bools  # [site, level]
    may_buy: Bools  # [site, fleet]
    level_price: Floats  # [site, level]: of all that it takes to get there from today
    equipment_price: Floats  # [site, fleet]
    allowed_first: Bools  # `allowed`, less what the planner's rules bar now

    @property
    def everything(self) -> Layout:
        """It has room for whatever any choice from the menu has room for."""
        levels = self.allowed.shape[1] - 1 - self.allowed[:, ::-1].argmax(axis=1)
        return Layout(levels, self.may_buy)


def build_menu(space: Workspace, plan: Layout) -> Menu:
    problem, sizes = space.problem, space.problem.sizes
    found = space.map(lambda index: _best_changes(space, index, plan), range(len(problem.scenarios)))
    layouts = [plan, *(recovery.layout for recovery in found if recovery.routing)]
    levels, level = np.array([layout.levels for layout in layouts]), np.arange(sizes.levels)
    allowed = (level <= np.maximum(levels.max(axis=0), sizes.existing)[:, None]) & ~sizes.forbidden[:, None]
    allowed[:, 0] = (levels.min(axis=0) == 0) | (sizes.existing == 0)
    may_buy = np.any([layout.bought for layout in layouts], axis=0)
    surcharge = np.where(plan.bought, 1.0, problem.scenarios.factors[0, 0])
    return Menu(
        plan,
        allowed,
        may_buy,
        _level_prices(problem, plan),
        problem.service.sale_price * surcharge,
        allowed & problem.domain.now,
    )


def _best_changes(space: Workspace, line_plan: int, plan: Layout) -> Recovery:
    def solved(problem: Problem) -> Recovery:
        searched = SecondStage(problem, space.solver, Monitor(), line_plan, plan).search(plan)
        return SecondStage(problem, space.solver, space.monitor, line_plan, plan).optimise(searched)

    best = solved(space.problem)
    if best.routing is None and space.problem.case.settings.max_depots:  # which does not apply on the way
        return solved(without_most_depots(space.problem))
    return best


def _level_prices(problem: Problem, plan: Layout) -> Floats:
    sizes, site = problem.sizes, np.arange(problem.sizes.count)
    planned, level = sizes.cost - sizes.upkeep, np.arange(sizes.levels)
    reached = np.maximum(plan.levels, sizes.existing)
    later = sizes.outlay @ problem.scenarios.factors[0]
    prices = np.where(level <= reached[:, None], planned, planned[site, reached, None] + later[site, reached])
    prices[:, 0] = np.where(plan.is_open, later[site, sizes.existing, 0], planned[:, 0])
    return prices
