"""Whether visits fit into the depots that can take them, whatever the cost: a maximum flow."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.problem.inputs import Inputs
from railsite.depots.problem.scenarios import ScenarioSet


@dataclass(frozen=True, eq=False)
class VisitGroups:
    """The visits of one fleet that can reach the same sites form a group."""

    fleet: Ints
    reach: Bools  # [group, site]
    work: Floats  # [scenario, group]

    @classmethod
    def of(cls, inputs: Inputs, scenarios: ScenarioSet) -> "VisitGroups":
        service, fleets = inputs.service, len(inputs.service.fleets)
        scenario, kind, line = np.nonzero(scenarios.visits > 0)
        ways = np.isfinite(service.routes.visit_cost)
        patterns, pattern = np.unique(ways.reshape(-1, ways.shape[2]), axis=0, return_inverse=True)
        pattern = pattern.reshape(ways.shape[:2])[
            kind, service.routes.of_line[scenarios.line[scenario, line]]
        ]
        stock = scenarios.stock[scenario, line]
        keys, group = np.unique(pattern * fleets + stock, return_inverse=True)
        work = np.zeros((len(scenarios), len(keys)))
        np.add.at(
            work, (scenario, group), scenarios.visits[scenario, kind, line] * inputs.visit_work[kind, stock]
        )
        fleet = keys % fleets
        return cls(fleet, patterns[keys // fleets] & np.isfinite(service.price.T[fleet]), work)


def place(work: Floats, share: Floats, capacity: Floats) -> tuple[Floats, Bools, Bools]:
    """Send each [scenario, group] of `work` to sites, at most its `share[group, site]` to each.

    Returns the work left over in each scenario, and the groups and full sites that hold it up.
    """
    (copies, groups), sites = work.shape, len(capacity)
    scale = 1e9 / max(work.sum(axis=1).max(), 1e-9)  # scipy wants 32-bit whole numbers
    node = np.arange(copies * (groups + sites)).reshape(copies, -1)
    source, sink = node.size, node.size + 1
    group, site = np.nonzero((share > 0) & (capacity > 0))
    wanted = np.floor(work * scale)
    arcs = (
        (np.full(wanted.shape, source), node[:, :groups], wanted),
        (node[:, group], node[:, groups + site], np.ceil(work[:, group] * share[group, site] * scale) + 1),
        (node[:, groups:], np.full((copies, sites), sink), np.tile(np.ceil(capacity * scale), (copies, 1))),
    )
    start, end, limit = (np.concatenate([arc[part].ravel() for arc in arcs]) for part in range(3))
    where = start.astype(np.int32), end.astype(np.int32)
    graph = csr_array((np.minimum(limit, 1.05e9).astype(np.int32), where), shape=(sink + 1, sink + 1))
    residual = graph - maximum_flow(graph, source, sink).flow
    residual.eliminate_zeros()
    stuck = np.zeros(sink + 1, dtype=bool)
    stuck[breadth_first_order(residual, source, return_predecessors=False)] = True
    left = residual[[source]].toarray()[0][node[:, :groups]].sum(axis=1) / scale
    return left, stuck[node[:, :groups]], stuck[node[:, groups:]]
