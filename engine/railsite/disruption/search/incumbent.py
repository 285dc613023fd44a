"""The best plan so far, and the quick searches that cost and improve plans."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.disruption.problem.general_form import Arrays, FirstStage
from railsite.disruption.search.allocation import rebalance
from railsite.disruption.search.recovery import Repair
from railsite.progress import Monitor


@dataclass(frozen=True, eq=False)
class Costed:
    """A plan with late openings for each scenario, and what each scenario then costs in all."""

    plan: FirstStage
    late: tuple[Bools, ...]
    totals: Floats
    proven: tuple[bool, ...] = ()  # per scenario, once solved on its own: whether its openings are the best

    @property
    def cost(self) -> float:
        return float(self.totals.max())


class Incumbent:
    def __init__(self, problem: Arrays, monitor: Monitor) -> None:
        self._problem, self._monitor = problem, monitor
        self._late = [np.zeros(len(stage.sites), dtype=bool) for stage in problem.stages]
        self._must_reach = (
            np.empty((0, len(problem.sites)), bool) if problem.recovery else problem.must_reach()
        )
        self._scale_cost = 0.0
        self._improved: dict[bytes, Costed] = {}
        self.accept(self.evaluate(problem.unallocated(self.covering(problem.required))))

    @property
    def cost(self) -> float:
        return self.best.cost

    def take_scale(self) -> float:
        """The cost by which a model scales its money."""
        self._scale_cost = self.cost
        return self.cost

    @property
    def is_off_scale(self) -> bool:
        """Whether the cost has since fallen so far that the solver's tolerances would blur a proof."""
        return self.cost < self._scale_cost / 20

    def accept(self, costed: Costed) -> None:
        self.best = costed
        sites = np.flatnonzero(self.best.plan.is_open)
        self._monitor.report(
            cost=self.cost, depots=tuple((self._problem.sites[site], None) for site in sites)
        )

    def covering(self, is_open: Bools) -> Bools:
        """Without recovery, add cheap sites until nobody is stranded in any scenario."""
        problem, is_open = self._problem, is_open.copy()
        links = self._must_reach
        while len(links := links[~links[:, is_open].any(axis=1)]):
            is_open[(links.sum(axis=0) / (problem.opening + 1e-9)).argmax()] = True
        return is_open

    def evaluate(self, plan: FirstStage, hints: Mapping[int, Bools] | None = None) -> Costed:
        """`hints` are late openings to start from, by scenario. The others start from their last."""
        problem = self._problem
        totals = np.full(len(problem.stages), problem.first_cost(plan))
        for number, stage in enumerate(problem.stages):
            repair = Repair.of(stage, plan, problem.recovery)
            self._late[number] = repair.search((hints or {}).get(number, self._late[number]))
            totals[number] += repair.cost(self._late[number])
        return Costed(plan, tuple(self._late), totals)

    def offer(self, plan: FirstStage, hints: Mapping[int, Bools] | None = None) -> Costed:
        costed = self.evaluate(plan, hints)
        if costed.cost < self.cost:
            self.accept(costed)
        return costed

    def improve(self, plan: FirstStage, hints: Mapping[int, Bools] | None = None) -> Costed:
        """Keep the plan's sites; choose allocations and late openings in turn while that helps."""
        costed = self.offer(plan, hints)
        while self._problem.recovery and plan.is_open.any() and not self._monitor.should_stop():
            plan = rebalance(self._problem, costed.plan, costed.late)
            if np.array_equal(plan.allocation, costed.plan.allocation):
                break
            earlier, costed = costed, self.offer(plan)
            if costed.cost > earlier.cost * (1 - 1e-3):
                break
        return costed

    def improve_once(self, plan: FirstStage, hints: Mapping[int, Bools]) -> Costed:
        """As `improve`, but sites that were tried before give their earlier answer."""
        key = plan.is_open.tobytes()
        if key not in self._improved:
            self._improved[key] = self.improve(plan, hints)
        return self._improved[key]

    def _promise(self, is_open: Bools) -> Floats:
        """Per site, a rough worst case with that site added: each customer pays for its nearest site."""
        problem = self._problem
        totals = np.tile(problem.opening + problem.opening[is_open].sum(), (len(problem.stages), 1))
        for row, stage, opened in zip(totals, problem.stages, self.best.late, strict=True):
            late = opened & ~is_open[stage.sites]
            now = stage.late[:, late | is_open[stage.sites]].min(axis=1, initial=np.inf)
            now = np.minimum(np.minimum(now, stage.unserved), self.cost)
            row += stage.lost + stage.lost @ is_open + stage.opening[late].sum() + now.sum()
            row[stage.sites] -= np.maximum(now[:, None] - stage.late, 0).sum(axis=0)
            row[stage.sites[late]] -= stage.opening[late]
        return np.where(is_open, np.inf, totals.max(axis=0) + 0.2 * totals.mean(axis=0))

    def _try_sites(self, is_open: Bools) -> bool:
        """Whether these sites lead to a better plan."""
        before = self.cost
        self.improve_once(self._problem.unallocated(self.covering(is_open)), {})
        return self.cost < before

    def move_sites(self, done: Callable[[], bool]) -> None:
        """Add a site, or drop or replace one, while that helps."""
        numbers, failures, turn = np.arange(len(self._problem.sites)), 0, 0
        while not done():
            is_open = self.best.plan.is_open
            leaving = [-1, *np.flatnonzero(is_open & ~self._problem.required)]
            if failures >= len(leaving):
                return
            site = leaving[turn % len(leaving)]
            kept = is_open & (numbers != site)
            promise = np.where(is_open, np.inf, self._promise(kept))
            trials = [kept | (numbers == new) for new in np.argsort(promise)[:1] if promise[new] < np.inf]
            if any(self._try_sites(trial) for trial in [*trials, kept] if not done()):
                failures = 0
            else:
                failures, turn = failures + 1, turn + 1
