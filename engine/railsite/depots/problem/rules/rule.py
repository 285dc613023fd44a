"""What a rule on the plan can state. It overrides what it needs, and every method then keeps it."""

from dataclasses import dataclass

from railsite.arrays import Floats
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.inputs import Inputs
from railsite.depots.problem.layout import Layout


@dataclass(frozen=True, eq=False)
class Totals:
    """Rows on the sizes: summed over the sites, `amount` is at least `now`, and `later` in each scenario."""

    amount: Floats  # [row, site, level]
    now: Floats  # [row]
    later: Floats  # [scenario, row]
    step: float = 1.0  # shortfalls that round up to the same multiple of this share one greedy repair


@dataclass(frozen=True, eq=False)
class Row:
    """One row on the plan, equipment included: its amounts add up to at least `least`."""

    amount: Floats  # [site, level]
    equipment: Floats  # [site, fleet]
    least: float


class Rule:
    has_rows_on_demand = False  # whether `broken_row` can ever return one

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    def narrow(self, domain: Domain) -> Domain:
        """The choices that the rule leaves each site on its own."""
        return domain

    def totals(self) -> Totals | None:
        return None

    def broken_row(self, at_least: Floats, bought: Floats) -> Row | None:
        """For a rule with too many rows to list: one that this plan, which may be fractional, breaks."""
        return None

    def why_impossible(self) -> list[str]:
        """With numbers and a remedy, if no plan at all can keep the rule."""
        return []

    def objections(self, plan: Layout) -> list[str]:
        """With numbers, if this plan breaks the rule."""
        return []
