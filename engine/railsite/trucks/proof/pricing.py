"""The cheapest tours at given prices, by dynamic programming over the load.

A walk may come back to a yard once it has forgotten it, and each yard remembers only a few others: these
are known as ng-routes. Every real tour is such a walk, so the cheapest walk bounds them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.trucks.problem import Problem

_LOAD_UNITS = 100  # the finest steps in which a truck's load is counted
_FIRST_MEMORY = 3


@dataclass(frozen=True, eq=False)
class Loads:
    """Demands as small whole numbers, and a limit that every real tour keeps to."""

    units: Ints
    limit: int

    @classmethod
    def of(cls, problem: Problem) -> "Loads":
        demand = problem.demand
        fullest = min(problem.capacity, float(demand.sum()))
        common = 0 if (demand % 1).any() else math.gcd(*map(int, demand))
        if fullest <= _LOAD_UNITS * common:
            units = (demand / common).astype(np.int64)
        else:
            units = np.maximum(1, demand * min(_LOAD_UNITS, 4 * len(demand)) / fullest).astype(np.int64)
        units //= np.gcd.reduce(units)
        lightest = np.full(units.sum() + 1, np.inf)  # the least real demand that makes so many units
        lightest[0] = 0
        for size, real in zip(units, demand, strict=True):
            lightest[size:] = np.minimum(lightest[size:], lightest[:-size] + real)
        return cls(units, int(np.flatnonzero(lightest <= problem.load_limit * (1 + 1e-12))[-1]))


class Memory:
    """What each yard remembers, and the states that follow from it.

    A state is a last yard with a subset of its memory, and stands for all walks that have no more than
    that subset in mind. So each state has one predecessor per yard, `source[state, yard]`; where that step
    is barred, it is the extra state `size`.
    """

    def __init__(self, remembers: list[list[int]]) -> None:
        self.remembers = remembers
        yards, subsets = len(remembers), np.array([2 ** len(others) for others in remembers])
        self.size, self.freest = int(subsets.sum()), subsets.cumsum() - 1
        self.yard = np.repeat(np.arange(yards), subsets)
        bit = np.zeros((yards, yards), dtype=np.int64)
        for yard, others in enumerate(remembers):
            bit[yard, others] = 2 ** np.arange(len(others))
        barred = (bit[self.yard] & (self.freest[self.yard] - np.arange(self.size))[:, None]) > 0
        barred[np.arange(self.size), self.yard] = True
        left_out = (barred @ bit.T.astype(np.float64)).astype(np.int64)
        self.source = np.where(barred, self.size, self.freest - left_out)
        # Most steps are between yards with nothing in common, and are worked out once for all subsets.
        self.is_plain = self.source[self.freest - subsets + 1] == self.freest
        special = ~self.is_plain[self.yard] & ~barred
        self.order = np.argsort(-special.sum(axis=1), kind="stable")
        listed = np.argsort(~special[self.order], axis=1, kind="stable")
        # The k-th special predecessor of the states that have one: they come first in `order`.
        self.slots = [
            listed[: int((special.sum(axis=1) > slot).sum()), slot]
            for slot in range(special.sum(axis=1).max())
        ]

    @classmethod
    def of(cls, problem: Problem) -> "Memory":
        nearest = np.argsort(problem.between, axis=1, kind="stable")[:, : _FIRST_MEMORY + 1].tolist()
        return cls([[o for o in others if o != yard][:_FIRST_MEMORY] for yard, others in enumerate(nearest)])

    def allows(self, walk: Sequence[int]) -> bool:
        return not any(all(yard in self.remembers[on] for on in loop) for yard, loop in _loops(walk))

    def without_loops_of(self, walks: Sequence[Sequence[int]], most: int) -> "Memory":
        """A memory that bars each walk's shortest loop, where no yard must remember more than `most`."""
        remembers = [list(others) for others in self.remembers]
        for walk in walks:
            for yard, loop in sorted(_loops(walk), key=lambda each: len(each[1])):
                forgetful = {on for on in loop if yard not in remembers[on]}
                if all(len(remembers[on]) < most for on in forgetful):
                    for on in forgetful:
                        remembers[on].append(yard)
                    break
        return self if remembers == self.remembers else Memory(remembers)


def _loops(walk: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
    """Each yard that a walk comes back to, with the yards on the way."""
    seen: dict[int, int] = {}
    loops = []
    for place, yard in enumerate(walk):
        if yard in seen:
            loops.append((yard, walk[seen[yard] + 1 : place]))
        seen[yard] = place
    return loops


def _in_single_precision(terms: int, *costs: Floats) -> list[Floats]:
    """Rounded down to a grid on which no sum of so many terms is rounded again, if it can end below zero."""
    lowest = min(-1.0, *(float(each.min()) for each in costs))
    grid = 2.0 ** (math.ceil(math.log2(-2 * terms * lowest)) - 24)
    return [(np.floor(each / grid) * grid).astype(np.float32) for each in costs]


class Walks:
    """The cheapest walks from several sites at once. `cost` has a row per site and a column per last yard.

    `out`, `visit` and `home` are per site and yard; `step` is from yard to yard. `roughly` takes half the
    time, and may understate a cost but never overstates one below zero.
    """

    def __init__(
        self,
        loads: Loads,
        memory: Memory,
        out: Floats,
        step: Floats,
        visit: Floats,
        home: Floats,
        roughly: bool = False,
    ) -> None:
        units, limit, states, sites = loads.units, loads.limit, memory.order, len(out)
        if roughly:
            out, step, visit = _in_single_precision(2 * (limit // units.min()), out, step, visit)
        last = memory.yard[states]
        cost = np.full((limit + units.max() + 1, memory.size + 1, sites), np.inf, dtype=step.dtype)
        cost[units[last], states] = (out + visit).T[last]
        # Repeated for every site: numpy is slow to broadcast along a short last axis.
        plain = np.where(memory.is_plain.T, step, np.inf)[:, :, None].repeat(sites, axis=2)
        special = [
            (
                memory.source[states[: len(before)], before],
                step[before, last[: len(before)]][:, None].repeat(sites, axis=1),
            )
            for before in memory.slots
        ]
        on_arrival = visit.T[last]
        for load in range(units.min(), limit - units.min() + 1):
            so_far = cost[load]
            best = (so_far[memory.freest][:, None, :] + plain).min(axis=0).take(last, axis=0)
            for sources, steps in special:
                onward = so_far.take(sources, axis=0)
                onward += steps
                np.minimum(best[: len(sources)], onward, out=best[: len(sources)])
            best += on_arrival
            cost[load + units[last], states] = best
        self._units, self._memory, self._step, self._cost = units, memory, step, cost
        self._finished = cost[: limit + 1, memory.freest]
        self.cost: Floats = self._finished.min(axis=0).T + home

    def walks(self, sites: Ints, lasts: Ints) -> list[tuple[int, ...]]:
        """The cheapest walk from each of `sites` that ends at the yard beside it, traced back all at once."""
        yard, state = lasts, self._memory.freest[lasts]
        load, backwards = self._finished[:, lasts, sites].argmin(axis=0), [lasts]
        while (goes_on := (load := load - self._units[yard]) > 0).any():
            sources = self._memory.source[state]
            before = self._cost[np.maximum(load, 0)[:, None], sources, sites[:, None]]
            yard = (before + self._step.T[yard]).argmin(axis=1)
            state = np.where(goes_on, sources[np.arange(len(yard)), yard], 0)
            backwards.append(np.where(goes_on, yard, -1))
        return [tuple(yard for yard in walk if yard >= 0) for walk in np.array(backwards[::-1]).T.tolist()]
