"""Scenarios as arrays: read from the case's table, or sampled from its line plans."""

from dataclasses import dataclass, replace

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.case import Case, Settings
from railsite.depots.problem.stock import build_stock
from railsite.draws import Draws, digest
from railsite.errors import InputError, InputProblem

# Each block of scenarios has its own random stream, so scenario i does not depend on the count.
_BLOCK = 64
_MOST_CELLS = 40_000_000


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """One row per scenario, one column per line. Short plans are padded with lines that have no visits."""

    names: tuple[str, ...]
    plan: Ints
    line: Ints  # row of the lines table; -1 in the padding
    stock: Ints  # -1 in the padding
    visits: Floats  # [scenario, planned or unplanned, line]
    factors: Floats  # [scenario, upgrade or open or close]
    interchange_budget: Floats
    probability: Floats

    def __len__(self) -> int:
        return len(self.names)

    @property
    def digest(self) -> str:
        return digest(self.plan, self.stock, self.visits, self.factors)

    def take(self, chosen: Ints) -> "ScenarioSet":
        arrays = {name: value[chosen] for name, value in vars(self).items() if name != "names"}
        arrays["probability"] = np.full(len(chosen), 1 / len(chosen))
        return ScenarioSet(tuple(self.names[i] for i in chosen), **arrays)


