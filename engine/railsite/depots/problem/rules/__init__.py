"""The rules on a plan, one to a file. The methods ask `Rules`, and name none of them."""

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.inputs import Inputs
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.rules.enough_capacity import EnoughCapacity
from railsite.depots.problem.rules.most_depots import MostDepots
from railsite.depots.problem.rules.rule import Row, Rule
from railsite.depots.problem.rules.site_status import SiteStatus
from railsite.depots.problem.rules.todays_fleets import TodaysFleets

__all__ = ["Row", "Rules"]

# A greedy repair mends these in order, and never undoes an earlier one: limits come before needs.
RULES: tuple[type[Rule], ...] = (SiteStatus, MostDepots, EnoughCapacity, TodaysFleets)


class Rules:
    """All rules together. Their totals are stacked into `amount[row, site, level]`."""

    def __init__(self, inputs: Inputs) -> None:
        self._rules = [rule(inputs) for rule in RULES]
        self._allowed: dict[bytes, bool] = {}
        for_sale = inputs.service.for_sale
        self.domain = Domain(inputs.sizes.offered, for_sale, np.zeros_like(for_sale))
        for rule in self._rules:
            self.domain = rule.narrow(self.domain)
        totals = [found for rule in self._rules if (found := rule.totals())]
        self.amount = np.concatenate([each.amount for each in totals])
        self.least_now = np.concatenate([each.now for each in totals])
        self.least_later = np.concatenate([each.later for each in totals], axis=1)
        self.rule_of_row = np.repeat(np.arange(len(totals)), [len(each.now) for each in totals])
        self.step = np.array([each.step for each in totals])[self.rule_of_row]
        self.has_rows_on_demand = any(rule.has_rows_on_demand for rule in self._rules)

    def totals(self, levels: Ints) -> Floats:
        return self.amount[:, np.arange(len(levels)), levels].sum(axis=1)

    def gains(self, levels: Ints) -> Floats:
        """[row, site, level]: what moving that one site adds to each total."""
        return self.amount - self.amount[:, np.arange(len(levels)), levels][:, :, None]

    def broken_row(self, at_least: Floats, bought: Floats) -> Row | None:
        return next(filter(None, (rule.broken_row(at_least, bought) for rule in self._rules)), None)

    def allow(self, plan: Layout) -> bool:
        if plan.key not in self._allowed:
            self._allowed[plan.key] = self._are_kept_by(plan)
        return self._allowed[plan.key]

    def _are_kept_by(self, plan: Layout) -> bool:
        return bool(
            self.domain.now[np.arange(len(plan.levels)), plan.levels].all()
            and (self.totals(plan.levels) >= self.least_now).all()
            and not self.broken_row(plan.at_least(self.amount.shape[2]), plan.bought.astype(float))
        )

    def why_impossible(self) -> list[str]:
        return next(filter(None, (rule.why_impossible() for rule in self._rules)), [])

    def objections(self, plan: Layout) -> list[str]:
        return next(filter(None, (rule.objections(plan) for rule in self._rules)), [])
