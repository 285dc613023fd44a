"""One scenario's second stage: which sites to open late, given the first stage."""

from dataclasses import dataclass

import numpy as np

from railsite.arrays import Bools, Floats
from railsite.disruption.problem.general_form import FirstStage, Stage
from railsite.progress import Monitor
from railsite.solver import Model, Solver


def keeps_link(stage: Stage, plan: FirstStage) -> Bools:
    """Per customer of the stage: whether its first-stage allocation still works."""
    site = plan.allocation[stage.customers]
    return (site >= 0) & stage.linked[np.arange(len(site)), site]


@dataclass(frozen=True, eq=False)
class Repair:
    """The plain facility location problem that a scenario leaves: only customers without a working link."""

    fixed: float  # for lost sites
    fallback: Floats  # per customer, with no late opening
    costs: Floats  # customer × useful site
    opening: Floats
    useful: Bools  # per site that is up: whether opening it late could pay

    @classmethod
    def of(cls, stage: Stage, plan: FirstStage, may_open: bool) -> "Repair":
        needy = ~keeps_link(stage, plan)
        waited = plan.allocation[stage.customers[needy]] < 0
        costs = np.where(waited[:, None], stage.late[needy], stage.moved[needy])
        is_open = plan.is_open[stage.sites]
        fallback = np.minimum(costs[:, is_open].min(axis=1, initial=np.inf), stage.unserved[needy])
        useful = np.zeros(len(is_open), dtype=bool)
        if may_open:
            # No customer pays more than for a site of its own. Just above that, the cap is never used.
            own_site = (costs + stage.opening).min(axis=1, initial=np.inf)
            fallback = np.minimum(fallback, own_site * 1.001 + 1e-9 * (1 + own_site[own_site < np.inf].sum()))
            costs = np.minimum(costs, fallback[:, None])
            useful = (fallback[:, None] - costs).sum(axis=0) > stage.opening
        return cls(
            float(stage.lost @ plan.is_open), fallback, costs[:, useful], stage.opening[useful], useful
        )

    def cost(self, opened: Bools) -> float:
        chosen = opened[self.useful]
        serving = np.minimum(self.costs[:, chosen].min(axis=1, initial=np.inf), self.fallback)
        return float(self.fixed + self.opening[chosen].sum() + serving.sum())

    def _spread(self, chosen: Bools) -> Bools:
        opened = np.zeros(len(self.useful), dtype=bool)
        opened[self.useful] = chosen
        return opened

    def search(self, start: Bools) -> Bools:
        """The late openings after adding, dropping and swapping sites until nothing helps."""
        chosen, costs, opening = start[self.useful], self.costs, self.opening
        rows = np.arange(len(costs))
        while len(chosen):
            sites = np.flatnonzero(chosen)
            options = np.column_stack((self.fallback, self.fallback, costs[:, sites]))
            nearest = options.argmin(axis=1)
            best = options[rows, nearest]
            options[rows, nearest] = np.inf
            second = options.min(axis=1)
            adding = opening - np.maximum(best[:, None] - costs, 0).sum(axis=0)
            serves = (nearest == np.arange(2, len(sites) + 2)[:, None]).astype(np.float64)
            # Rows close a site and columns open one; the last of each stands for none.
            change = np.zeros((len(sites) + 1, len(chosen) + 1))
            change[:-1, :-1] = serves @ (np.clip(costs, best[:, None], second[:, None]) - best[:, None])
            change[:-1, -1] = serves @ (second - best)
            change[:-1] -= opening[sites, None]
            change[:, :-1] += np.where(chosen, np.inf, adding)
            closed, opened = divmod(int(change.argmin()), change.shape[1])
            if change[closed, opened] >= -1e-13 * (best.sum() + opening[sites].sum()):
                break
            chosen[sites[closed : closed + 1]] = False
            chosen[opened : opened + 1] = True
        return self._spread(chosen)

    def solve(self, start: Bools, solver: Solver, monitor: Monitor) -> tuple[Bools, bool]:
        """The cheapest late openings, and whether they were proven so before time ran out."""
        start = self.search(start)
        if self.useful.sum() <= 1:
            return start, True
        if monitor.should_stop():
            return start, False
        known = self.cost(start) - self.fixed
        scale = 1000 / max(known, 1e-9)
        fallback = np.minimum(self.fallback, 2 * known)
        customer, site = np.nonzero(self.costs < fallback[:, None])
        model = Model()
        opened = model.add_variables(len(self.opening), upper=1, cost=scale * self.opening, integer=True)
        links = model.add_variables(len(site), cost=scale * self.costs[customer, site])
        served = model.add_rows(len(fallback), lower=1, upper=1)
        model.add_terms(served[customer], links)
        model.add_terms(served, model.add_variables(len(fallback), cost=scale * fallback))
        needs_site = model.add_rows(len(site), upper=0)
        model.add_terms(needs_site, links)
        model.add_terms(needs_site, opened[site], -1)
        with solver.open(model) as session:
            solution = session.solve(monitor=monitor, relax=True)
            if solution.status == "solved" and solution.bound < scale * known - 1e-6:
                solution = session.solve(monitor=monitor)
                if solution.found:
                    found = self.search(self._spread(solution.values[opened] > 0.5))
                    start = min(start, found, key=self.cost)
        return start, solution.status == "solved"
