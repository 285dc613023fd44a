"""Required and forbidden sites, and the least that must be built at one."""

from dataclasses import replace

import numpy as np

from railsite.arrays import Bools, Ints
from railsite.case import Case
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.rules.rule import Rule
from railsite.depots.problem.sites import SLACK


def usable_sites(case: Case) -> Ints:
    """Rows of the sites table. A forbidden site is never open, so the arrays leave it out."""
    return np.flatnonzero([status != "forbidden" for status in case.sites.status])


def required_sites(case: Case) -> Bools:
    """By row of the sites table."""
    status = np.array(case.sites.status)
    return np.asarray((status == "required") | ((case.sites.min_capacity > 0) & (status != "forbidden")))


class SiteStatus(Rule):
    @property
    def _allowed(self) -> Bools:
        case, sizes = self._inputs.case, self._inputs.sizes
        allowed = sizes.offered & (sizes.capacity >= case.sites.min_capacity[sizes.row, None] * (1 - SLACK))
        allowed[:, 0] &= ~required_sites(case)[sizes.row]
        allowed[sizes.forbidden, 1:] = False
        return allowed

    def narrow(self, domain: Domain) -> Domain:
        return replace(domain, now=domain.now & self._allowed)

    def why_impossible(self) -> list[str]:
        case, sizes = self._inputs.case, self._inputs.sizes
        reasons = [
            f"A depot is required at {case.stations.names[case.sites.station[row]]}, but its land allows a "
            f"capacity of only {case.sites.max_capacity[row]:,.0f}, and no size is that small. "
            "Allow a smaller size, or raise its max_capacity."
            for row in np.setdiff1d(np.flatnonzero(required_sites(case)), sizes.row)
        ]
        for site in np.flatnonzero(~self._allowed.any(axis=1)):
            least, land = case.sites.min_capacity[sizes.row[site]], case.sites.max_capacity[sizes.row[site]]
            reasons.append(
                f"The site at {self._inputs.site_name(site)} needs a capacity of at least {least:,.0f}, "
                f"but its largest size is {sizes.capacity[site, -1]:,.0f}"
                f"{f' (its max_capacity is {land:,.0f})' if land < np.inf else ''}. "
                "Allow a larger size or lower its min_capacity."
            )
        return reasons

    def objections(self, plan: Layout) -> list[str]:
        smallest, sizes = self._allowed.argmax(axis=1), self._inputs.sizes
        for site in np.flatnonzero(plan.is_open & sizes.forbidden):
            return [f"The depot at {self._inputs.site_name(site)} is forbidden."]
        return [
            f"The case requires a depot at {self._inputs.site_name(site)}, "
            f"with a capacity of at least {sizes.capacity[site, smallest[site]]:,.1f}."
            for site in np.flatnonzero(plan.levels < smallest)
        ]
