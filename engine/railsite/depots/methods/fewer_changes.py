"""Among the plans within the gap, prefers one that changes less of what stands today."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from railsite.depots.answer.result import CLOSE_CALL
from railsite.depots.costing.routing import Router
from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.search import Search
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import repair
from railsite.depots.workspace import Workspace
from railsite.progress import Monitor
from railsite.wording import listing

_PROBES = {False: 3, True: 8}  # scenarios in which a plan is tried first: for the worst case, and the mean
_MOST_COSTINGS = {False: 6, True: 2}  # in all scenarios
_MOST_WORK = 1_000_000  # rounds of the closer proof × lines × sites × scenarios that the search holds
_HELD_FOR_THE_WORST = 4  # as a rule
_MOST_REVERSALS, _ROUNDS_A_REVERSAL = 4, 8
_CLOSEST_PROOF = 0.1  # as a share of the gap


def prefer_what_exists(
    space: Workspace, incumbent: Incumbent, go_on: Callable[[int], None], known: Sequence[Costing] = ()
) -> list[str]:
    """After a finished search, swaps the incumbent's plan for a simpler one that its bound also proves.

    `go_on` continues the search for so many rounds. `known` are plans that have been costed already.
    Returns a note if a plan that changes less is as near, but is not proven so.
    """
    problem, best = space.problem, incumbent.costing
    applies = problem.terms.prefers_what_exists and problem.sizes.existing.any() and incumbent.gap > 1e-6
    if not applies or best is None or incumbent.bound < incumbent.cutoff or space.monitor.should_stop():
        return []
    within = incumbent.cost / (1 - min(incumbent.gap, 0.5))
    found = [best, *(each for each in known if incumbent.cost_of(each) <= within)]
    found += _simpler_plans(space, incumbent, best, within)
    if not incumbent.expected:  # for which even a short search takes seconds
        found += _searched_reversals(
            space, min(found, key=lambda each: _upheaval(problem, each.plan)), within
        )

    def simplest(bound: float) -> Costing:
        proven = [each for each in found if incumbent.cutoff_for(incumbent.cost_of(each)) <= bound] or [best]
        return min(proven, key=lambda each: (_upheaval(problem, each.plan), incumbent.cost_of(each)))

    provable = simplest(incumbent.cutoff_for(incumbent.cost, _CLOSEST_PROOF))
    _prove(problem, incumbent, incumbent.cutoff_for(incumbent.cost_of(provable)), go_on)
    found.append(incumbent.costing or best)
    wanted, chosen = simplest(incumbent.cost), simplest(incumbent.bound)
    incumbent.costing, incumbent.cost = chosen, incumbent.cost_of(chosen)
    if _upheaval(problem, wanted.plan) >= _upheaval(problem, chosen.plan):
        return []
    return [_close_call(problem, chosen.plan, wanted.plan, incumbent.cost_of(wanted) - incumbent.cost)]


def _prove(problem: Problem, incumbent: Incumbent, bound: float, go_on: Callable[[int], None]) -> None:
    """Raises the incumbent's bound towards `bound`, limited by work so that the clock decides nothing."""
    if incumbent.bound >= bound:
        return
    held = len(problem.scenarios) if incumbent.expected else _HELD_FOR_THE_WORST
    asked, incumbent.gap = incumbent.gap, 1 - bound / incumbent.cost
    go_on(max(_MOST_WORK // (problem.route.shape[1] * problem.sizes.count * held), 1))
    incumbent.gap = asked


def _upheaval(problem: Problem, plan: Layout) -> tuple[int, int]:
    """Depots opened or closed count first; then roads and pieces of equipment added."""
    sizes, site = problem.sizes, np.arange(problem.sizes.count)
    added = np.maximum(sizes.roads[site, plan.levels] - sizes.roads[site, sizes.existing], 0).sum()
    return int((plan.is_open != (sizes.existing > 0)).sum()), int(added + plan.bought.sum())


def _close_call(problem: Problem, chosen: Layout, simpler: Layout, extra: float) -> str:
    def difference(site: int) -> str:
        name, roads = problem.site_name(site), problem.sizes.size[site, simpler.levels[site]]
        if chosen.is_open[site] != simpler.is_open[site]:
            return f"{'with' if simpler.is_open[site] else 'without'} the depot at {name}"
        if chosen.levels[site] != simpler.levels[site]:
            return f"with {problem.terms.size(roads)} at {name}"
        return f"with other equipment at {name}"

    sites = np.flatnonzero((chosen.levels != simpler.levels) | (chosen.bought != simpler.bought).any(axis=1))
    return (
        f"{CLOSE_CALL}, {listing([difference(site) for site in sites.tolist()])}, costs at most "
        f"{problem.terms.money(np.ceil(extra * problem.money_unit))} a year more. That is less than the gap."
    )


def _simpler_plans(space: Workspace, incumbent: Incumbent, best: Costing, within: float) -> list[Costing]:
    """A descent on upheaval. Each plan costs at most `within`, and changes less than the one before."""
    problem, found, costings = space.problem, [best], 0
    tried = {best.plan.key}
    with ExitStack() as stack:
        probe = _Probe(space, stack, best, incumbent.expected)
        while True:
            current = found[-1]
            trials = [plan for plan in _steps_back(problem, current.plan) if plan.key not in tried]
            tried |= {plan.key for plan in trials}
            estimates = {plan.key: probe.estimate(plan, within) for plan in trials}
            hopeful = [plan for plan in trials if estimates[plan.key] <= within]
            hopeful.sort(key=lambda plan: (_upheaval(problem, plan), estimates[plan.key]))
            # What the bound already covers goes first: it is a gain whatever follows.
            for plan in sorted(
                hopeful, key=lambda plan: incumbent.cutoff_for(estimates[plan.key]) > incumbent.bound
            ):
                if costings == _MOST_COSTINGS[incumbent.expected] or space.monitor.should_stop():
                    return found[1:]
                costing, costings = probe.costing(plan, within), costings + 1
                if incumbent.cost_of(costing) <= within:
                    found.append(costing)
                    break
            else:
                return found[1:]


def _searched_reversals(space: Workspace, current: Costing, within: float) -> Iterator[Costing]:
    """Undoes each opening and closure by a short search, which also finds where roads and fleets then go."""
    problem, stands = space.problem, space.problem.sizes.existing > 0
    for site in np.flatnonzero(current.plan.is_open != stands)[:_MOST_REVERSALS]:
        if current.plan.is_open[site] == stands[site] or space.monitor.should_stop():
            continue
        held = (current.plan.is_open == stands) & stands | (np.arange(len(stands)) == site)
        now = problem.domain.now & (
            ((np.arange(problem.sizes.levels) > 0) == stands[:, None]) | ~held[:, None]
        )
        if not now.any(axis=1).all():
            continue  # a rule asks for the change
        # A monitor of its own, as these bounds are not the run's.
        narrowed = replace(
            space,
            problem=replace(problem, restricted_to=replace(problem.domain, now=now)),
            monitor=Monitor(space.monitor.remaining, cancelled=space.monitor.cancelled),
        )
        search = Search(narrowed, trial := Incumbent(narrowed, False, 0.0))
        for _ in range(_ROUNDS_A_REVERSAL):
            search.run(rounds=1)
            if trial.cost <= within or trial.bound > within or trial.done:
                break
        if trial.costing and trial.cost <= within:
            yield (current := trial.costing)


def _steps_back(problem: Problem, plan: Layout) -> Iterator[Layout]:
    """Valid plans that undo one change, perhaps with the roads and fleets moving to another depot."""
    sizes, roads = problem.sizes, problem.sizes.size_of(plan.levels).astype(int)
    today = sizes.size_of(sizes.existing).astype(int)
    grown, closed = np.flatnonzero(roads > today).tolist(), np.flatnonzero(roads < today).tolist()
    moves: list[dict[int, int]] = [{site: today[site]} for site in (*grown, *closed)]
    moves += [{site: roads[site] - 1} for site in grown]
    moves += [
        {site: max(roads[site] - today[kept], today[site]), kept: today[kept]}
        for site in grown
        for kept in closed
    ]
    moves += [
        {new: 0, other: max(roads[other] + roads[new], today[other])}
        for new in grown
        for other in np.flatnonzero(today + roads).tolist()
        if not today[new] and other != new
    ]
    layouts = [
        Layout(plan.levels, plan.bought & (np.arange(plan.bought.size) != piece).reshape(plan.bought.shape))
        for piece in np.flatnonzero(plan.bought)
    ]
    for move in moves:
        levels, (giver, *takers) = plan.levels.copy(), move
        levels[list(move)] = [np.abs(sizes.size[site] - count).argmin() for site, count in move.items()]
        layouts.append(Layout(levels, plan.bought))
        if takers and plan.bought.size:
            bought = plan.bought.copy()
            bought[takers] |= problem.service.equipped(plan)[giver]
            layouts.append(Layout(levels, bought))
    distinct = {each.key: each for each in (problem.now.layout(each.levels, each.bought) for each in layouts)}
    upheaval = _upheaval(problem, plan)
    return (
        each
        for each in distinct.values()
        if _upheaval(problem, each) < upheaval and problem.rules.allow(each)
    )


class _Probe:
    """Costs plans near `best`, starting from its recoveries."""

    def __init__(self, space: Workspace, stack: ExitStack, best: Costing, expected: bool) -> None:
        self._space, self._best, self._expected = space, best, expected
        order, count = np.argsort(-best.upper, kind="stable"), _PROBES[expected]
        chosen = np.array_split(order, min(count, len(order))) if expected else order[:count, None]
        self._indices = [int(group[len(group) // 2]) for group in chosen]
        self._weights = np.array([space.problem.scenarios.probability[group].sum() for group in chosen])
        self._routers = {
            index: stack.enter_context(Router(space.problem, space.solver, index, best.plan))
            for index in self._indices
        }

    def _recoveries(self, plan: Layout, index: int) -> list[Layout]:
        """The best plan's final depots, where they can be reached; and this plan with its later changes."""
        problem, old, final = self._space.problem, self._best.plan, self._best.layout(index)
        stage, changed = problem.later(plan, index), final.levels != old.levels
        levels = np.where(changed, np.maximum(final.levels, plan.levels) * final.is_open, plan.levels)
        layouts = (
            stage.layout(final.levels, final.bought),
            repair(problem, stage.layout(levels, final.bought & ~old.bought), stage),
        )
        return [
            each
            for each in layouts
            if stage.cost(each) < np.inf and (problem.rules.totals(each.levels) >= stage.least).all()
        ]

    def _second_stage(self, plan: Layout, index: int) -> tuple[float, Layout | None]:
        stage, least, best = self._space.problem.later(plan, index), np.inf, None
        for layout in self._recoveries(plan, index):
            routing = self._routers[index].route(layout, self._space.monitor)
            if routing and (cost := stage.cost(layout) + routing.cost) < least:
                least, best = cost, layout
        return least, best

    def estimate(self, plan: Layout, cutoff: float) -> float:
        best, facility_cost = self._best, self._space.problem.facility_cost(plan)
        costs = []
        for index in self._indices:
            costs.append(facility_cost + self._second_stage(plan, index)[0])
            if costs[-1] == np.inf or (costs[-1] > cutoff and not self._expected):
                return np.inf
        if not self._expected:
            return max(costs)
        return best.mean(best.upper) + float(
            self._weights @ (costs - best.upper[self._indices] - best.facility_cost)
        )

    def costing(self, plan: Layout, cutoff: float) -> Costing:
        space, costing = self._space, Costing(self._space.problem, plan)
        hints = {index: layout for index in self._indices if (layout := self._second_stage(plan, index)[1])}
        costing.evaluate(space, self._indices, Layer.SEARCHED, hints)
        if not self._expected:
            costing.screen_worst(space, Layer.SEARCHED, cutoff=cutoff)
            return costing
        rest = sorted(set(range(len(costing.upper))) - set(self._indices))
        for choice in (0, -1):
            hints = {index: layouts[choice] for index in rest if (layouts := self._recoveries(plan, index))}
            costing.evaluate(space, rest, Layer.ROUTED, hints)
        return costing
