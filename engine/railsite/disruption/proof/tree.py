"""Branch and cut over the master LP, adding a scenario whenever it is the worst for a plan."""

import math
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.disruption.problem.general_form import Arrays
from railsite.disruption.proof.branching import Branching, is_whole
from railsite.disruption.proof.master import Master
from railsite.disruption.search.incumbent import Costed, Incumbent
from railsite.progress import SEARCH_GAP, Monitor
from railsite.solver import Solver
from railsite.solver.tree import OpenNodes

_SLACK_SHARE = 0.3
_MOST_CHECKED = 32
# Looking for plans takes several times as long as a small LP, so most later nodes go without.
_EARLY_NODES, _CHEAP_ROWS, _PLAN_PERIOD = 30, 1500, 5


@dataclass(frozen=True)
class _Node:
    bound: float
    fixed: tuple[tuple[int, int], ...] = ()  # (variable, value); the last one made this node
    moved: float = 0.0  # how far that variable was from its value


class Tree:
    """Bounds are in the master's money."""

    def __init__(
        self, problem: Arrays, incumbent: Incumbent, solver: Solver, monitor: Monitor, gap: float
    ) -> None:
        self._incumbent, self._monitor = incumbent, monitor
        self._gap = max(gap * (1 - 1e-6), SEARCH_GAP / 2)
        self._master = master = Master(problem, solver, incumbent.take_scale())
        self._lower, self._upper = master.lp.lower, master.lp.upper
        self._open: OpenNodes[_Node] = OpenNodes()
        self._visited = 0
        self._branching = Branching(master)
        self._add_worst(incumbent.best, -math.inf)

    @property
    def _cutoff(self) -> float:
        return self._incumbent.cost * self._master.scale * (1 - self._gap)

    def search(self) -> None:
        """Returns when the gap is proven, the monitor says stop, or money needs a new scale."""
        self._open.add(0.0, _Node(0.0))
        try:
            while self._open and not self._monitor.should_stop() and not self._incumbent.is_off_scale:
                children = self._explore(self._open.take()[1])
                for child in reversed(children):
                    self._open.add_next(child.bound, child)
                if not children:
                    self._report(math.inf)
        finally:
            self._master.lp.close()

    def _report(self, current: float) -> None:
        if self._incumbent.is_off_scale:
            return
        lowest = min(current, self._open.bound)
        bound = min(lowest / self._master.scale, self._incumbent.cost)
        if bound > self._monitor.lower_bound + 1e-4 * bound or (not self._open and current == math.inf):
            self._monitor.report(lower_bound=bound)

    def _close(self, bound: float) -> list[_Node]:
        self._open.close(bound)
        return []

    def _add_worst(self, costed: Costed, bound: float) -> bool:
        worst = int(costed.totals.argmax())
        if worst in self._master.blocks or costed.cost * self._master.scale <= bound:
            return False
        self._master.add_scenario(worst, costed.plan, costed.late[worst])
        return True

    def _add_understated(self, costed: Costed) -> bool:
        """Half-open sites shift the risk to scenarios that no whole plan fears: add the worst of those."""
        master = self._master
        outside = [int(number) for number in np.argsort(-costed.totals) if number not in master.blocks]
        excess = {number: master.estimate(number, costed.late[number]) for number in outside[:_MOST_CHECKED]}
        worst = max(excess, key=excess.__getitem__, default=None)
        if worst is None or excess[worst] <= max(self._cutoff - master.lp.objective, 0) + 1e-3:
            return False
        master.add_scenario(worst, costed.plan, costed.late[worst])
        return True

    def _relax(self, bound: float, exactly: bool) -> tuple[float, bool]:
        """Add cuts and links until the LP stands. Returns the bound, and whether the node is still open."""
        master = self._master
        while True:
            status = master.lp.solve(self._monitor)
            if status != "solved":
                return (math.inf if status == "infeasible" else bound), False
            proven, _, missed = master.site_bounds()
            self._report(bound := max(bound, proven))
            if bound >= self._cutoff:
                return bound, False
            # Far below the cutoff, branching raises the bound faster than the last few cuts do.
            slack = 0.0 if exactly else _SLACK_SHARE * (self._cutoff - master.lp.objective)
            if master.lp.objective >= self._cutoff:
                if not master.add_links(missed, 0):
                    return master.lp.objective, False
            elif not (master.add_cuts(slack) | master.add_links(missed, slack)):
                return bound, True

    def _explore(self, node: _Node) -> list[_Node]:
        if node.bound >= self._cutoff:
            return self._close(node.bound)
        master, incumbent, bound = self._master, self._incumbent, node.bound
        lower, upper = self._lower.copy(), self._upper.copy()
        for each, side in node.fixed:
            lower[each] = upper[each] = side
        master.lp.drop_idle_rows()
        master.lp.set_bounds(lower, upper)
        self._visited += 1
        is_cheap = self._visited > _EARLY_NODES and len(master.lp.duals) < _CHEAP_ROWS
        exactly, looks_for_plans = False, not is_cheap or self._visited % _PLAN_PERIOD == 0
        while True:
            bound, is_open = self._relax(bound, exactly)
            if not is_open:
                self._learn(node, bound)
                return self._close(bound)
            branch = self._branching.choose()
            if branch is not None and not looks_for_plans:
                break
            opened = master.lp.values[master.opened]
            plan, hints = master.rounded(incumbent.covering(_most_open(opened)))
            costed = incumbent.improve_once(plan, hints)
            if self._add_understated(costed) or self._add_worst(costed, bound):
                continue
            if is_whole(opened) and self._add_worst(incumbent.improve(plan, hints), bound):
                continue
            if branch is not None or bound >= self._cutoff:
                break
            if self._add_worst(incumbent.offer(plan, hints), bound):
                continue
            if exactly:
                # The LP's own plan is whole and fully costed: only rounding lies between cost and bound.
                cost = incumbent.cost * master.scale
                return self._close(cost if cost <= bound * (1 + 1e-6) else bound)
            exactly = True
        self._learn(node, bound)
        if branch is None or bound >= self._cutoff:
            return self._close(bound)
        fixed, (variable, value) = node.fixed + self._settled_sites(), branch
        if variable in dict(fixed):
            return [_Node(bound, fixed)]
        self._branching.prepare(variable)
        return [_Node(bound, (*fixed, (variable, side)), abs(side - value)) for side in (1, 0)]

    def _settled_sites(self) -> tuple[tuple[int, int], ...]:
        """The sites whose other value would lift the bound past the cutoff."""
        master = self._master
        bound, price, _ = master.site_bounds()
        is_free = master.lp.lower[master.opened] < master.lp.upper[master.opened]
        settled = np.flatnonzero(is_free & (bound + np.abs(price) >= self._cutoff))
        self._close(bound + np.abs(price[settled]).min(initial=math.inf))
        return tuple((int(master.opened[site]), int(price[site] < 0)) for site in settled)

    def _learn(self, node: _Node, bound: float) -> None:
        if node.moved:
            self._branching.history.learn(*node.fixed[-1], node.moved, min(bound, self._cutoff) - node.bound)


def _most_open(opened: Floats) -> Bools:
    """As many sites as the LP opens in all."""
    is_open = np.zeros(len(opened), dtype=bool)
    is_open[np.argsort(-opened, kind="stable")[: round(opened.sum())]] = True
    return is_open
