"""What a roadmap picks from: a plan, and its best later changes in each line plan."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.costing.recovery import Recovery, SecondStage
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.progress import OPTIMAL_GAP, Monitor
from railsite.roadmap.problem.forecast import without_most_depots

_MOST_WORK = 1e8  # in the master's measure, which is the same on every run: some seconds
_FEWEST_ARCS_TO_DIVE = 20_000  # below this, the MIP is done before the dive's compiled kernel has loaded


@dataclass(frozen=True, eq=False)
class Menu:
    """Prices are annuities, in the problem's money unit, with the surcharge on what goes beyond `plan`."""

    plan: Layout
    allowed: Bools  # [site, level]
    may_buy: Bools  # [site, fleet]
    level_price: Floats  # [site, level]: of all that it takes to get there from today
    equipment_price: Floats  # [site, fleet]
    allowed_first: Bools  # `allowed`, less what the planner's rules bar now
    is_proven: bool  # whether its later changes are known to be the best

    @property
    def everything(self) -> Layout:
        """It has room for whatever any choice from the menu has room for."""
        levels = self.allowed.shape[1] - 1 - self.allowed[:, ::-1].argmax(axis=1)
        return Layout(levels, self.may_buy)


def build_menu(space: Workspace, plan: Layout, exact: bool) -> Menu:
    """Unless `exact`, the search for the best later changes does a limited amount of work."""
    problem, sizes, work = space.problem, space.problem.sizes, np.inf if exact else _MOST_WORK
    found = space.map(lambda index: _best_changes(space, index, plan, work), _distinct_line_plans(problem))
    layouts = [plan, *(recovery.layout for recovery in found if recovery.routing)]
    levels, level = np.array([layout.levels for layout in layouts]), np.arange(sizes.levels)
    allowed = (level <= np.maximum(levels.max(axis=0), sizes.existing)[:, None]) & ~sizes.forbidden[:, None]
    allowed[:, 0] = (levels.min(axis=0) == 0) | (sizes.existing == 0)
    may_buy = np.any([layout.bought for layout in layouts], axis=0)
    surcharge = np.where(plan.bought, 1.0, problem.scenarios.factors[0, 0])
    rounding = OPTIMAL_GAP * problem.facility_cost(plan)  # the later changes alone may cost nothing
    return Menu(
        plan,
        allowed,
        may_buy,
        _level_prices(problem, plan),
        problem.service.sale_price * surcharge,
        allowed & problem.domain.now,
        all(each.is_best or each.cost - each.bound <= rounding for each in found),
    )


def _distinct_line_plans(problem: Problem) -> list[int]:
    """A future in which nothing changes has the very lines of the step before it."""
    arrays = zip(problem.route, problem.scenarios.stock, problem.scenarios.visits, strict=True)
    return list(
        {b"".join(part.tobytes() for part in own): index for index, own in enumerate(arrays)}.values()
    )


def _best_changes(space: Workspace, line_plan: int, plan: Layout, work: float) -> Recovery:
    def solved(problem: Problem) -> Recovery:
        stage = SecondStage(problem, space.solver, space.monitor, line_plan, plan)
        dive = problem.scenario(line_plan).cost.size > _FEWEST_ARCS_TO_DIVE
        best = stage.optimise(stage.search(plan), work=work, dive=dive)
        if best.routing is None and space.monitor.should_stop():  # without one there may be no roadmap at all
            return SecondStage(problem, space.solver, Monitor(), line_plan, plan).search(plan)
        return best if best.routing else stage.optimise(best, work=0, dive=dive)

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
