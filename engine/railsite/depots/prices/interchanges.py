"""The cheapest chains of interchanges from each line towards each site."""

from collections.abc import Sequence

import numpy as np

from railsite.arrays import Floats, Ints
from railsite.depots.problem.instance import Scenario


def _end_to_end(indices: list[Ints], sizes: list[int]) -> Ints:
    return np.concatenate(
        [part + offset for part, offset in zip(indices, np.cumsum([0, *sizes]), strict=False)]
    )


class InterchangeGraph:
    """The lines and hubs of some scenarios, numbered on from one scenario to the next."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._direct = np.concatenate([s.cost for s in scenarios])
        line = _end_to_end([s.spoke_line for s in scenarios], [len(s.visits) for s in scenarios])
        hub = _end_to_end([s.spoke_hub for s in scenarios], [len(s.hub_gate) for s in scenarios])
        self._hub_gate = _end_to_end(
            [s.hub_gate for s in scenarios], [len(s.gate_station) for s in scenarios]
        )
        self._lines, first, spokes = np.unique(line, return_index=True, return_counts=True)
        self._line_hubs = np.zeros((len(self._direct), 2), dtype=np.int64)  # a line with one hub has it twice
        self._line_hubs[self._lines] = np.stack([hub[first], hub[first + spokes - 1]], axis=1)
        self._hub_lines = line[np.argsort(hub, kind="stable")]
        self._degree = np.bincount(hub)
        self._hub_start = np.cumsum(self._degree) - self._degree

    def delivery_costs(self, fee: Floats) -> Floats:
        """[source, site]: one visit's cost by its cheapest way, at `fee` per interchange at each gate."""
        cost = self._direct.copy()
        from_hub = np.empty((len(self._degree), cost.shape[1]))
        changed = np.ones(len(cost), dtype=bool)
        while len(self._lines):
            touched = np.logical_or.reduceat(changed[self._hub_lines], self._hub_start)
            hubs = np.flatnonzero(touched)
            if not len(hubs):
                break
            cheapest = cost[self._hub_lines[self._hub_start[hubs]]]
            for place in range(1, self._degree[hubs].max()):
                has = np.flatnonzero(self._degree[hubs] > place)
                cheapest[has] = np.minimum(
                    cheapest[has], cost[self._hub_lines[self._hub_start[hubs[has]] + place]]
                )
            from_hub[hubs] = cheapest + fee[self._hub_gate[hubs], None]
            lines = self._lines[touched[self._line_hubs[self._lines]].any(axis=1)]
            old = cost[lines]
            new = np.minimum(
                old, np.minimum(from_hub[self._line_hubs[lines, 0]], from_hub[self._line_hubs[lines, 1]])
            )
            cost[lines] = new
            changed[:] = False
            changed[lines] = (new < old).any(axis=1)
        return cost

    def gate_use(self, cost: Floats, fee: Floats, source: Ints, site: Ints, visits: Floats) -> Floats:
        """The interchanges at each gate when `visits` take the ways that `cost` was found for."""
        use = np.zeros(len(fee))
        for _ in range(20):  # free interchanges can tie in a circle; this only steers a search
            indirect = cost[source, site] < self._direct[source, site]
            source, site, visits = source[indirect], site[indirect], visits[indirect]
            if not len(source):
                break
            hubs = self._line_hubs[source][:, :, None]
            place = np.minimum(np.arange(self._degree[hubs].max()), self._degree[hubs] - 1)
            lines = self._hub_lines[self._hub_start[hubs] + place]
            onward = cost[lines, site[:, None, None]] + fee[self._hub_gate[hubs]]
            onward[lines == source[:, None, None]] = np.inf
            side, place = np.divmod(onward.reshape(len(source), -1).argmin(axis=1), lines.shape[2])
            each = np.arange(len(source))
            use += np.bincount(self._hub_gate[hubs[each, side, 0]], visits, len(use))
            source = lines[each, side, place]
        return use
