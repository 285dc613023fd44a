"""Branch and cut on the tight formulation, with scenario addition: slower than the search, but exact."""

from collections.abc import Generator, Sequence
from functools import partial

import numpy as np

from railsite.depots.master.relaxation import Master
from railsite.depots.master.tree import Tree
from railsite.depots.methods.candidates import Candidates
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.problem.domain import Domain
from railsite.depots.workspace import Workspace, unless_stopped

_ROUND_WORK = 1e6  # about a third of a second


def branch_and_cut(
    space: Workspace, incumbent: Incumbent, candidates: Candidates, domain: Domain, active: Sequence[int]
) -> Generator[None, None, None]:
    """Yields after each round. `domain` has every plan that beats the incumbent's.

    For the expected cost, all scenarios must be `active`.
    """
    problem, active, pruned_at = space.problem, list(active), incumbent.cost
    weights = problem.scenarios.probability.tolist() if incumbent.expected else None
    while True:
        depots = problem.depots_per_fleet(incumbent.costing.plan) if incumbent.costing else 1
        missing = None
        build = partial(Master, problem, space.solver, active, domain, depots, weights)
        if (master := unless_stopped(build, space.monitor, lambda built: built.session.close())) is None:
            return
        with master:
            tree = Tree(master, space.monitor)
            while missing is None:
                if incumbent.cost < np.inf:
                    tree.cutoff = min(tree.cutoff, incumbent.cost - 1e-9 * abs(incumbent.cost))
                for found in tree.search(_ROUND_WORK, pause_root=True):
                    costing = candidates.cost_with(
                        master.first.layout(found.values), master.recoveries(found.values)
                    )
                    # A plan that the master underrates blocks the proof until its worst scenario is in.
                    worst = costing.worst if incumbent.costing is costing else candidates.likely_worst[0]
                    if worst not in active:
                        missing = worst
                        break
                incumbent.prove(min(tree.bound, incumbent.cost, pruned_at))
                yield
                if tree.finished and missing is None:
                    return
        active.append(missing)
        incumbent.active_scenarios = active
