"""Improved scenario addition, with a search for plans on one core and the proof on the other."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial

import numpy as np

from railsite.depots.costing.screening import Costing, Layer
from railsite.depots.master.relaxation import Master
from railsite.depots.master.tree import Tree
from railsite.depots.methods.by_prices import PriceSearch
from railsite.depots.methods.candidates import Candidate, Screen
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.opening import improve_for, likely_costs, open_with_greedy
from railsite.depots.methods.polish import polish
from railsite.depots.prices.ascent import FINEST_GAP, is_large, pays_off
from railsite.depots.prices.bounds import PlanBound
from railsite.depots.prices.loading import start_loading
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

_RIVALS = 8
_NEAR_BOUND = 0.003  # plans are sought among the levels that raise a bound by less than this share
_ROUND_WORK = 1.5e6  # about half a second; after each round the two threads share what they found


class ScenarioAddition:
    def __init__(
        self, space: Workspace, incumbent: Incumbent, start: Layout | None, suspects: Sequence[int] = ()
    ) -> None:
        self._space, self._incumbent, self._has_start = space, incumbent, start is not None
        self._everything = space.problem.domain
        self._first = open_with_greedy(space, incumbent, start)
        self._screen = Screen(
            space,
            incumbent,
            [*suspects, *np.argsort(-likely_costs(self._first), kind="stable")[:12].tolist()],
        )
        self._active: list[int] = []  # the scenarios in the master
        self._bounds: list[PlanBound] = []
        self._polished: Costing | None = None

    def run(self) -> None:
        if not self._incumbent.done:
            (self._search_by_prices if pays_off(self._space.problem) else self._open)()
        while not self._incumbent.done and self._branch():
            pass
        best, self._incumbent.suspects = self._incumbent.costing, self._active
        if best is not None and not pays_off(self._space.problem):
            # The last layer: the recovery MIP for the few scenarios that decide the cost.
            best.settle_worst(self._space, Layer.OPTIMISED, work=_ROUND_WORK / 2)
            self._incumbent.offer(best)

    @property
    def _plan(self) -> Layout:
        return (self._incumbent.costing or self._first).plan

    def _first_candidates(self) -> list[Candidate]:
        plan = self._first.plan
        improved = improve_for(self._space.alone(), self._screen.suspects[0], plan)
        plans = [plan, improved] if self._has_start and improved.key != plan.key else [improved]
        return list(map(self._screen.glance, plans))

    def _open(self) -> None:
        self._screen.confirm(self._first_candidates())
        self._space.monitor.report("Improving the plan and its proof")
        self._active = self._screen.suspects[:1]
        self._incumbent.take_a_break()

    def _search_by_prices(self) -> None:
        """One core betters the first plan while the other bounds the scenarios likeliest to be worst."""
        incumbent, likeliest = self._incumbent, self._screen.suspects[:_RIVALS]
        search = PriceSearch(self._space, incumbent, self._screen)

        def first_candidates() -> tuple[list[Candidate], Costing]:
            candidates = self._first_candidates()
            # While the steps are compiled, there is time to cost a plan in case the solve is stopped first.
            reserve, space = Costing(self._space.problem, candidates[-1].costing.plan), self._space.alone()
            if start_loading().is_compiling:
                reserve.settle_worst(space, Layer.SEARCHED)
            return candidates, reserve

        candidates, reserve = self._space.both(first_candidates, partial(search.weigh, likeliest))[0]
        if self._space.monitor.should_stop():
            incumbent.offer(reserve)
        self._space.monitor.report("Improving the plan and its proof")
        if self._has_start or is_large(self._space.problem):  # it may do as it is
            self._screen.confirm(candidates[:1])
        search.round_off(candidates)
        incumbent.take_a_break()
        if incumbent.gap >= FINEST_GAP:
            search.branch()
        self._active = list(
            dict.fromkeys([*search.weighty[:3], *([incumbent.costing.worst] if incumbent.costing else [])])
        )
        self._bounds += [] if incumbent.done else search.plan_bounds()

    def _polish(self) -> None:
        """While a proof is far off, a better plan is the quicker way to it: search around the best."""
        incumbent, screen = self._incumbent, self._screen
        while (best := incumbent.costing) is not None and best is not self._polished and not incumbent.done:
            if incumbent.cutoff - incumbent.bound < 2 * _NEAR_BOUND * abs(incumbent.bound):
                return
            self._polished = best
            rivals = list(dict.fromkeys([*best.dearest(_RIVALS), *screen.suspects[:_RIVALS]]))
            found = self._space.map(partial(polish, self._space.alone(), best, rivals), [0, 1])
            new = {plan.key: plan for plan in found if plan.key != best.plan.key}
            screen.confirm(self._space.map(screen.glance, new.values()))

    def _domain(self, cutoff: float) -> Domain:
        """The levels that a plan costing less than `cutoff` can have."""
        domain = self._everything
        for bound in 2 * self._bounds if cutoff < np.inf else []:  # each narrowing sharpens the others
            domain = bound.narrow(domain, cutoff)
            if domain.is_empty:
                break
        return domain

    def _search_domain(self, fallback: Domain) -> Domain:
        """Where good plans are likeliest: near the bound, and near the best plan."""
        best, bound = self._incumbent.costing, self._incumbent.bound
        nearby = (self._domain(bound + 2**step * _NEAR_BOUND * abs(bound)) for step in range(4))
        domain = next((domain for domain in nearby if not domain.is_empty), fallback)
        return (
            domain.including(best.plan, {index: best.layout(index) for index in self._active})
            if best
            else domain
        )

    def _branch(self) -> bool:
        """Search the master until the gap is closed. True if it must be built anew before that."""
        space, incumbent = self._space, self._incumbent
        proof_limit = incumbent.cutoff
        proof_domain = self._domain(proof_limit)
        if proof_domain.is_empty:
            incumbent.prove(proof_limit)
        if incumbent.done:
            return False
        with ExitStack() as masters:

            def plant(domain: Domain) -> Tree:
                master = Master(
                    space.problem,
                    space.solver,
                    self._active,
                    domain,
                    space.problem.depots_per_fleet(self._plan),
                )
                return Tree(masters.enter_context(master), space.monitor)

            proof, search = plant(proof_domain), plant(self._search_domain(proof_domain))
            while True:
                proof.cutoff = min(proof.cutoff, incumbent.cutoff)
                search.cutoff = min(search.cutoff, incumbent.cutoff_for(incumbent.cost, share=0.1))
                # A tree that fell behind catches up while the other takes its next step.
                until = max(proof.master.work, search.master.work) + _ROUND_WORK
                from_proof, from_search = space.map(partial(self._grow, until), [proof, search])
                incumbent.prove(min(proof.bound, proof_limit))
                candidates = self._screen.confirm(from_proof + from_search)
                if candidates:
                    self._polish()
                if incumbent.done:
                    return False
                # A plan that the master prices below the cutoff blocks the proof until its worst case is in.
                missing = [
                    c.worst
                    for c in candidates
                    if c.master_cost < incumbent.cutoff and c.worst not in self._active
                ]
                if proof.finished and not missing:
                    return False
                if missing or self._is_too_wide(proof, proof_limit):
                    self._bounds += [t.master.plan_bound(t.root) for t in (proof, search) if t.root]
                    self._active += missing[:1]
                    return True

    def _is_too_wide(self, proof: Tree, planted_for: float) -> bool:
        """Whether better plans have left so little to prove that a new, narrower master is quicker."""
        if proof.root is None:
            return False
        return self._incumbent.cutoff - proof.root.objective < (planted_for - proof.root.objective) / 4

    def _grow(self, until: float, tree: Tree) -> list[Candidate]:
        master = tree.master
        return [
            self._screen.glance(
                master.first.layout(found.values), master.recoveries(found.values), found.objective
            )
            for found in tree.search(until - master.work, pause_root=True)
        ]
