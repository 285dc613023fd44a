"""Solves the roadmap's MIP: for the cheapest schedule, one that changes less, and runners-up."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from railsite.arrays import Floats
from railsite.depots.costing.routing import Routing
from railsite.depots.master.cuts import violated_cuts
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError
from railsite.progress import OPTIMAL_GAP, SEARCH_GAP
from railsite.roadmap.branching import BranchAndBound, Node
from railsite.roadmap.formulation import amount_changed, formulate
from railsite.roadmap.problem.forecast import route, todays_layout
from railsite.roadmap.problem.menu import Menu
from railsite.roadmap.problem.timeline import FIRST, TODAY, Period, Timeline
from railsite.solver import Solution

_ROUNDS_OF_CUTS, _STALL = 8, 2e-4
_SHARE_FOR_PROOF = 0.1  # of the gap, where a small tree can prove that; the rest may go to changing less


@dataclass(frozen=True, eq=False)
class Schedule:
    """The depots of each stage, and the flows of each period. `cost` is the expected present value."""

    layouts: list[Layout]
    routings: dict[Period, Routing]
    cost: float


@dataclass(frozen=True, eq=False)
class Alternative:
    """The best found that leaves one site as it is for now. `bound` is infinite if there is none."""

    first: Layout | None
    cost: float
    bound: float


def changed_sites(before: Layout, after: Layout) -> list[int]:
    return np.flatnonzero(
        (before.levels != after.levels) | (before.bought != after.bought).any(axis=1)
    ).tolist()


class Search:
    """Money is in the problem's unit. Use it in a `with` block."""

    def __init__(self, space: Workspace, timeline: Timeline, menu: Menu, gap: float) -> None:
        self._space, self._timeline, self._menu, self._gap = space, timeline, menu, gap
        today = todays_layout(space.problem)
        # Doing everything at once is the schedule in hand, should the MIP be stopped before it has one.
        self.best = self._costed([today, *[menu.everything] * (len(timeline.stages) - 1)])
        self.bound = self._before_changes = self._present_value(today, TODAY, self.best.routings)
        self._formulation = formulate(space.problem, timeline, menu)
        self._matrices = self._formulation.model.matrices()
        self._session = space.solver.open(self._matrices)
        self._whole = np.flatnonzero(self._matrices.integer)
        self._tree = BranchAndBound(self._session, self._whole, space.monitor)
        self._values: Floats | None = None

    def _costed(self, layouts: list[Layout]) -> Schedule:
        problem, routings = self._space.problem, {}
        for period in self._timeline.weights:
            routing = route(problem, self._space.solver, period.line_plan, layouts[period.stage])
            if routing is None:
                stopped = self._space.monitor.should_stop()
                raise NoPlanError(
                    "No depots were found that can take line plan "
                    f"{problem.scenarios.names[period.line_plan]}. "
                    + (
                        "The search was stopped too early."
                        if stopped
                        else "Allow more roads, sites or equipment."
                    )
                )
            routings[period] = routing
        cost = sum(self._present_value(layout, stage, routings) for stage, layout in enumerate(layouts))
        return Schedule(layouts, routings, cost)

    def _present_value(self, layout: Layout, stage: int, routings: dict[Period, Routing]) -> float:
        sizes, menu = self._space.problem.sizes, self._menu
        depots = (sizes.upkeep + menu.level_price)[np.arange(sizes.count), layout.levels].sum()
        depots += menu.equipment_price[layout.bought].sum()
        periods = self._timeline.periods_of(stage).items()
        return float(sum(weight * (depots + routings[period].cost) for period, weight in periods))

    def _root(self, first: Layout | None = None, sites: ArrayLike = ()) -> Node:
        """With these sites held as in `first` at the first stage."""
        lower, upper = (np.append(bounds, 0) for bounds in (self._matrices.lower, self._matrices.upper))
        if first is not None:
            own, held = self._formulation.stages[FIRST], np.asarray(sites)
            for bounds in (lower, upper):
                bounds[own.sizing.at_least[held]] = first.at_least(own.sizing.at_least.shape[1])[held]
                bounds[own.paid[held]] = first.bought[held]
        return Node(lower[self._whole], upper[self._whole])

    def _solve(self, root: Node, most: float = np.inf) -> Solution:
        """Its objective and bound are whole present values, like `most`."""
        cutoff = most - self._before_changes
        found = self._tree.search(root, _SHARE_FOR_PROOF * self._gap, cutoff)
        if found.status == "stopped":
            found = self._tree.finish(root, found, self._gap, cutoff)
        return replace(
            found, objective=self._before_changes + found.objective, bound=self._before_changes + found.bound
        )

    def _take(self, solution: Solution) -> None:
        self.best, self._values = self._costed(self._formulation.layouts(solution.values)), solution.values

    def _add_cuts(self) -> None:
        """The depot model's own, for as long as they lift the LP. They hold for every later search too."""
        problem, bound = self._space.problem, -np.inf
        for _ in range(_ROUNDS_OF_CUTS):
            relaxed = self._session.solve(relax=True, monitor=self._space.monitor)
            if not relaxed.found or relaxed.objective - bound < _STALL * relaxed.objective:
                return
            cuts = vstack(
                [violated_cuts(problem, each, relaxed.values) for each in self._formulation.blocks], "csr"
            )
            bound = relaxed.objective
            if cuts.shape[0]:
                self._session.add_rows(cuts, upper=0)

    def find_cheapest(self) -> None:
        if not self._formulation.stages:
            return
        self._add_cuts()
        solution = self._solve(self._root())
        if solution.objective < self.best.cost * (1 + OPTIMAL_GAP):
            self._take(solution)
        self.bound = min(max(self.bound, solution.bound), self.best.cost)

    @property
    def _limit(self) -> float:
        """The most that a schedule within the gap may cost."""
        return self.bound / (1 - min(self._gap, 0.5)) * (1 - OPTIMAL_GAP)

    def prefer_fewer_changes(self) -> None:
        """Spend the rest of the gap on changing less, now and in the end. This needs no proof."""
        limit = self._limit
        if self._values is None or limit <= self.best.cost:
            return
        changes = amount_changed(self._formulation, FIRST)
        for branch in self._timeline.branches:
            changes += branch.probability * amount_changed(self._formulation, branch.stages[-1])
        cost, room, session = self._matrices.cost, limit - self.bound, self._session
        budget = session.add_rows(csr_array(cost[None]), upper=limit - self._before_changes)
        penalised = cost + 2 * room * changes  # so that one change less outweighs all the room
        session.set_costs(np.arange(len(cost)), penalised)
        solution = self._tree.search(self._root(), 0, float(penalised @ self._values) - room / 10)
        session.set_costs(np.arange(len(cost)), cost)
        session.delete_rows(budget)
        if solution.found:
            self._take(solution)

    def prefer(self, first: Layout) -> bool:
        """Take the best schedule with these first changes, if it is within the gap."""
        sites = np.arange(len(first.levels))
        on_menu = (
            self._menu.allowed_first[sites, first.levels].all() and self._menu.may_buy[first.bought].all()
        )
        if not (self._formulation.stages and on_menu):
            return False
        most = max(self._limit, self.best.cost * (1 + SEARCH_GAP))
        if (solution := self._solve(self._root(first, sites), most)).found:
            self._take(solution)
        return solution.found

    def without_first_change(self, site: int) -> Alternative | None:
        """None if the search was stopped first."""
        solution = self._solve(self._root(self._formulation.today, [site]))
        if solution.status == "stopped":
            return None
        first = self._formulation.layouts(solution.values)[FIRST] if solution.found else None
        return Alternative(first, solution.objective, solution.bound)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._session.close()
