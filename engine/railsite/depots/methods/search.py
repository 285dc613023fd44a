"""The default method: a first plan, the root, then rounds of branch and bound, dives and branch and cut.

Nothing here depends on the gap that was asked for, except when to stop. So a solve to a smaller gap does
all that one to a larger gap does, in the same order, and then goes on.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import islice

import numpy as np

from railsite.arrays import Ints
from railsite.depots.lagrangian.branching import fix_by_reduced_costs
from railsite.depots.lagrangian.loading import start_loading
from railsite.depots.lagrangian.restrictions import Restrictions
from railsite.depots.methods.branch_and_bound import FINEST_GAP, LagrangianTree, arc_count
from railsite.depots.methods.branch_and_cut import branch_and_cut
from railsite.depots.methods.candidates import Candidates
from railsite.depots.methods.construction import likely_costs, start_greedily
from railsite.depots.methods.heuristics import Heuristics
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.errors import InputError
from railsite.progress import Stopped

_MOST_ARCS = 50_000_000  # the relaxation holds two numbers for every source and site of every scenario
_MOST_ARCS_WITHOUT_NUMBA = 4_000_000
_MOST_LP_ARCS = 60_000  # for the expected cost, where its LP holds every scenario
_TINY_ARCS, _ROUNDS_IF_TINY = 1000, 3  # an LP so small is solved as quickly as a node
_FIRST_CHECK = 16  # nodes
_ROUNDS_TO_A_CUT = 6  # which take about as long as one round of branch and cut
_FIRST_DIVE = 4  # rounds; then twice as many each time


class Search:
    """`run` can be called again, to go on. `likely_worst` are scenarios to try first."""

    def __init__(
        self,
        space: Workspace,
        incumbent: Incumbent,
        start: Layout | None = None,
        likely_worst: Sequence[int] = (),
    ) -> None:
        self._space, self._problem, self._incumbent = space, space.problem, incumbent
        self._everything = Restrictions.of(space.problem)
        self._arcs = arc_count(space.problem)
        if not self._everything.fixed_plan:
            self._check_size(_MOST_ARCS)
        start_loading()
        first = start_greedily(space, incumbent, start)
        by_cost = np.argsort(-likely_costs(first), kind="stable")
        self.candidates = Candidates(space, incumbent, [*likely_worst, *by_cost[:12].tolist()])
        self._heuristics = Heuristics(space, incumbent, self.candidates)
        self._cutting: Generator[None, None, None] | None = None
        self._rounds = self._search(first.plan, by_cost, is_start=start is not None)
        self._checkpoint = _FIRST_CHECK, np.inf  # nodes, and the gap then

    def _check_size(self, most_arcs: int, when: str = "") -> None:
        count = len(self._problem.scenarios)
        if self._incumbent.expected and self._arcs > most_arcs:
            raise InputError(
                f"The expected cost takes at most {most_arcs * count // self._arcs:,} scenarios on this "
                f"network{when}, not {count:,}. Use fewer, and check the plan on fresh scenarios."
            )

    def run(self, rounds: int | None = None) -> None:
        """Until the incumbent is proven to its gap, or for so many rounds. The first finds a good plan."""
        try:
            for _ in islice(self._rounds, rounds) if not self._incumbent.done else ():
                if self._incumbent.done:
                    break
        except Stopped:
            pass
        finally:
            # Left to the garbage collector, its model could be closed while a thread holds the solver's lock.
            if self._cutting:
                self._cutting.close()
                self._cutting = None

    def _search(self, first: Layout, by_cost: Ints, is_start: bool) -> Iterator[None]:
        incumbent, fixed, loader = self._incumbent, self._everything.fixed_plan, start_loading()
        if not loader.kernel(self._space.monitor) and not loader.failure:
            return
        root = None
        if fixed and (loader.failure or (incumbent.expected and self._arcs > _MOST_ARCS)):
            self.candidates.cost(fixed)
        elif loader.failure:
            moves = 4 * int(self._problem.sizes.can_move.sum()) * len(by_cost)  # which take memory too
            self._check_size(_MOST_ARCS_WITHOUT_NUMBA * self._arcs // (self._arcs + moves), " without numba")
            self.candidates.cost(first)
            yield
            while self._branch_and_cut(self._everything, self.candidates.likely_worst[:1]):
                yield
            return
        else:
            root = self._heuristics.solve_root(by_cost, first if is_start else None)
        tree = LagrangianTree(self._space, incumbent, self.candidates, self._heuristics, root)
        yield from self._take_turns(tree, is_fixed=fixed is not None)

    def _take_turns(self, tree: LagrangianTree, is_fixed: bool) -> Iterator[None]:
        """Branch and cut joins in once the tree stalls. It takes over at the finest gap, or on a tiny LP."""
        incumbent, heuristics, rounds, next_dive = self._incumbent, self._heuristics, 0, _FIRST_DIVE
        can_cut = not is_fixed and (not incumbent.expected or self._arcs <= _MOST_LP_ARCS)
        has_stalled = False
        while True:
            tree.update_bound()
            yield
            if tree.is_finished:
                return
            only_cut = incumbent.cost - incumbent.bound < FINEST_GAP * abs(incumbent.cost)
            only_cut |= can_cut and rounds >= _ROUNDS_IF_TINY and self._is_tiny
            has_stalled = has_stalled or self._has_stalled(tree.nodes)
            if can_cut and (only_cut or (has_stalled and rounds % _ROUNDS_TO_A_CUT == 0)):
                within = fix_by_reduced_costs(tree.root, incumbent.cost)
                if not self._branch_and_cut(within, heuristics.relaxation.indices):
                    return
                if only_cut:
                    continue
            if not heuristics.refine_incumbent():
                duals, rounds = tree.expand(), rounds + 1
                # For the expected cost, the tree finds plans only at nodes with nothing to branch on.
                if rounds >= next_dive and duals and not is_fixed and tree.is_below_target:
                    next_dive *= 2
                    heuristics.dive_from(duals, rounds)

    @property
    def _is_tiny(self) -> bool:
        active = len(self._heuristics.relaxation.indices)
        return self._arcs * active <= _TINY_ARCS * len(self._problem.scenarios)

    def _has_stalled(self, nodes: int) -> bool:
        """Whether doubling the nodes, the last time, took less than a third off the gap."""
        (earlier, before), gap = self._checkpoint, self._incumbent.cost - self._incumbent.bound
        if nodes < 2 * earlier:
            return False
        self._checkpoint = nodes, gap
        return before < np.inf and gap > 2 / 3 * before

    def _branch_and_cut(self, within: Restrictions, active: Sequence[int]) -> bool:
        """One round of branch and cut, which begins `within` these plans. False once it has finished."""
        if self._cutting is None:
            active = range(len(self._problem.scenarios)) if self._incumbent.expected else active
            levels, may_buy, must_buy = within.now
            domain = Domain(levels, may_buy, must_buy & ~levels[:, :1])  # it must only if the depot is open
            self._cutting = branch_and_cut(self._space, self._incumbent, self.candidates, domain, active)
        return next(self._cutting, False) is None
