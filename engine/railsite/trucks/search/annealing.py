"""Simulated annealing over tours and depots: take out runs of neighbouring yards, and put them back."""

import math
import random
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import chain

import numpy as np

from railsite.trucks.problem import Plan, Problem
from railsite.trucks.search.costing import Costing

Tour = tuple[list[int], float, float]  # yards, cost, load

_DEPOT_MOVES = 0.2  # the share of steps that also change a depot
_OVERLOOK = 0.03  # the chance of passing over a best place, which varies the repairs
_LONGEST_RUN = 8
_COLDEST = 0.02  # temperatures are shares of the plan's travel cost per yard
_CHECK_EVERY = 50


class Annealer:
    """Tours may be overloaded on the way, at a price that keeps about half of the steps feasible."""

    def __init__(self, problem: Problem, seed: int, stop: Callable[[], bool]) -> None:
        self._problem, self._stop, self.random = problem, stop, random.Random(seed)
        self._demand: list[float] = problem.demand.tolist()
        self._limit = problem.load_limit
        self._neighbours = np.argsort(problem.between, axis=1, kind="stable").tolist()
        self._yards_near = np.argsort(problem.reach, axis=1, kind="stable")[:, :6].tolist()
        by_way_of_yard = problem.reach[:, [near[0] for near in self._yards_near]].T
        self._sites_near = np.argsort(by_way_of_yard, axis=1, kind="stable")[:, :8].tolist()
        self._costing = lru_cache(maxsize=20_000 // len(self._demand))(partial(Costing, problem))
        self._overload_price = 0.0

    def anneal(self, plan: Plan, steps: int, heat: float) -> Plan:
        """The best plan met. The number of depots stays as it is during the first half."""
        problem, chance = self._problem, self.random.random
        costing = self._costing(plan.depots)
        tours = [self._tour(costing, list(yards)) for yards in plan.tours]
        cost, overload = plan.cost, 0.0
        best = cost, costing, tours
        per_yard = max(plan.cost - costing.fixed, 1e-3 * plan.cost) / len(self._demand)
        self._overload_price = usual_price = 3 * per_yard / float(problem.demand.mean()) + 1e-300
        temperature, feasible = 0.0, 0
        for step in range(steps):
            if step % _CHECK_EVERY == 0:
                if self._stop():
                    break
                temperature = per_yard * heat * (_COLDEST / heat) ** (step / steps)
                price = self._overload_price * (1.3 if step and feasible < _CHECK_EVERY / 2 else 0.85)
                self._overload_price, feasible = min(max(price, 0.05 * usual_price), 1e6 * usual_price), 0
            new_costing, new_tours, centres = costing, tours, [int(chance() * len(self._demand))]
            if chance() < _DEPOT_MOVES and (move := self._move_depot(costing.depots, 2 * step > steps)):
                new_costing = self._costing(move)
                changed = sorted(set(move) - set(costing.depots)) + sorted(set(costing.depots) - set(move))
                centres = [
                    near[int(len(near) * chance() ** 3)]
                    for near in map(self._yards_near.__getitem__, changed)
                ]
                new_tours = [(*new_costing.rotated(yards), load) for yards, _, load in tours]
            rebuilt = self._rebuild(new_costing, new_tours, centres)
            if rebuilt is not None:
                new_cost = new_costing.fixed + sum([tour[1] for tour in rebuilt])
                new_overload = sum([load - self._limit for _, _, load in rebuilt if load > self._limit])
                if not new_overload and new_cost < best[0]:
                    best = new_cost, new_costing, rebuilt
                worse = new_cost - cost + self._overload_price * (new_overload - overload)
                if worse <= -temperature * math.log(1 - chance()):
                    costing, tours, cost, overload = new_costing, rebuilt, new_cost, new_overload
            feasible += not overload
        return problem.plan(best[1].depots, [tour[0] for tour in best[2]])

    def _tour(self, costing: Costing, yards: list[int]) -> Tour:
        return (*costing.rotated(yards), sum([self._demand[yard] for yard in yards]))

    def _move_depot(self, depots: tuple[int, ...], resize: bool) -> tuple[int, ...] | None:
        kind, old = self.random.random(), self.random.choice(depots)
        new = self.random.randrange(len(self._sites_near))
        if kind < 0.6:
            new = self.random.choice(self._sites_near[old])
        if resize and kind > 0.9:
            changed = {*depots, new}
        elif self._problem.required[old]:
            return None
        elif resize and kind > 0.8:
            changed = set(depots) - {old}
        else:
            changed = set(depots) - {old} | {new}
            if new in depots:
                return None
        moved = tuple(sorted(changed))
        return moved if moved != depots and self._problem.allows(moved) else None

    def _rebuild(self, costing: Costing, tours: list[Tour], centres: list[int]) -> list[Tour] | None:
        """Take a run of yards out of the tours at and around `centres`, and put each back where it fits."""
        chance, demand = self.random.random, self._demand
        rounds, loads = [tour[0] for tour in tours], [tour[2] for tour in tours]
        tour_of = {yard: number for number, yards in enumerate(rounds) for yard in yards}
        touched: set[int] = set()
        removed: list[int] = []
        wanted = min(len(tours), max(len(centres), 1 + int(3 * chance())))
        for yard in chain(centres, self._neighbours[centres[0]]):
            if (number := tour_of[yard]) not in touched:
                yards = rounds[number]
                length = 1 + int(chance() * min(len(yards), _LONGEST_RUN))
                start = (yards.index(yard) - int(chance() * length)) % len(yards)
                yards = yards[start:] + yards[:start]
                removed += yards[:length]
                loads[number] -= sum([demand[each] for each in yards[:length]])
                rounds[number] = costing.rotated(yards[length:])[0] if length < len(yards) else []
                touched.add(number)
                if len(touched) == wanted:
                    break
        if len(rounds) < self._problem.vehicles:
            rounds.append([])
            loads.append(0.0)
        self.random.shuffle(removed)
        if (order := chance()) < 0.35:
            removed.sort(key=demand.__getitem__, reverse=True)
        elif order < 0.55:
            removed.sort(key=lambda yard: -costing.ends[yard][yard])
        # A new tour's first yard seldom pays for it alone, so now and then one is simply started.
        spare = rounds.index([]) if chance() < 0.3 and [] in rounds else None
        if spare is not None:
            removed.sort(key=lambda yard: yard != centres[0])
        for yard in removed:
            number, place = self._best_place(costing, rounds, loads, yard) if spare is None else (spare, 0)
            if number < 0:
                return None
            rounds[number], spare = [*rounds[number][:place], yard, *rounds[number][place:]], None
            loads[number] += demand[yard]
            touched.add(number)
        return [
            self._tour(costing, yards) if number in touched else tours[number]
            for number, yards in enumerate(rounds)
            if yards
        ]

    def _best_place(
        self, costing: Costing, rounds: list[list[int]], loads: list[float], yard: int
    ) -> tuple[int, int]:
        chance, steps, ends = self.random.random, costing.steps, costing.ends
        to_yard, ends_here, demand = steps[yard], ends[yard], self._demand[yard]
        room, price = self._limit - demand, self._overload_price
        best, where = math.inf, (-1, 0)
        for number, yards in enumerate(rounds):
            if not yards:
                if ends_here[yard] < best:
                    best, where = ends_here[yard], (number, 0)
                continue
            over = loads[number] - room
            penalty = 0.0 if over <= 0 else price * (over if over < demand else demand)
            if penalty >= best:
                continue
            before, last = yards[0], yards[-1]
            reopened = penalty - ends[before][last]
            if (extra := reopened + to_yard[before] + ends_here[last]) < best and chance() > _OVERLOOK:
                best, where = extra, (number, 0)
            if (extra := reopened + to_yard[last] + ends_here[before]) < best and chance() > _OVERLOOK:
                best, where = extra, (number, len(yards))
            for place in range(1, len(yards)):
                after = yards[place]
                extra = penalty + to_yard[before] + to_yard[after] - steps[before][after]
                if extra < best and chance() > _OVERLOOK:
                    best, where = extra, (number, place)
                before = after
        return where
