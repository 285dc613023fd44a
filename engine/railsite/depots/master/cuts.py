"""Cuts that tie a group of lines to the size of one depot.

For any set of sources and hubs, and any site: the workload that the set sends to the site, less what
interchanges into the set, is at most the smaller of the depot's capacity and the set's own workload.
Together they give nearly the bound of a model that tracks each visit's origin and each size apart.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.master.formulation import Block, increments
from railsite.depots.problem.instance import Problem
from railsite.solver import sparse_rows

_FRACTIONAL = 1e-4
_LEAST_VIOLATION = 2e-3  # as a share of the mean visits of a source


def violated_cuts(problem: Problem, block: Block, solution: Floats) -> csr_array:
    """Rows, each at most 0, that `solution` breaks."""
    scenario, values = block.scenario, np.append(solution, 0)
    sources = len(scenario.visits)
    at_least = values[block.sizing.at_least]
    # A cut can only be violated where "at least this size" is fractional, and is the same for equal values.
    candidate = (at_least > _FRACTIONAL) & (at_least < 1 - _FRACTIONAL)
    candidate[:, 1:] &= at_least[:, 1:] < at_least[:, :-1] - _FRACTIONAL
    site, level = np.nonzero(candidate)
    excess = np.zeros((len(site), sources + len(scenario.hub_gate)))
    excess[:, :sources] = values[block.deliveries.arcs[:, site]].T - np.outer(
        at_least[site, level], scenario.visits
    )
    excess[level > 1, :sources] *= scenario.weight
    if not (excess > 1e-6).any():
        return csr_array((0, len(solution)))

    tail = np.concatenate([scenario.spoke_line, sources + scenario.spoke_hub])
    head = np.concatenate([sources + scenario.spoke_hub, scenario.spoke_line])
    arcs = np.concatenate([block.flows.leaving, block.flows.joining])
    used = values[arcs] > 1e-7
    members = _best_sets(excess, tail[used], head[used], values[arcs[used]])
    members, origin = _split_unconnected(members, level == 1, tail[used], head[used])
    site = site[origin]

    # A single source is counted in visits, so that the cut also holds where a visit takes no capacity.
    single = members.sum(axis=1, keepdims=True) == 1
    weight = members[:, :sources] * np.where(single, 1, scenario.weight)
    own = (weight @ scenario.visits)[:, None]
    capacity = problem.sizes.capacity[site]
    served = np.where(single, own * (capacity > 0), np.minimum(capacity, own))
    entering = -1.0 * (members[:, head] & ~members[:, tail])
    coefficient = np.hstack([weight, -increments(served), entering])
    variable = np.hstack(
        [
            block.deliveries.arcs[:, site].T,
            block.sizing.at_least[site, :-1],
            np.broadcast_to(arcs, entering.shape),
        ]
    )
    broken = (coefficient * values[variable]).sum(axis=1) > _LEAST_VIOLATION * scenario.visits.mean()
    return sparse_rows(coefficient[broken], variable[broken], len(solution))


def _best_sets(excess: Floats, tail: Ints, head: Ints, flow: Floats) -> Bools:
    """For each row of `excess`, the nodes that maximise their excess less the flow that enters them.

    Each is a minimum cut; all rows are found by one maximum flow on copies of the graph, side by side.
    """
    copies, nodes = excess.shape
    source, sink = excess.size, excess.size + 1
    scale = 1e9 / max(np.abs(excess).sum(), flow.max(initial=0))  # scipy wants 32-bit whole numbers
    amount = np.round(excess.ravel() * scale)
    gains, losses = np.flatnonzero(amount > 0), np.flatnonzero(amount < 0)
    offset = np.arange(copies)[:, None] * nodes
    start = np.concatenate([np.full(len(gains), source), losses, (offset + head).ravel()])
    end = np.concatenate([gains, np.full(len(losses), sink), (offset + tail).ravel()])
    limit = np.concatenate([amount[gains], -amount[losses], np.tile(np.ceil(flow * scale), copies)])
    where = start.astype(np.int32), end.astype(np.int32)
    graph = csr_array((limit.astype(np.int32), where), shape=(sink + 1, sink + 1))
    residual = graph - maximum_flow(graph, source, sink).flow
    residual.eliminate_zeros()
    reached = np.zeros(sink + 1, dtype=bool)
    reached[breadth_first_order(residual, source, return_predecessors=False)] = True
    return reached[:source].reshape(copies, nodes)


def _split_unconnected(members: Bools, split: Bools, tail: Ints, head: Ints) -> tuple[Bools, Ints]:
    """Break the sets marked in `split` into their connected pieces. Also returns each set's original row."""
    nodes = members.shape[1]
    row, arc = np.nonzero(members[:, tail] & members[:, head])
    joined = coo_array(
        (np.ones(len(row)), (row * nodes + tail[arc], row * nodes + head[arc])), (members.size,) * 2
    )
    piece = connected_components(joined, directed=False)[1].reshape(members.shape)
    piece = np.where(split[:, None], piece, members.size + np.arange(len(members))[:, None])
    row, node = np.nonzero(members)
    _, first, new_row = np.unique(piece[row, node], return_index=True, return_inverse=True)
    pieces = np.zeros((len(first), nodes), dtype=bool)
    pieces[new_row, node] = True
    return pieces, row[first]
