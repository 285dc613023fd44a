"""The single-objective programs that AUGMECON2 asks for. Every answer is checked outside the solver."""

import math
from dataclasses import dataclass, field

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.progress import Monitor
from railsite.relief.problem.instance import Plan, Problem
from railsite.relief.search.archive import Archive
from railsite.relief.search.cover_rules import cover_rules
from railsite.relief.search.formulation import Total, add_bases, add_cover, add_travel
from railsite.relief.search.local_search import LocalSearch
from railsite.solver import Model, Solver

_SCALE = 1e5  # each objective is brought to about this size
_AUGMENTATION = 1e-3  # the reward for the whole range of surplus exposure: it only breaks ties
_SPARE_DEPTH = 3
_SMALL_MODEL = 500  # variables; up to here, more threads only wait for each other


class StoppedError(Exception):
    """The time limit or Cancel came before the proof."""


@dataclass
class _Question:
    least_exposure: float
    most_minutes: float = math.inf
    for_time: bool = False  # minimise time; otherwise maximise exposure
    exposure_range: float = 0.0
    too_little: list[Plan] = field(default_factory=list)  # an answer covers a track that each of these misses


class Subproblems:
    """The archive's best answer is each program's cutoff, and better answers go into the archive."""

    def __init__(
        self, problem: Problem, archive: Archive, solver: Solver, monitor: Monitor, gap: float = 0.0
    ) -> None:
        self._problem, self._archive, self._solver = problem, archive, solver
        self._monitor, self._gap = monitor, gap
        self._search = LocalSearch(problem, archive, monitor)
        self._rules = cover_rules(problem)
        self._rule_tracks = np.array([rule.track for rule in self._rules], dtype=np.int64)
        self._per_minute = _SCALE / (archive.plans[0].minutes or 1.0)
        self._per_exposure = _SCALE / (float(problem.exposure.sum()) or 1.0)
        self._depth = np.max([self._rank(plan) for plan in archive.plans], axis=0) + _SPARE_DEPTH
        self._too_dear: list[Bools] = []

    def most_exposure(self, most_minutes: float = math.inf) -> Plan:
        def best() -> Plan:
            return [plan for plan in self._archive.plans if plan.minutes <= most_minutes][-1]

        if self._rules:
            known = best()
            more = known.exposure + self._archive.exposure_step
            self._answer(_Question(more, most_minutes, too_little=[known]))
        return best()

    def quickest(self, least_exposure: float = 0.0, exposure_range: float = 0.0) -> Plan:
        """Surplus exposure, as a share of `exposure_range`, breaks ties."""
        short = least_exposure - self._archive.exposure_step / 2
        below = [plan for plan in self._archive.plans if plan.exposure < short]
        self._answer(_Question(least_exposure, math.inf, True, exposure_range, below))
        return self._archive.quickest_covering(least_exposure)

    def _rank(self, plan: Plan) -> Ints:
        """Per track, how many sites are nearer than the plan's nearest base."""
        return (self._problem.minutes < self._problem.response(plan.is_open)).sum(axis=0)

    def _answer(self, question: _Question) -> None:
        while True:
            model, bases, cover = self._build(question)
            solution = self._solver.solve(
                model,
                monitor=self._monitor,
                cutoff=self._cutoff(question),
                gap=self._gap if question.for_time else 0.0,
                heuristics=False,
                whole_machine=model.variable_count > _SMALL_MODEL,
            )
            sound = not solution.found or self._accept(question, solution.values, bases, cover)
            if solution.status == "stopped":
                raise StoppedError
            if sound:
                return

    def _cutoff(self, question: _Question) -> float:
        if not question.for_time:
            return math.inf
        known = self._archive.quickest_covering(question.least_exposure)
        surplus = (known.exposure - question.least_exposure) / (question.exposure_range or math.inf)
        return known.minutes * self._per_minute * (1 - self._gap) - _AUGMENTATION * (surplus + 0.1)

    def _build(self, question: _Question) -> tuple[Model, Ints, Total]:
        model, problem = Model(), self._problem
        bases = add_bases(model, problem)
        for is_open in self._too_dear:
            model.add_terms(model.add_rows(1, upper=is_open.sum() - 1), bases[is_open])
        needs_cover = question.least_exposure > 0
        cover = add_cover(model, problem, bases, self._rules if needs_cover else [])
        if needs_cover:
            self._require_exposure(model, cover, question)
        if not question.for_time:
            model.add_costs(cover.variables, -cover.weights * self._per_exposure)
        if question.for_time or question.most_minutes < math.inf:
            travel = add_travel(model, problem, bases, self._depth)
            weights, constant = travel.weights * self._per_minute, travel.constant * self._per_minute
            if question.for_time:
                model.add_costs(travel.variables, weights)
                model.constant = constant
            else:
                limit = question.most_minutes * self._per_minute - constant + _AUGMENTATION
                model.add_terms(model.add_rows(1, upper=limit), travel.variables, weights)
        return model, bases, cover

    def _require_exposure(self, model: Model, cover: Total, question: _Question) -> None:
        """The ε-constraint, as an equality with a rewarded surplus."""
        needed = question.least_exposure - self._archive.exposure_step / 2 - cover.constant
        row = model.add_rows(1, lower=needed * self._per_exposure, upper=needed * self._per_exposure)
        model.add_terms(row, cover.variables, cover.weights * self._per_exposure)
        surplus = model.add_variables(1, cost=-_AUGMENTATION if question.exposure_range else 0.0)
        model.add_terms(row, surplus, -(question.exposure_range * self._per_exposure or _SCALE))
        # The grid is finer than the solver's tolerance; these rows rule out the earlier answers for certain.
        for plan in question.too_little:
            missed = ~self._problem.covered(plan.is_open)[self._rule_tracks]
            model.add_terms(model.add_rows(1, lower=1), cover.variables[missed])

    def _accept(self, question: _Question, values: Floats, bases: Ints, cover: Total) -> bool:
        """Whether the plan is as good as the model says. If not, the model is corrected."""
        problem = self._problem
        plan = problem.plan(values[bases] > 0.5)
        if problem.cost[plan.is_open].sum() > problem.spendable:
            self._too_dear.append(plan.is_open)
            return False
        if self._archive.add(plan):
            self._search.improve()
        sound = True
        covered = problem.covered(plan.is_open)
        for number in np.flatnonzero(values[cover.variables] > 0.5):
            rule = self._rules[number]
            if not covered[rule.track]:
                others = (problem.signal[:, rule.track] > 0) & ~plan.is_open
                rule.clauses.append(tuple(np.flatnonzero(others).tolist()))
                sound = False
        if plan.exposure < question.least_exposure - self._archive.exposure_step / 2:
            question.too_little.append(plan)
            sound = False
        timed = question.for_time or question.most_minutes < math.inf
        if timed and ((rank := self._rank(plan)) > self._depth).any():
            self._depth = np.maximum(self._depth, rank + _SPARE_DEPTH)
            sound = False
        return sound
