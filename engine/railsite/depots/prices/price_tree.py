"""Branch and bound on price ascent: a node takes milliseconds, but its bound is only nearly the best."""

from dataclasses import dataclass, field, replace

import numpy as np

from railsite.depots.prices.arrays import Choices, Tariff
from railsite.depots.prices.ascent import PriceAscent
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.solver.tree import OpenNodes, PseudoCosts

# Steps, and the haste of the scenarios' shares. A node takes the next only if it has nothing to branch on.
_EFFORTS = (
    (np.geomspace(0.025, 0.002, 40), 2.0),
    (np.geomspace(0.03, 0.002, 60), 12.0),
    (np.geomspace(0.006, 0.0003, 80), 4.0),
)
_NODES_A_TURN = 6
_LEAST_SHARE = 0.015  # a scenario that counts for less is not worth branching in
_WHOLE = 0.08


@dataclass(frozen=True, eq=False)
class _Node:
    choices: Choices
    tariff: Tariff
    branch: tuple[int, int, float] | None = None  # variable, side, distance
    parent_value: float = 0.0


@dataclass
class _Turn:
    """What one thread did, to be merged in a fixed order."""

    opened: list[tuple[float, _Node]] = field(default_factory=list)
    parked: list[tuple[float, _Node]] = field(default_factory=list)
    plans: list[tuple[float, Layout]] = field(default_factory=list)
    lessons: list[tuple[int, int, float, float]] = field(default_factory=list)
    closed: float = np.inf
    following: tuple[float, _Node] | None = None


