"""Tunes the prices of several scenarios together, so that they add up to a strong bound on every plan.

This reaches the bound of the tight LP, or a better one, in a small part of the simplex method's time.
"""

import copy
from collections.abc import Sequence

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.prices.arrays import Choices, Scratch, blank_outcome, first_tariff, lay_out
from railsite.depots.prices.benders_cuts import Cuts
from railsite.depots.prices.bounds import PlanBound
from railsite.depots.prices.knapsacks import Prices, routing_bound
from railsite.depots.prices.loading import start_loading
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem, Scenario
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.repair import make_valid
from railsite.progress import Monitor

MOST_ARCS = 50_000_000  # it holds a few numbers for every source and site of every scenario
FINEST_GAP = 5e-4  # its bounds do not come nearer than this to those of an exact LP
_FEW_ARCS, _MANY_ARCS = 1000, 60_000
_SHARE_PACE = 60.0
_ARCS_BETWEEN_POLLS = 30_000_000  # about a fifth of a second


def arcs_per_scenario(problem: Problem) -> int:
    return int(2 * problem.route.shape[1] * problem.sizes.count)


def pays_off(problem: Problem) -> bool:
    """Whether a scenario is large enough that its LP takes longer than loading the compiled steps."""
    return arcs_per_scenario(problem) > _FEW_ARCS


def is_large(problem: Problem) -> bool:
    """Whether a step takes milliseconds for each scenario, so that dives are dear."""
    return arcs_per_scenario(problem) > _MANY_ARCS


class PriceAscent:
    """Bounds the worst of some scenarios, or with `weights` their weighted mean."""

    def __init__(self, problem: Problem, indices: Sequence[int], weights: Floats | None = None) -> None:
        self.problem, self.indices, self._worst_case = problem, list(indices), weights is None
        self._given = lay_out(problem, indices)
        self.tariff = first_tariff(self._given, np.ones(len(indices)) if weights is None else weights)
        self.outcome = blank_outcome(self._given)
        self.last_bound = -np.inf  # that of `tariff`, to which `outcome.extra` adds

    def copy(self) -> "PriceAscent":
        twin = copy.copy(self)
        twin.tariff, twin.outcome = self.tariff.copy(), copy.deepcopy(self.outcome)
        return twin

    def start_from(self, other: "PriceAscent") -> None:
        """Take each scenario's prices from itself in `other`, or from the most alike that `other` has."""
        problem, mine, theirs = self.problem, self.tariff, other.tariff
        plan, work = problem.scenarios.plan, problem.workload.sum(axis=1)
        for place, index in enumerate(self.indices):
            unlike = np.abs(work[other.indices] - work[index]) + 1e9 * (plan[other.indices] != plan[index])
            twin = other.indices.index(index) if index in other.indices else int(unlike.argmin())
            own, alike = problem.scenario(index), problem.scenario(other.indices[twin])
            by_route = np.full((2, len(problem.routes.ends)), np.nan)
            by_route[_kind_and_route(problem, alike)] = theirs.visit[twin, : len(alike.visits)]
            known = by_route[_kind_and_route(problem, own)]
            if index == other.indices[twin]:
                known = theirs.visit[twin, : len(own.visits)]
            np.copyto(mine.visit[place, : len(known)], known, where=~np.isnan(known))
            _, here, there = np.intersect1d(own.gate_station, alike.gate_station, return_indices=True)
            mine.gate[place, [*here, -1]] = theirs.gate[twin, [*there, -1]]
            mine.rule[place] = theirs.rule[twin]
            mine.equipment[place] = np.minimum(theirs.equipment[twin], self._given.dearest_fee[place])
            if self._worst_case:
                mine.share[place] = theirs.share[twin] * (index in other.indices) + 0.1
        mine.rule[-1] = theirs.rule[-1]
        mine.share[:] /= mine.share.sum()

    def revive_scenarios(self, least_share: float) -> None:
        if self._worst_case:
            share = np.maximum(self.tariff.share, least_share)
            self.tariff.share[:] = share / share.sum()

    def choices(self, domain: Domain) -> Choices:
        later = (domain.later.get(index, self.problem.sizes.offered) for index in self.indices)
        return Choices(np.array([*later, domain.now]), domain.may_buy.copy(), domain.must_buy.copy())

    def climb(
        self, choices: Choices, steps: Floats, monitor: Monitor, enough: float = np.inf, haste: float = 1.0
    ) -> float:
        """Take `steps`, which should shrink. Returns the best bound seen for the plans within `choices`.

        `haste` speeds up the shares of the scenarios, which can settle sooner once the plan is nearly fixed.
        """
        best, room = -np.inf, Scratch.of(self._given)
        pieces = np.clip(
            len(steps) * self._given.direct.size // _ARCS_BETWEEN_POLLS, 1, max(len(steps) // 4, 1)
        )
        for piece in np.array_split(steps, pieces):
            if best >= enough or monitor.should_stop() or not (climb := start_loading().kernel(monitor)):
                break
            found, self.last_bound = climb(
                self._given,
                self.tariff,
                choices,
                self.outcome,
                room,
                piece,
                _SHARE_PACE * haste * self._worst_case,
                float(enough),
            )
            best = max(best, found)
        return best

    def plan(self, choices: Choices) -> Layout:
        """The fractional plan of the last steps, rounded."""
        levels = np.where(choices.allowed[-1], self.outcome.levels[-1], -1)
        bought = (self.outcome.bought > 0.5 * (1 - self.outcome.levels[-1, :, :1])) & choices.may_buy
        return make_valid(self.problem, Layout(levels.argmax(axis=1), bought | choices.must_buy))

    def cuts(self) -> Cuts:
        """One for each scenario, at the present prices and for every plan."""
        choices = self.choices(self.problem.domain)
        self.climb(choices, np.array([1e-3]), Monitor())
        net = np.where(choices.allowed[-1], self.outcome.net, 0)
        return Cuts.of(
            self.problem, np.array(self.indices), self.outcome.constant.copy(), net, self.tariff.equipment
        )

    def prices(self, place: int) -> Prices:
        scenario, gate = self.problem.scenario(self.indices[place]), self.tariff.gate[place]
        return Prices(
            self.tariff.visit[place, : len(scenario.visits)], gate[: len(scenario.gate_station)], gate[-1]
        )

    def plan_bound(self) -> PlanBound:
        problem, tariff, routing = self.problem, self.tariff, {}
        for place, index in enumerate(self.indices):
            scenario, prices = problem.scenario(index), self.prices(place)
            routing[index] = routing_bound(
                problem, scenario, prices, tariff.rule[place], tariff.equipment[place]
            )
        return PlanBound(
            problem,
            dict(zip(self.indices, tariff.share.tolist(), strict=True)),
            routing,
            tariff.rule[-1].copy(),
        )


def _kind_and_route(problem: Problem, scenario: Scenario) -> tuple[Ints, Ints]:
    kind = np.arange(len(scenario.visits)) >= scenario.lines
    return kind.astype(np.int64), problem.routes.of_line[scenario.line[scenario.source_line]]