class LinePlans:
    """The line plans as padded arrays, from which scenarios are made."""

    def __init__(self, case: Case) -> None:
        lines, self._settings, self.names = case.lines, case.settings, case.lines.plans
        counts = np.bincount(lines.plan, minlength=len(lines.plans))
        self.line = np.full((len(counts), counts.max()), -1, dtype=np.int64)
        self.line[np.arange(counts.max()) < counts[:, None]] = np.argsort(lines.plan, kind="stable")
        real = self.line >= 0
        stock = build_stock(case)
        self.fleets, self.visit_work, self.units_per_visit = (
            stock.names,
            stock.visit_work,
            stock.units_per_visit,
        )
        self.stock, self.stock_class = (
            np.where(real, codes[self.line], -1) for codes in (stock.fleet, stock.family)
        )
        unplanned = lines.unplanned_visits * case.settings.unplanned_frequency
        self.visits = np.stack([lines.planned_visits[self.line] * real, unplanned[self.line] * real], axis=1)
        self._reference, self.chances = case.reference_workload, _chances(case)

    def _unchanged(self, names: tuple[str, ...], plan: Ints, factors: Floats, budget: Floats) -> ScenarioSet:
        if len(plan) * self.line.shape[1] > _MOST_CELLS:
            most = _MOST_CELLS // self.line.shape[1]
            raise InputError(f"{len(plan):,} scenarios are too many for this network. Use at most {most:,}.")
        if self._settings.interchange_budget is not None:
            budget = np.full(len(plan), self._settings.interchange_budget * self._reference)
        equal = np.full(len(plan), 1 / len(plan))
        return ScenarioSet(
            names, plan, self.line[plan], self.stock[plan], self.visits[plan], factors, budget, equal
        )

    def listed(self, case: Case) -> ScenarioSet:
        table = case.scenarios
        assert table is not None
        factors = np.stack([table.upgrade_factor, table.open_factor, table.close_factor], axis=1)
        scenarios = self._unchanged(table.ids, table.plan, factors, table.interchange_budget)
        return replace(scenarios, probability=table.probability)

    def today(self, interchange_budget: float) -> ScenarioSet:
        return self._unchanged(("today",), np.array([0]), np.ones((1, 3)), np.array([interchange_budget]))

    def as_written(self, factors: Floats, interchange_budget: float) -> ScenarioSet:
        """One scenario for each line plan, in the case's order, with no variation of visits or stock."""
        count = len(self.line)
        budget = np.full(count, interchange_budget)
        return self._unchanged(self.names, np.arange(count), np.tile(factors, (count, 1)), budget)

    def sampled(self, count: int, seed: int, stream: int = 0) -> ScenarioSet:
        """`count` scenarios. Another `stream` gives scenarios independent of these, for the same seed."""
        settings, width = self._settings, self.line.shape[1]
        generators = [Draws([seed, stream, block]) for block in range(-(-count // _BLOCK))]
        draws = np.concatenate([generator.uniform((_BLOCK, 6)) for generator in generators])[:count]
        upgrade, markup, close, budget = (
            _between(settings, name, draws[:, column])
            for column, name in enumerate(
                ("upgrade_factor", "open_markup", "close_factor", "interchange_budget")
            )
        )
        plan = _drawn(self.chances, draws[:, 4])
        factors = np.stack([upgrade, upgrade * markup, close], axis=1)
        names = tuple(f"s{number}" for number in range(1, count + 1))
        scenarios = self._unchanged(names, plan, factors, budget * self._reference)
        for block, generator in enumerate(generators):
            rows = slice(block * _BLOCK, (block + 1) * _BLOCK)
            change, shuffle, priority = generator.uniform((3, _BLOCK, width))[:, : len(plan[rows])]
            scenarios.visits[rows] *= _triangular(change, settings)[:, None, :]
            share = draws[rows, 5] * settings.stock_swap_share
            _swap_stock(scenarios.stock[rows], self.stock_class[plan[rows]], share, shuffle, priority)
        return scenarios


def _chances(case: Case) -> Floats:
    """By line plan. Plans that are asked for by name are equally likely if none of them is a future."""
    plans, chosen = case.lines.plans, case.settings.scenario_plans
    if unknown := [plan for plan in chosen if plan not in plans]:
        remedy = f"Choose from: {', '.join(plans[:20])}."
        problem = InputProblem(
            f"There is no line plan {unknown[0]!r}.", remedy, "settings", None, "scenario_plans"
        )
        raise InputError(problem)
    wanted = np.array([plan in chosen or not chosen for plan in plans], dtype=float)
    weight = wanted * case.plans.probability if wanted @ case.plans.probability else wanted
    return np.asarray(weight / weight.sum())


def _drawn(chances: Floats, uniform: Floats) -> Ints:
    # Scaled so that equal chances have whole-number edges, with no rounding to shift a stored run's draws.
    edges = np.cumsum(chances / chances.max())
    return np.searchsorted(edges, uniform * edges[-1], side="right")


def _between(settings: Settings, name: str, uniform: Floats) -> Floats:
    low, high = getattr(settings, f"{name}_min"), getattr(settings, f"{name}_max")
    return np.asarray(low + uniform * (high - low))


def _triangular(uniform: Floats, settings: Settings) -> Floats:
    """Factors with mode 1, by the inverse distribution: wider ranges move the same draws further."""
    down, up = settings.visits_decrease, settings.visits_increase
    span = down + up
    falls = 1 - down + np.sqrt(uniform * span * down)
    return np.where(uniform * span < down, falls, 1 + up - np.sqrt((1 - uniform) * span * up))


def _swap_stock(stock: Ints, stock_class: Ints, share: Floats, shuffle: Floats, priority: Floats) -> None:
    """In each row, let at most `share` of the lines swap types, in random pairs within a class."""
    pairs = stock.shape[1] // 2
    order = np.argsort(stock_class + shuffle, axis=1)
    one, other = order[:, 0 : 2 * pairs : 2], order[:, 1 : 2 * pairs : 2]
    row = np.arange(len(stock))[:, None]
    alike = (stock_class[row, one] == stock_class[row, other]) & (stock_class[row, one] >= 0)
    rank = np.where(alike, priority[:, :pairs], np.inf).argsort(axis=1).argsort(axis=1)
    wanted = (share * (stock_class >= 0).sum(axis=1) / 2).astype(np.int64)
    row, pair = np.nonzero(alike & (rank < wanted[:, None]))
    one, other = one[row, pair], other[row, pair]
    stock[row, one], stock[row, other] = stock[row, other], stock[row, one]