class PriceTree:
    """Branches on sizes now and later, and on equipment now. Lower `cutoff` at any time."""

    def __init__(self, space: Workspace, root: PriceAscent, choices: Choices, bound: float) -> None:
        self._space, self.cutoff, self.nodes = space, np.inf, 0
        self._open: OpenNodes[_Node] = OpenNodes()
        self._open.add(bound, _Node(choices, root.tariff.copy()))
        self._parked: list[tuple[float, _Node]] = []  # nothing to branch on, and yet below the cutoff
        self._following: tuple[float, _Node] | None = None
        problem = space.problem
        sizes = np.abs(np.diff(problem.sizes.cost, prepend=0)) + 1e-9
        self._size = np.concatenate([sizes.ravel(), problem.service.sale_price.ravel() + 1e-9, sizes.ravel()])
        self._history = PseudoCosts(len(self._size))
        self.widen(root)

    def widen(self, root: PriceAscent) -> None:
        """Go on with `root`'s scenarios, which must begin with those so far. All bounds still hold."""
        self.root, self._ascents = root, [root.copy(), root.copy()]
        for bound, node in self._parked:
            self._open.add(bound, replace(node, branch=None))
        self._parked = []

    @property
    def bound(self) -> float:
        return min([self._open.bound, *(each[0] for each in (*self._parked, self._following) if each)])

    @property
    def finished(self) -> bool:
        return self._open.lowest_open >= self.cutoff and not self._following

    @property
    def is_stuck(self) -> bool:
        """Whether the bound is held down by a node that branching cannot lift."""
        return any(bound <= self.bound for bound, _ in self._parked)

    def grow(self) -> list[tuple[float, Layout]]:
        """Let each thread take a turn. Returns the plans met, each with a low estimate of its cost."""
        starts = [
            following or (self._open.take() if self._open.lowest_open < self.cutoff else None)
            for following in (self._following, None)
        ]
        turns = self._space.map(lambda pair: self._take_turn(*pair), zip(self._ascents, starts, strict=True))
        for turn in turns:
            for bound, node in turn.opened:
                self._open.add(bound, node)
            for lesson in turn.lessons:
                self._history.learn(*lesson)
            self._open.close(turn.closed)
            self._parked += turn.parked
            self.nodes += len(turn.lessons)
        # One thread follows its branch down to a plan; the other goes back to lift the lowest bound.
        self._following = turns[0].following
        if turns[1].following:
            self._open.add(*turns[1].following)
        return [plan for turn in turns for plan in turn.plans]

    def _take_turn(self, ascent: PriceAscent, start: tuple[float, _Node] | None) -> _Turn:
        turn = _Turn(following=start)
        for _ in range(_NODES_A_TURN):
            if turn.following is None and turn.opened:
                turn.following = turn.opened.pop()
            if turn.following is None or self._space.monitor.should_stop():
                break
            (bound, node), turn.following = turn.following, None
            if bound >= self.cutoff:
                turn.closed = min(turn.closed, bound)
            else:
                self._visit(ascent, bound, node, turn)
        return turn

    def _load(self, ascent: PriceAscent, node: _Node) -> Choices:
        """A node from before the last scenarios were added starts from the root's prices."""
        known, choices = len(node.tariff.share), self.root.choices(self.root.problem.domain)
        saved = node.tariff if known == len(ascent.indices) else self.root.tariff
        for own, prices in zip(ascent.tariff, saved, strict=True):
            own[:] = prices
        choices.allowed[:known], choices.allowed[-1] = node.choices.allowed[:-1], node.choices.allowed[-1]
        return Choices(choices.allowed, node.choices.may_buy.copy(), node.choices.must_buy.copy())

    def _visit(self, ascent: PriceAscent, bound: float, node: _Node, turn: _Turn) -> None:
        monitor, choices, value = self._space.monitor, self._load(ascent, node), -np.inf
        for steps, haste in _EFFORTS:
            ascent.revive_scenarios(0.02)
            value = max(value, ascent.climb(choices, steps, monitor, self.cutoff, haste))
            if value >= self.cutoff or self._choose(ascent, choices, _WHOLE):
                break
        bound = max(bound, value)
        if monitor.should_stop():
            turn.opened.append((bound, node))
            return
        if node.branch:
            turn.lessons.append((*node.branch, min(value, self.cutoff) - node.parent_value))
        if bound >= self.cutoff:
            turn.closed = min(turn.closed, bound)
            return
        too_dear = choices.allowed[-1] & (ascent.last_bound + ascent.outcome.extra >= self.cutoff)
        if too_dear.any():
            choices.allowed[-1] &= ~too_dear
            turn.closed = min(turn.closed, self.cutoff)
        if (ascent.outcome.levels[-1].max(axis=1) > 0.7).all():
            turn.plans.append((value, ascent.plan(choices)))
        tariff = ascent.tariff.copy()
        if (
            chosen := self._choose(ascent, choices, _WHOLE) or self._choose(ascent, choices, _WHOLE / 20)
        ) is None:
            turn.parked.append((bound, _Node(choices, tariff)))
            return
        stage, variable, share = chosen
        down, up = (
            (
                bound,
                _Node(self._split(choices, stage, variable, side), tariff, (variable, side, distance), value),
            )
            for side, distance in enumerate((share, 1 - share))
        )
        turn.following, other = (up, down) if share >= 0.5 else (down, up)
        turn.opened.append(other)

    def _choose(self, ascent: PriceAscent, choices: Choices, whole: float) -> tuple[int, int, float] | None:
        """The stage, the variable and its value. Variables are sizes now, equipment, then sizes later."""
        levels, allowed = ascent.outcome.levels, choices.allowed
        at_least = levels[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
        # Only where the domain has levels on both sides.
        splits = allowed & (allowed.cumsum(axis=2) > 1)
        at_least = np.where(splits, at_least, 0).reshape(len(levels), -1)
        pieces = (ascent.outcome.bought * (choices.may_buy & ~choices.must_buy)).ravel()
        first, count = at_least.shape[1] + len(pieces), at_least.shape[1]
        share = np.concatenate([at_least[-1], pieces, at_least[:-1].ravel()])
        variable = np.concatenate([np.arange(first), np.tile(first + np.arange(count), len(levels) - 1)])
        weight = np.concatenate([np.ones(first), np.repeat(ascent.tariff.share, count)])
        # A later size that merely follows the one now is settled by settling that.
        own = np.concatenate(
            [np.ones(first, dtype=bool), (np.abs(at_least[:-1] - at_least[-1]) > whole).ravel()]
        )
        undecided = (np.minimum(share, 1 - share) > whole) & own & (weight > _LEAST_SHARE)
        if not undecided.any():
            return None
        history = self._history
        usual = (history.rise.sum(axis=1, keepdims=True) + 0.01) / (
            (history.tried * self._size).sum(axis=1, keepdims=True) + 1
        )
        rate = ((history.rise + usual * self._size) / (history.tried + 1))[:, variable]
        best = int(np.where(undecided, rate[0] * share * rate[1] * (1 - share) * weight, -1).argmax())
        return (-1 if best < first else (best - first) // count), int(variable[best]), float(share[best])

    def _split(self, choices: Choices, stage: int, variable: int, side: int) -> Choices:
        allowed, may_buy, must_buy = (array.copy() for array in choices)
        count = allowed[0].size
        if count <= variable < count + may_buy.size:
            may_buy.flat[variable - count] = must_buy.flat[variable - count] = side
            if side:  # equipment needs a depot
                allowed[-1, (variable - count) // may_buy.shape[1], 0] = False
        else:
            site, level = divmod(
                variable if stage == -1 else variable - count - may_buy.size, allowed.shape[2]
            )
            allowed[stage, site] &= (np.arange(allowed.shape[2]) >= level) == side
        return Choices(allowed, may_buy, must_buy)
