"""Improved scenario addition, with a search for plans on one core and the proof on the other."""

from contextlib import ExitStack
from dataclasses import dataclass, field

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.bounds import Domain, PlanBound
from railsite.depots.incumbent import Incumbent
from railsite.depots.master import Master, Reach
from railsite.depots.opening import improve_for, likely_costs, open_with_greedy
from railsite.depots.screening import Costing, Layer
from railsite.depots.tree import Tree, TUNE
from railsite.depots.workspace import Workspace
import os, sys, time

def log(*a):
    if os.environ.get("RSLOG"): print(round(time.perf_counter()-T0,2), *a, file=sys.stderr)
T0=time.perf_counter()


@dataclass
class _Findings:
    """What one thread learnt in one round. Rounds are merged in a fixed order."""

    costings: list[Costing] = field(default_factory=list)
    missing: list[int] = field(default_factory=list)  # scenarios that the master should hold
    beyond_reach: list[Ints] = field(default_factory=list)

    @property
    def outdated(self) -> bool:
        return bool(self.missing or self.beyond_reach)


class ScenarioAddition:
    def __init__(self, space: Workspace, incumbent: Incumbent) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._active: list[int] = []
        self._suspects: list[int] = []
        self._bounds: list[PlanBound] = []
        self._everything = Domain(space.problem.sizes.allowed_now)
        self._reach = Reach(space.problem, 1)

    def run(self, start: Ints | None) -> None:
        space, incumbent = self._space, self._incumbent
        first = open_with_greedy(space, incumbent, start)
        likeliest = int(likely_costs(first).argmax())
        plan = first.plan if start is not None else improve_for(space, likeliest, first.plan)
        self._reach = Reach(self._problem, np.count_nonzero(plan))
        costing = first if start is not None else Costing(self._problem, plan)
        log("improved")

        def screen() -> None:
            costing.settle_worst(space.alone(), Layer.SEARCHED)
            incumbent.announce(costing)

        space.map(lambda work: work(), [screen, lambda: self._add([likeliest], space.alone())])
        incumbent.offer(costing)
        self._suspects = np.argsort(-costing.upper, kind="stable")[:4].tolist()
        log("first", incumbent.cost, incumbent.bound)
        space.monitor.report("Improving the plan and its proof")
        self._stuck = False
        while not incumbent.done and not self._stuck:
            self._iterate()

    def _add(self, indices: list[int], space: Workspace) -> None:
        """Put scenarios in the master, and bound each one alone: that is quick, and narrows its levels."""

        def bound_alone(index: int) -> PlanBound | None:
            with Master(self._problem, space.solver, [index], self._everything, self._reach) as master:
                solution = master.relax(space.monitor)
                return master.plan_bound(solution) if solution.found else None

        self._active += indices
        for bound in space.map(bound_alone, indices):
            if bound is not None:
                self._bounds.append(bound)
                self._incumbent.prove(bound.value(self._everything))
                log("  alone", list(bound.weights), bound.value(self._everything))

    def _domain(self, cutoff: float) -> Domain:
        domain = self._everything
        for bound in 2 * self._bounds if cutoff < np.inf else []:
            domain = bound.narrow(domain, cutoff)
            if domain.is_empty:
                break
        return domain

    def _iterate(self) -> None:
        """Work on the present scenarios until the gap is closed or the master lacks something."""
        space, incumbent = self._space, self._incumbent
        proof_limit = incumbent.cutoff
        proof_domain = self._domain(proof_limit)
        if proof_domain.is_empty:
            incumbent.prove(proof_limit)
            return
        with ExitStack() as masters:

            def plant(domain: Domain) -> Tree:
                log("  plant", self._active, domain.now[:,1:].any(1).sum(), domain.now.sum(), [v.sum() for v in domain.later.values()])
                master = Master(self._problem, space.solver, self._active, domain, self._reach)
                return Tree(masters.enter_context(master), space.monitor)

            proof = plant(proof_domain)
            search = plant(self._search_domain())
            nodes = 10
            while not incumbent.done:
                proof.cutoff = min(proof.cutoff, incumbent.cutoff)
                search.cutoff = min(search.cutoff, incumbent.cost - incumbent.gap / 10 * abs(incumbent.cost))
                rounds = space.map(lambda tree, nodes=nodes: self._grow(tree, nodes, tree is proof), [proof, search])
                incumbent.prove(min(proof.bound, proof_limit))
                for costing in (costing for findings in rounds for costing in findings.costings):
                    incumbent.offer(costing)
                log("  round", round(incumbent.cost,1), round(incumbent.bound,1), proof.nodes, search.nodes, round(search.bound,1))
                if incumbent.done:
                    return
                if any(findings.outdated for findings in rounds):
                    if proof.root is not None:
                        self._bounds.append(proof.root)
                    for keys in (keys for findings in rounds for keys in findings.beyond_reach):
                        self._reach.widen(keys)
                    self._add(list(dict.fromkeys(d for findings in rounds for d in findings.missing)), space)
                    return
                if proof.finished:
                    self._stuck = True
                    return
                nodes = min(2 * nodes, 80)

    def _search_domain(self) -> Domain:
        incumbent = self._incumbent
        domain = self._domain(incumbent.bound + TUNE["slack"] * abs(incumbent.bound))
        if domain.is_empty:
            domain = self._domain(incumbent.cutoff)
        if incumbent.costing is None:
            return domain
        return domain.including(incumbent.costing.plan, {d: incumbent.costing.levels(d) for d in self._active})

    def _grow(self, tree: Tree, nodes: int, is_proof: bool) -> _Findings:
        space, incumbent, master = self._space.alone(), self._incumbent, tree.master
        findings, best = _Findings(), incumbent.cost
        for solution in tree.search(nodes):
            costing = Costing(self._problem, master.first.levels(solution.values))
            costing.work_out(space, self._active, Layer.SEARCHED, master.recoveries(solution.values))
            costing.work_out(space, (d for d in self._suspects if d not in self._active), Layer.SEARCHED)
            if costing.settle_worst(space, Layer.SEARCHED, give_up=best):
                findings.costings.append(costing)
                incumbent.announce(costing)
                best = min(best, costing.worst_cost)
            worst = int(np.where(costing.layer >= Layer.SEARCHED, costing.upper, -np.inf).argmax())
            log("    sol", is_proof, round(solution.objective,1), round(costing.facility_cost+costing.upper[worst],1), worst, tree.nodes, len(costing.recoveries))
            if incumbent.cutoff_for(best) <= incumbent.bound or space.monitor.should_stop():
                break
            if solution.objective < incumbent.cutoff_for(best) if is_proof else costing.facility_cost + costing.upper[worst] > solution.objective * (1 + incumbent.gap / 2):
                if worst not in self._active:
                    findings.missing.append(worst)
                if len(keys := master.overflowing(solution.values)):
                    findings.beyond_reach.append(keys)
                if findings.outdated:
                    break
            if is_proof:
                tree.cutoff = min(tree.cutoff, incumbent.cutoff_for(best))
        return findings
