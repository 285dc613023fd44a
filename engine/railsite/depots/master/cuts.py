"""Cuts that tie a group of lines to the size of one depot.

For any set of sources and hubs, and any site: the workload that the set sends to the site, less what
interchanges into the set, is at most the smaller of the depot's capacity and the set's own workload.
Together they give nearly the bound of a model that tracks each visit's origin and each size apart.
A set within one fleet likewise sends nothing to a depot that is not equipped for it.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from railsite.arrays import Bools, Floats, Ints
from railsite.depots.master.formulation import Block
from railsite.depots.master.sizing import increments
from railsite.depots.problem.instance import Problem
from railsite.solver import sparse_rows

_FRACTIONAL = 1e-4
_LEAST_VIOLATION = 2e-3  # as a share of the mean visits of a source


def violated_cuts(problem: Problem, block: Block, solution: Floats) -> csr_array:
    """Rows, each at most 0, that `solution` breaks."""
    cuts = _size_cuts(problem, block, solution)
    return (
        vstack([cuts, _equipment_cuts(block, solution)], format="csr") if block.sizing.equipped.size else cuts
    )


def _spoke_arcs(block: Block) -> tuple[Ints, Ints, Ints]:
    """The tails, heads and variables of the arcs between lines and hubs; hubs are numbered after sources."""
    line, hub = block.scenario.spoke_line, len(block.scenario.visits) + block.scenario.spoke_hub
    return np.append(line, hub), np.append(hub, line), np.append(block.flows.leaving, block.flows.joining)


def _equipment_cuts(block: Block, solution: Floats) -> csr_array:
    scenario, deliveries, values = block.scenario, block.deliveries, np.append(solution, 0)
    sources, serving = len(scenario.visits), deliveries.serving
    over = (values[deliveries.arcs] - values[serving] * scenario.visits[:, None]) * (
        serving != block.sizing.at_least[:, 1]
    )
    site = np.flatnonzero((over > 1e-6).any(axis=0))
    if not len(site):
        return csr_array((0, len(solution)))
    tail, head, arcs = _spoke_arcs(block)
    used = values[arcs] > 1e-7
    excess = np.pad(over.T[site], ((0, 0), (0, len(scenario.hub_station))))
    members = _minimum_cuts(excess, tail[used], head[used], values[arcs[used]])
    # Interchanges keep to a fleet, so each connected piece has one such binary.
    members, origin = _split_unconnected(members, np.ones(len(site), dtype=bool), tail[used], head[used])
    site, inside = site[origin], members[:, :sources]
    entering = -1.0 * (members[:, head] & ~members[:, tail])
    coefficient = np.hstack([inside, -(inside @ scenario.visits)[:, None], entering])
    variable = np.hstack(
        [
            deliveries.arcs[:, site].T,
            serving[inside.argmax(axis=1), site][:, None],
            np.broadcast_to(arcs, entering.shape),
        ]
    )
    return _violated(block, coefficient, variable, values)


def _violated(block: Block, coefficient: Floats, variable: Ints, values: Floats) -> csr_array:
    broken = (coefficient * values[variable]).sum(axis=1) > _LEAST_VIOLATION * block.scenario.visits.mean()
    return sparse_rows(coefficient[broken], variable[broken], len(values) - 1)


def _size_cuts(problem: Problem, block: Block, solution: Floats) -> csr_array:
    scenario, values = block.scenario, np.append(solution, 0)
    sources = len(scenario.visits)
    at_least = values[block.sizing.at_least]
    # A cut can only be violated where "at least this size" is fractional, and is the same for equal values.
    candidate = (at_least > _FRACTIONAL) & (at_least < 1 - _FRACTIONAL)
    candidate[:, 1:] &= at_least[:, 1:] < at_least[:, :-1] - _FRACTIONAL
    site, level = np.nonzero(candidate)
    excess = np.zeros((len(site), sources + len(scenario.hub_station)))
    excess[:, :sources] = values[block.deliveries.arcs[:, site]].T - np.outer(
        at_least[site, level], scenario.visits
    )
    # In planned visits of the line's own fleet, which is what an interchange moves.
    planned_work = scenario.weight[scenario.source_line]
    excess[level > 1, :sources] *= scenario.weight / np.maximum(planned_work, 1e-9)
    if not (excess > 1e-6).any():
        return csr_array((0, len(solution)))

    tail, head, arcs = _spoke_arcs(block)
    used = values[arcs] > 1e-7
    members = _minimum_cuts(excess, tail[used], head[used], values[arcs[used]])
    members, origin = _split_unconnected(members, level == 1, tail[used], head[used])
    site = site[origin]

    # A single source is counted in visits, so that the cut also holds where a visit takes no capacity.
    single = members.sum(axis=1, keepdims=True) == 1
    weight = members[:, :sources] * np.where(single, 1, scenario.weight)
    own = (weight @ scenario.visits)[:, None]
    capacity = problem.sizes.capacity[site]
    served = np.where(single, own * (capacity > 0), np.minimum(capacity, own))
    entering_work = np.where(single, 1, np.tile(scenario.weight[scenario.spoke_line], 2))
    entering = -entering_work * (members[:, head] & ~members[:, tail])
    coefficient = np.hstack([weight, -increments(served), entering])
    variable = np.hstack(
        [
            block.deliveries.arcs[:, site].T,
            block.sizing.at_least[site, :-1],
            np.broadcast_to(arcs, entering.shape),
        ]
    )
    return _violated(block, coefficient, variable, values)


def _minimum_cuts(excess: Floats, tail: Ints, head: Ints, flow: Floats) -> Bools:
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
