"""At most `max_depots` depots are open at once: now, and after any scenario's changes."""

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.rules.rule import Rule, Totals
from railsite.depots.problem.rules.site_status import required_sites
from railsite.depots.problem.sites import SLACK


class MostDepots(Rule):
    @property
    def _most(self) -> float:
        return self._inputs.case.settings.max_depots or np.inf

    def totals(self) -> Totals | None:
        sizes = self._inputs.sizes
        if self._most >= sizes.count:
            return None
        amount = -(sizes.capacity > 0)[None].astype(float)
        return Totals(amount, np.array([-self._most]), np.full((len(self._inputs.scenarios), 1), -self._most))

    def why_impossible(self) -> list[str]:
        inputs, most = self._inputs, self._most
        if most >= inputs.sizes.count:
            return []
        required = required_sites(inputs.case)[inputs.sizes.row]
        if required.sum() > most:
            names = ", ".join(inputs.site_name(site) for site in np.flatnonzero(required)[:10])
            return [
                f"{required.sum()} sites are required ({names}), but max_depots is {most:g}. "
                "Raise max_depots, or require fewer sites."
            ]
        if (inputs.peak_workload * (1 - SLACK) > inputs.part_capacity(inputs.sizes.largest)).any():
            return []  # no number of depots would do
        busiest = int(self._fewest(inputs.workload, required & (not inputs.recovery)).argmax())
        for workload, kept, when in (
            (inputs.workload_today, required, "today"),
            (
                inputs.workload[busiest],
                required & (not inputs.recovery),
                f"in scenario {inputs.scenarios.names[busiest]}",
            ),
        ):
            if (fewest := self._fewest(workload[None], kept)[0]) > most:
                return [
                    f"The workload of {inputs.terms.work(workload.sum())} {when} takes at least {fewest} "
                    f"depots of the largest sizes{', the required ones included' if kept.any() else ''}, but "
                    f"max_depots is {most:g}. Raise max_depots, or allow {inputs.terms.larger}."
                ]
        return []

    def _fewest(self, workload: Floats, kept: Bools) -> np.ndarray:
        """For each row of `workload[:, part]`: the fewest depots that have room for it, with those `kept`."""
        largest, count = self._inputs.sizes.capacity[:, -1], np.full(len(workload), kept.sum())
        for part, sites in enumerate(self._inputs.part_sites):
            reached = largest[sites & kept].sum() + np.cumsum([0, *np.sort(largest[sites & ~kept])[::-1]])
            count += np.searchsorted(reached, workload[:, part] * (1 - SLACK))
        return count

    def objections(self, plan: Layout) -> list[str]:
        count = plan.is_open.sum()
        return [f"There are {count} depots, but max_depots is {self._most:g}."] * bool(count > self._most)
