"""The arrays that price ascent works on. The first axis is the scenario, unless it is said to be now."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.problem.instance import Problem, Scenario


class Given(NamedTuple):
    """Scenarios are padded to one size, with sources that have no visits and hubs that have no lines."""

    visits: Floats  # [scenario, source]
    weight: Floats
    fleet: Ints
    direct: Floats  # [scenario, source, site]: the cost without interchanges
    line_hubs: Ints  # [scenario, source, 2]; -1 for none
    hub_start: Ints  # [scenario, hub + 1]: where each hub's lines begin in `hub_lines`
    hub_lines: Ints
    hub_gate: Ints
    gate_limit: Floats  # the last gate stands for the interchange budget
    moves: Floats  # [scenario, site, from, to]
    dearest_fee: Floats  # [scenario, site, fleet]
    least: Floats  # [scenario, row of the rules' totals]; the last scenario is now
    amount: Floats  # [row, site, level]
    capacity: Floats  # [site, level]
    level_cost: Floats
    sale_price: Floats  # [site, fleet]
    rule_rate: Floats  # by row: what a unit of its total typically costs
    rate: float  # likewise for a unit of capacity
    interchange_cost: float


class Choices(NamedTuple):
    allowed: Bools  # [scenario, site, level]; the last scenario is now
    may_buy: Bools  # [site, fleet]
    must_buy: Bools


class Tariff(NamedTuple):
    """Everything that the ascent moves."""

    share: Floats  # of each scenario in the bound; they add up to 1
    visit: Floats  # [scenario, source]
    gate: Floats  # [scenario, gate]
    rule: Floats  # [scenario, row]; the last scenario is now
    equipment: Floats  # [scenario, site, fleet]

    def copy(self) -> "Tariff":
        return Tariff(*(prices.copy() for prices in self))


class Outcome(NamedTuple):
    """What the last steps found, and room for their work."""

    levels: Floats  # [scenario, site, level]: how often each was chosen lately; the last scenario is now
    bought: Floats  # [site, fleet], likewise
    extra: Floats  # [site, level]: what each level now adds to the last step's bound
    constant: Floats  # with `net`, each scenario's Benders cut
    net: Floats  # [scenario, site, level now]
    cost: Floats  # [scenario, source, site]: by the cheapest chain of interchanges
    order: np.ndarray  # [scenario, site, place]: sources by what they earn there
    packed: np.ndarray  # likewise, after equipment fees
    earning: Ints  # [scenario, site]: how many of `packed` earn anything
    move: Ints  # [scenario, site, level now]: the best level later


class Scratch(NamedTuple):
    """Room for one call of the kernel, which allocates nothing."""

    plan: Floats  # [site, level]: the shares of the levels now, at this step
    final: Floats  # likewise after one scenario's recovery
    buying: Floats  # [site, fleet]
    visit_trend: Floats
    rule_trend: Floats
    value: Floats  # by scenario: the cost of its second stage under `plan`
    moved: Bools  # by scenario: whether its prices changed at the last step
    by_source: Floats
    sources: np.ndarray
    by_site: Floats
    by_level: Floats
    by_gate: Floats
    by_fleet: Floats  # [fleet, 3]

    @classmethod
    def of(cls, given: Given) -> "Scratch":
        (count, sources, sites), (_, levels) = given.direct.shape, given.capacity.shape
        return cls(
            np.zeros((sites, levels)),
            np.zeros((sites, levels)),
            np.zeros(given.sale_price.shape),
            np.zeros((count, sources)),
            np.zeros(given.least.shape),
            np.zeros(count),
            np.zeros(count, bool),
            np.zeros(sources),
            np.zeros(sources, np.uint32),
            np.zeros(sites),
            np.zeros(levels),
            np.zeros(given.gate_limit.shape[1]),
            np.zeros((given.sale_price.shape[1], 3)),
        )


def _padded(parts: Sequence[np.ndarray], fill: float, spare: int = 0) -> np.ndarray:
    padded = np.full((len(parts), max(map(len, parts)) + spare, *parts[0].shape[1:]), fill, parts[0].dtype)
    for row, part in zip(padded, parts, strict=True):
        row[: len(part)] = part
    return padded


def _line_hubs(scenario: Scenario) -> Ints:
    hubs = np.full((len(scenario.visits), 2), -1, dtype=np.int64)
    hubs[scenario.spoke_line, 1 * (np.diff(scenario.spoke_line, prepend=-1) == 0)] = scenario.spoke_hub
    return hubs


def lay_out(problem: Problem, indices: Sequence[int]) -> Given:
    scenarios, sizes, rules = [problem.scenario(index) for index in indices], problem.sizes, problem.rules
    hub_gate = _padded([s.hub_gate for s in scenarios], 0)
    lines_at = np.array([np.bincount(s.spoke_hub, minlength=hub_gate.shape[1]) for s in scenarios])
    gate_limit = _padded([s.gate_capacity for s in scenarios], np.inf, spare=1)
    gate_limit[:, -1] = [s.interchange_budget for s in scenarios]
    # No scenario needs more interchanges than this, so it can stand in for "no limit".
    plenty = np.array([[s.visits.sum() * s.lines + 1] for s in scenarios])
    counted = np.abs(rules.amount[:, :, 1])
    return Given(
        _padded([s.visits for s in scenarios], 0),
        np.maximum(_padded([s.weight for s in scenarios], 1), 1e-9),
        _padded([s.fleet for s in scenarios], 0),
        _padded([s.cost for s in scenarios], np.inf),
        _padded([_line_hubs(s) for s in scenarios], -1),
        np.pad(lines_at.cumsum(axis=1), ((0, 0), (1, 0))),
        _padded([s.spoke_line[np.argsort(s.spoke_hub, kind="stable")] for s in scenarios], 0),
        hub_gate,
        np.minimum(gate_limit, plenty),
        np.array([problem.move_costs(s.factors) for s in scenarios]),
        np.array([problem.later_price(s.factors[0]) for s in scenarios]),
        np.array([*(s.least for s in scenarios), rules.least_now]),
        np.ascontiguousarray(rules.amount),
        sizes.capacity.copy(),
        sizes.cost.copy(),
        problem.service.sale_price.copy(),
        (counted > 0) @ sizes.cost[:, 1] / (counted.sum(axis=1) + 1e-9),
        float(sizes.cost[:, 1:].sum() / max(sizes.capacity[:, 1:].sum(), 1e-9)) or 1.0,
        float(problem.interchange_cost),
    )


def first_tariff(given: Given, share: Floats) -> Tariff:
    """Each visit pays its way to the nearest site, and the going rate for capacity."""
    nearest = np.nan_to_num(given.direct.min(axis=2), posinf=0)
    return Tariff(
        share / share.sum(),
        nearest + given.rate * given.weight,
        np.zeros(given.gate_limit.shape),
        np.zeros(given.least.shape),
        np.minimum(given.sale_price, given.dearest_fee),
    )


def blank_outcome(given: Given) -> Outcome:
    count, sources, sites = given.direct.shape
    levels = given.capacity.shape[1]
    order = np.tile(np.arange(sources, dtype=np.uint32), (count, sites, 1))
    return Outcome(
        np.zeros((count + 1, sites, levels)),
        np.zeros(given.sale_price.shape),
        np.zeros((sites, levels)),
        np.zeros(count),
        np.zeros((count, sites, levels)),
        given.direct.copy(),
        order,
        order.copy(),
        np.zeros((count, sites), dtype=np.int64),
        np.zeros((count, sites, levels), dtype=np.int64),
    )


def smallest_arguments() -> tuple[Given, Tariff, Choices, Outcome, Scratch]:
    """Of the types that the kernel is compiled for."""

    def zeros(axes: int, kind: type = float) -> np.ndarray:
        return np.zeros((1,) * axes, kind)

    whole = [zeros(axes, np.int64) for axes in (3, 2, 2, 2)]
    floats = [zeros(axes) for axes in (2, 4, 3, 2, 3, 2, 2, 2, 1)]
    given = Given(zeros(2), zeros(2), zeros(2, np.int64), zeros(3), *whole, *floats, 1.0, 1.0)  # type: ignore[arg-type, call-arg]
    choices = Choices(zeros(3, bool), zeros(2, bool), zeros(2, bool))
    return given, first_tariff(given, np.ones(1)), choices, blank_outcome(given), Scratch.of(given)
