"""The plan as built can take today's visits of every fleet, without interchanges."""

from functools import cached_property

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.problem.inputs import Inputs
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.placing import VisitGroups, place
from railsite.depots.problem.rules.rule import Row, Rule


class TodaysFleets(Rule):
    """Its rows are the cuts of a flow from groups of visits to depots."""

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        by_track = inputs.case.fleets is not None and any(inputs.case.fleets.power + inputs.case.fleets.gauge)
        # Capacity says nothing of a separate part whose visits take none.
        weightless = not inputs.visit_work.all() and len(inputs.part_sites) > 1
        self.has_rows_on_demand = by_track or weightless or inputs.service.tells_fleets_apart

    @cached_property
    def _groups(self) -> VisitGroups:
        return VisitGroups.of(self._inputs, self._inputs.plans.today(0.0))

    def _bottleneck(self, at_least: Floats, bought: Floats) -> tuple[Floats, Bools] | None:
        """What each group asks of the depots that it cannot all have, and the sites that are full of it."""
        groups, service = self._groups, self._inputs.service
        equipped = (service.price == 0) * at_least[:, [1]] + (bought if bought.size else 0)
        share = groups.reach * equipped.T[groups.fleet]
        capacity = (np.diff(self._inputs.sizes.capacity, prepend=0) * at_least).sum(axis=1)
        # Even visits that take no capacity need a depot.
        for homeless in np.flatnonzero(share.sum(axis=1) < 1 - 1e-5):
            return 1.0 * (np.arange(len(share)) == homeless), np.zeros(len(capacity), dtype=bool)
        left, stuck, full = place(groups.work, share, capacity)
        return (groups.work[0] * stuck[0], full[0]) if left[0] > 1e-7 * groups.work.sum() else None

    def broken_row(self, at_least: Floats, bought: Floats) -> Row | None:
        if not self.has_rows_on_demand or (found := self._bottleneck(at_least, bought)) is None:
            return None
        (asked, full), groups, service = found, self._groups, self._inputs.service
        by_fleet = np.zeros(service.price.shape)
        np.add.at(by_fleet.T, groups.fleet, asked[:, None] * (groups.reach & ~full))
        capacity = self._inputs.sizes.capacity
        anyway = (by_fleet * (service.price == 0)).sum(axis=1, keepdims=True) * (capacity > 0)
        equipment = by_fleet[:, : bought.shape[1]] * service.for_sale
        return Row(np.where(full[:, None], capacity, anyway), equipment, float(asked.sum()))

    def why_impossible(self) -> list[str]:
        everything = Layout(self._inputs.sizes.largest, self._inputs.service.for_sale)
        return [
            f"{reason} That is with every site at its largest. "
            f"Allow {self._inputs.terms.larger}, or more sites for the fleet."
            for reason in self.objections(everything)
        ]

    def objections(self, plan: Layout) -> list[str]:
        inputs = self._inputs
        if not self.has_rows_on_demand or not (
            found := self._bottleneck(plan.at_least(inputs.sizes.levels), plan.bought.astype(float))
        ):
            return []
        asked, full = found
        fleets = ", ".join(inputs.service.fleets[fleet] for fleet in np.unique(self._groups.fleet[asked > 0]))
        full = full & plan.is_open
        if not full.any():
            return [f"Some of today's visits of fleet {fleets} reach no depot that is equipped for them."]
        names = ", ".join(inputs.site_name(site) for site in np.flatnonzero(full)[:10])
        return [
            f"Today's work on {fleets} includes {inputs.terms.work(asked.sum())} that can only go to "
            f"{names}, with a capacity of {inputs.sizes.capacity_of(plan.levels)[full].sum():,.0f}."
        ]
