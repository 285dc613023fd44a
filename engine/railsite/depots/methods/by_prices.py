"""The worst case by price ascent: a bound from the dearest scenarios together, and plans from rounding it."""

from collections.abc import Iterable, Sequence

import numpy as np

from railsite.depots.methods.candidates import Candidate, Screen
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.prices.ascent import PriceAscent, is_large
from railsite.depots.prices.bounds import PlanBound
from railsite.depots.prices.diving import dive
from railsite.depots.prices.price_tree import PriceTree
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace

_FIRST_STEPS = np.geomspace(0.2, 0.004, 100)
_NEXT_STEPS = np.geomspace(0.04, 0.002, 100)
_LEAST_SHARE = 0.02
_MOST_ROUNDS = 4
_TURNS_TO_A_DIVE = 8  # then twice as many each time, as the tree soon finds better plans than dives do


class PriceSearch:
    def __init__(self, space: Workspace, incumbent: Incumbent, screen: Screen) -> None:
        self._space, self._incumbent, self._screen = space, incumbent, screen
        self._ascent: PriceAscent | None = None
        self._bound = -np.inf
        self._blocking: list[int] = []  # scenarios that were the worst for a plan that looked good
        self._seen: set[bytes] = set()
        self._dives = 0

    def weigh(self, indices: Sequence[int]) -> None:
        """Bound the worst of these scenarios. Thread-safe, as it leaves the incumbent alone."""
        ascent = PriceAscent(self._space.problem, indices)
        if self._ascent:
            ascent.start_from(self._ascent)
        choices, steps = (
            ascent.choices(self._space.problem.domain),
            _NEXT_STEPS if self._ascent else _FIRST_STEPS,
        )
        self._bound = max(self._bound, ascent.climb(choices, steps, self._space.monitor))
        self._ascent = ascent

    @property
    def weighty(self) -> list[int]:
        """The scenarios that the bound rests on, the weightiest first."""
        if self._ascent is None:
            return []
        shares = zip(self._ascent.tariff.share.tolist(), self._ascent.indices, strict=True)
        return [index for share, index in sorted(shares, reverse=True) if share > _LEAST_SHARE]

    def plan_bounds(self) -> list[PlanBound]:
        return [self._ascent.plan_bound()] if self._ascent else []

    def round_off(self, waiting: list[Candidate]) -> None:
        """Dive for plans, for as long as they turn up new scenarios. `waiting` competes with the first."""
        incumbent = self._incumbent
        incumbent.prove(self._bound)
        known = self._ascent.indices if self._ascent else []
        missed = [each.worst for each in waiting if each.worst not in known]
        for _ in range(_MOST_ROUNDS):
            if incumbent.done:
                return
            self._blocking += missed
            self.weigh(list(dict.fromkeys([*self.weighty, *self._blocking])))
            incumbent.prove(self._bound)
            if incumbent.done or not (missed := self._missed(self.dive(waiting))):
                return
            waiting = []
        self._blocking += missed

    def dive(self, rivals: Sequence[Candidate] = ()) -> list[Candidate]:
        ascent, space, give_up = self._ascent, self._space, self._incumbent.cost
        assert ascent is not None
        choices = ascent.choices(space.problem.domain)
        variants = range(self._dives, self._dives + (2 if is_large(space.problem) else 4))
        self._dives = variants.stop
        return self._examine(
            space.map(lambda variant: dive(ascent, choices, space.monitor, variant, give_up), variants),
            rivals,
        )

    def _examine(
        self, found: Iterable[tuple[float, Layout | None]], rivals: Sequence[Candidate] = ()
    ) -> list[Candidate]:
        """Cost the two plans that look best, among those not seen before."""
        fresh = {plan.key: (value, plan) for value, plan in found if plan and plan.key not in self._seen}
        best = sorted(fresh.values(), key=lambda pair: pair[0])[:2]
        self._seen |= {plan.key for _, plan in best}
        assert self._ascent is not None
        screen, first, limit = self._screen, self.weighty[:2], self._incumbent.cost
        return screen.confirm(
            [
                *rivals,
                *self._space.map(lambda pair: screen.glance(pair[1], None, pair[0], first, limit), best),
            ]
        )

    def _missed(self, candidates: Iterable[Candidate]) -> list[int]:
        """The worst scenarios that the ascent lacks, where that made a plan look much better than it is."""
        assert self._ascent is not None
        margin = self._incumbent.gap / 4 * abs(self._bound)
        worst = (c.worst for c in candidates if c.cost > c.master_cost + margin)
        return [index for index in dict.fromkeys(worst) if index not in self._ascent.indices]

    def branch(self) -> None:
        """Search a tree until the gap is closed, or prices can tell its leaves apart no further."""
        incumbent, space = self._incumbent, self._space
        # Without a plan there is no cutoff, and only the LP can show that none exists.
        if incumbent.done or incumbent.costing is None or self._ascent is None:
            return
        if set(self._blocking) - set(self._ascent.indices):
            self.weigh(list(dict.fromkeys([*self.weighty, *self._blocking])))
        tree = PriceTree(space, self._ascent, self._ascent.choices(space.problem.domain), self._bound)
        tree.cutoff = incumbent.cutoff
        turns, next_dive = 0, _TURNS_TO_A_DIVE
        while not incumbent.done and not tree.finished:
            candidates = self._examine(tree.grow())
            turns += 1
            if turns == next_dive and not incumbent.done:
                next_dive *= 2
                candidates += self.dive()
            tree.cutoff = incumbent.cutoff
            incumbent.prove(tree.bound)
            if (missed := self._missed(candidates)) and not incumbent.done:
                self.weigh([*self._ascent.indices, missed[0]])
                incumbent.prove(self._bound)
                tree.widen(self._ascent)
