"""Improved scenario addition, with a search for plans on one core and the proof on the other."""

from contextlib import ExitStack
from dataclasses import dataclass, field

import numpy as np

from railsite.arrays import Ints
from railsite.depots.bounds import Domain, PlanBound
from railsite.depots.incumbent import Incumbent
from railsite.depots.master import Master
from railsite.depots.opening import improve_for, likely_costs, open_with_greedy
from railsite.depots.screening import Costing, Layer
from railsite.depots.tree import Tree, TUNE
from railsite.depots.workspace import Workspace
import os, sys, time

def log(*a):
    if os.environ.get("RSLOG"): print(round(time.perf_counter()-T0,2), round(time.process_time(),2), *a, file=sys.stderr)
T0=time.perf_counter()

_SUSPECTS = 12
_ROUND_WORK = 2e6


@dataclass(frozen=True)
class _Candidate:
    """A plan costed in the suspect scenarios only. `cost` can only rise when the rest are screened."""

    costing: Costing
    worst: int
    cost: float
    master_cost: float = np.inf


class ScenarioAddition:
    def __init__(self, space: Workspace, incumbent: Incumbent) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._active: list[int] = []  # the scenarios in the master
        self._suspects: list[int] = []  # those that were among the dearest for some plan
        self._alone: dict[int, PlanBound | None] = {}
        self._bounds: list[PlanBound] = []
        self._everything = Domain(space.problem.sizes.allowed_now)
        self._depots = 1

    def run(self, start: Ints | None) -> None:
        space, incumbent = self._space, self._incumbent
        first = open_with_greedy(space, incumbent, start)
        self._depots = int(np.count_nonzero(first.plan))
        self._suspects = np.argsort(-likely_costs(first), kind="stable")[:_SUSPECTS].tolist()
        if incumbent.done:
            return
        self._open(first, improve=start is None)
        space.monitor.report("Improving the plan and its proof")
        self._plan_for_single_scenarios()
        while not incumbent.done and self._iterate():
            pass

    def _open(self, first: Costing, improve: bool) -> None:
        """One core betters and screens the first plan while the other bounds the likeliest scenario."""
        alone, likeliest = self._space.alone(), self._suspects[0]

        def screen() -> Costing:
            costing = Costing(self._problem, improve_for(alone, likeliest, first.plan) if improve else first.plan)
            costing.work_out(alone, self._suspects[:4], Layer.ROUTED)
            log("improved")
            costing.settle_worst(alone, Layer.SEARCHED)
            self._incumbent.announce(costing)
            return costing

        costing, bound = self._space.both(screen, lambda: self._bound_alone(likeliest))
        self._keep_bound(likeliest, bound)
        self._accept(costing)

    def _bound_alone(self, index: int) -> PlanBound | None:
        with Master(self._problem, self._space.solver, [index], self._everything, self._depots) as master:
            solution = master.relax(self._space.monitor)
            self._incumbent.announce_bound(solution.bound)
            return master.plan_bound(solution) if solution.found else None

    def _keep_bound(self, index: int, bound: PlanBound | None) -> None:
        self._alone[index] = bound
        if bound is not None:
            self._bounds.append(bound)
            self._incumbent.prove(bound.value(self._everything))
            log("  alone", index, bound.value(self._everything))

    def _bound_each_alone(self, indices: list[int]) -> None:
        """Quick, and it shows which levels each scenario's recovery can do without."""
        new = [index for index in indices if index not in self._alone]
        for index, bound in zip(new, self._space.map(self._bound_alone, new), strict=True):
            self._keep_bound(index, bound)

    def _accept(self, costing: Costing) -> None:
        self._incumbent.offer(costing)
        self._suspects = list(dict.fromkeys(costing.dearest(_SUSPECTS // 2) + self._suspects))[: 2 * _SUSPECTS]
        if self._incumbent.costing is not None:
            self._depots = int(np.count_nonzero(self._incumbent.costing.plan))
        log("  accept", round(costing.worst_cost,1), costing.worst, len(costing.recoveries), "gap", 1-self._incumbent.bound/self._incumbent.cost)

    def _plan_for_single_scenarios(self) -> None:
        """The best plan for the hardest scenario alone is often within the gap for all of them."""
        incumbent = self._incumbent
        self._bound_each_alone([] if incumbent.done else self._suspects[:2])
        tried: list[int] = []
        for _ in range(TUNE["solo"]):
            value = {d: bound.value(self._everything) for d, bound in self._alone.items() if bound}
            ranked = sorted(value, key=lambda index: -value[index])
            self._active = ranked[:1] or self._suspects[:1]
            if incumbent.done or not ranked or ranked[0] in tried:
                return
            fresh = [index for index in ranked if index not in tried][:2]
            tried += fresh
            found = [candidate for candidate in self._space.map(self._dive_alone, fresh) if candidate]
            self._confirm(found)
            self._bound_each_alone([] if incumbent.done else self._suspects[:2])

    def _dive_alone(self, index: int) -> _Candidate | None:
        bound = self._alone[index]
        assert bound is not None
        domain = bound.narrow(self._everything, bound.value(self._everything) * (1 + TUNE["slack"]))
        if domain.is_empty:
            return None
        with Master(self._problem, self._space.solver, [index], Domain(domain.now), self._depots) as master:
            tree = Tree(master, self._space.monitor, gap=self._incumbent.gap / 4)
            solution = next(tree.search(), None)
            for better in tree.search(TUNE.get("more", 0.3) * master.work):
                solution = better
            return solution and self._candidate(master, solution)

    def _candidate(self, master: Master, solution) -> _Candidate:
        space, costing = self._space.alone(), Costing(self._problem, master.first.levels(solution.values))
        recoveries = master.recoveries(solution.values)
        costing.work_out(space, recoveries, Layer.SEARCHED, recoveries)
        worst = costing.settle_worst(space, Layer.SEARCHED, dict.fromkeys([*recoveries, *self._suspects]))
        log("    sol", round(solution.objective,1), round(costing.facility_cost + costing.upper[worst],1), worst)
        return _Candidate(costing, worst, costing.facility_cost + costing.upper[worst], solution.objective)

    def _confirm(self, candidates: list[_Candidate]) -> list[_Candidate]:
        """Screen all scenarios for the candidates that may beat the best plan."""
        confirmed = []
        for candidate in sorted(candidates, key=lambda candidate: candidate.cost):
            costing, worst = candidate.costing, candidate.worst
            if candidate.cost < self._incumbent.cost and not self._incumbent.done:
                worst = costing.settle_worst(self._space, Layer.SEARCHED, give_up=self._incumbent.cost)
                self._suspects = list(dict.fromkeys([worst, *self._suspects]))
                if costing.worst_cost < self._incumbent.cost:
                    self._accept(costing)
            confirmed.append(_Candidate(costing, worst, costing.facility_cost + costing.upper[worst], candidate.master_cost))
        return confirmed

    def _domain(self, cutoff: float) -> Domain:
        """The levels that a plan costing less than `cutoff` can have."""
        domain = self._everything
        for bound in 2 * self._bounds if cutoff < np.inf else []:
            domain = bound.narrow(domain, cutoff)
            if domain.is_empty:
                break
        return domain

    def _iterate(self) -> bool:
        """Work on the master's present scenarios until they no longer suffice. False when nothing is left to do."""
        space, incumbent = self._space, self._incumbent
        if incumbent.costing is not None and incumbent.costing.worst not in self._active and len(self._active) == 1 and TUNE.get("pair", 1):
            self._active.append(incumbent.costing.worst)
        self._bound_each_alone(self._active)
        proof_limit = incumbent.cutoff
        proof_domain = self._domain(proof_limit)
        if proof_domain.is_empty or incumbent.done:
            incumbent.prove(proof_limit if proof_domain.is_empty else -np.inf)
            return False
        with ExitStack() as masters:

            def plant(domain: Domain) -> Tree:
                log("  plant", self._active, domain.now[:,1:].any(1).sum(), domain.now.sum(), [int(v.sum()) for v in domain.later.values()])
                master = Master(self._problem, space.solver, self._active, domain, self._depots)
                return Tree(masters.enter_context(master), space.monitor)

            proof, search = plant(proof_domain), plant(self._search_domain())
            while True:
                proof.cutoff = min(proof.cutoff, incumbent.cutoff)
                search.cutoff = min(search.cutoff, incumbent.cost - incumbent.gap / 10 * abs(incumbent.cost))
                in_proof, in_search = space.map(self._grow, [proof, search])
                incumbent.prove(min(proof.bound, proof_limit))
                candidates = self._confirm(in_proof + in_search)
                log("  round", round(incumbent.cost,1), round(incumbent.bound,1), proof.nodes, search.nodes, round(search.bound,1))
                if incumbent.done:
                    return False
                # A plan that the master prices below the cutoff blocks the proof until its worst scenario is in.
                missing = [c.worst for c in candidates if c.master_cost < incumbent.cutoff and c.worst not in self._active]
                if missing:
                    if proof.root is not None:
                        self._bounds.append(proof.master.plan_bound(proof.root))
                    self._active += list(dict.fromkeys(missing))[:1]
                    return True
                if proof.finished:
                    return False

    def _search_domain(self) -> Domain:
        incumbent = self._incumbent
        domain = self._domain(incumbent.bound + TUNE["slack"] * abs(incumbent.bound))
        if domain.is_empty:
            domain = self._domain(incumbent.cutoff)
        if incumbent.costing is None:
            return domain
        return domain.including(incumbent.costing.plan, {d: incumbent.costing.levels(d) for d in self._active})

    def _grow(self, tree: Tree) -> list[_Candidate]:
        return [self._candidate(tree.master, solution) for solution in tree.search(_ROUND_WORK)]
