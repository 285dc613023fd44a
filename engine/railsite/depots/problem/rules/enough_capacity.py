"""Each part of the network has the capacity for its workload: today's now, and a scenario's later."""

import numpy as np

from railsite.depots.problem.layout import Layout
from railsite.depots.problem.rules.rule import Rule, Totals
from railsite.depots.problem.sites import SLACK


class EnoughCapacity(Rule):
    def totals(self) -> Totals:
        inputs, sizes = self._inputs, self._inputs.sizes
        # Without recovery, what is built now must also fit every scenario.
        now = inputs.workload_today if inputs.recovery else inputs.peak_workload
        smallest = sizes.capacity[:, 1:].min(initial=np.inf)
        return Totals(
            inputs.part_sites[:, :, None] * sizes.capacity,
            sizes.capacity_needed(now),
            sizes.capacity_needed(inputs.workload),
            sizes.step or max(smallest / 4, inputs.peak_workload.max() / 200),
        )

    def why_impossible(self) -> list[str]:
        inputs, terms, reasons = self._inputs, self._inputs.terms, []
        most = inputs.part_capacity(inputs.sizes.largest)
        for part, sites in enumerate(inputs.part_sites):
            workload, when = inputs.peak_of(part)
            if workload * (1 - SLACK) > most[part]:
                land = np.isfinite(inputs.case.sites.max_capacity[inputs.sizes.row[sites]]).sum()
                reasons.append(
                    f"The {terms.work_label.lower()}{inputs.part_name(part)} is {terms.work(workload)} "
                    f"{when}, but the sites ({sites.sum()}) offer a capacity of at most "
                    f"{most[part]:,.0f}. Allow {terms.larger} or more sites."
                    + (f" The land ({terms.land_column}) limits {land} of them." if land else "")
                )
        return reasons

    def objections(self, plan: Layout) -> list[str]:
        inputs = self._inputs
        built = inputs.part_capacity(plan.levels)
        demands = [(inputs.workload_today, "today"), (inputs.peak_workload, "in the busiest scenario")]
        for workload, when in demands[: 1 if inputs.recovery else 2]:
            for part in np.flatnonzero(built < inputs.sizes.capacity_needed(workload)):
                return [
                    f"The depots{inputs.part_name(part)} have a capacity of "
                    f"{inputs.terms.work(built[part])}, but the {inputs.terms.work_label.lower()} is "
                    f"{workload[part]:,.0f} {when}."
                ]
        return []
