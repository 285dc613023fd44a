"""Required and forbidden sites, and the least that must be built at one."""

from dataclasses import replace

import numpy as np

from railsite.arrays import Bools
from railsite.case import Case
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.rules.rule import Rule
from railsite.depots.problem.sites import SLACK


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
        case, sizes, terms = self._inputs.case, self._inputs.sizes, self._inputs.terms

        def size(row: int, capacity: float) -> str:
            return terms.size(terms.size_at(row, capacity))

        reasons = [
            f"A depot is required at {case.stations.names[case.sites.station[row]]}, but its land allows "
            f"only {size(row, case.sites.max_capacity[row])}, and no size is that small. "
            f"Allow a smaller size, or raise its {terms.land_column}."
            for row in np.setdiff1d(np.flatnonzero(required_sites(case)), sizes.row)
        ]
        for site in np.flatnonzero(~self._allowed.any(axis=1)):
            row = sizes.row[site]
            land = case.sites.max_capacity[row]
            limit = f" (its {terms.land_column} is {terms.size_at(row, land):,.0f})" if land < np.inf else ""
            reasons.append(
                f"The site at {self._inputs.site_name(site)} needs at least "
                f"{size(row, case.sites.min_capacity[row])}, but its largest size is "
                f"{terms.short_size(sizes.size[site, -1])}{limit}. "
                f"Allow {terms.larger} or lower its {terms.least_column}."
            )
        return reasons

    def objections(self, plan: Layout) -> list[str]:
        smallest, sizes = self._allowed.argmax(axis=1), self._inputs.sizes
        for site in np.flatnonzero(plan.is_open & sizes.forbidden):
            return [f"The depot at {self._inputs.site_name(site)} is forbidden."]
        return [
            f"The case requires a depot at {self._inputs.site_name(site)}, "
            f"with at least {self._inputs.terms.size(sizes.size[site, smallest[site]])}."
            for site in np.flatnonzero(plan.levels < smallest)
        ]
