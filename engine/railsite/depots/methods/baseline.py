"""The baseline: today's depots as they are, with nothing built or bought now."""

from dataclasses import replace

import numpy as np

from railsite.depots.costing.screening import Costing
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.methods.search import Search
from railsite.depots.problem.domain import Domain
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError
from railsite.progress import Monitor

_ROUNDS = 8  # it is a yardstick, so its proof gets little work
_CLOSE_GAP = 5e-4  # unless a gap below this is asked for


def baseline_plan(problem: Problem) -> Layout:
    """Raises `NoPlanError`, with the reason, if there is none."""
    case = problem.case
    standing = case.sites.existing_capacity > 0
    if not standing.any():
        raise NoPlanError("The case has no existing depots.")
    for row in np.setdiff1d(np.flatnonzero(standing), problem.sizes.row):
        raise NoPlanError(f"The depot at {case.stations.names[case.sites.station[row]]} is forbidden.")
    plan = Layout(problem.sizes.existing, np.zeros_like(problem.service.for_sale))
    if reasons := problem.rules.objections(plan):
        raise NoPlanError(" ".join(reasons))
    return plan


class BaselineSearch:
    """Costs the baseline beside the `main` search. Where there is none, `why_none` says so."""

    def __init__(self, space: Workspace, main: Incumbent, wanted: bool) -> None:
        self._space, self._main = space, main
        self._own: tuple[Search, Incumbent] | None = None
        self.why_none = "" if wanted else "It was not asked for."
        try:
            self._plan = baseline_plan(space.problem)
        except NoPlanError as reason:
            self.why_none = str(reason)

    @property
    def costing(self) -> Costing | None:
        return self._own[1].costing if self._own else None

    @property
    def bound(self) -> float:
        return self._own[1].bound if self._own else -np.inf

    def begin(self) -> Costing | None:
        """A first cost and bound, by the same work whatever the gap."""
        if self.why_none:
            return None
        run, problem = self._space.monitor, self._space.problem
        run.report("Costing today's depots")
        # A monitor of its own, as its bounds are not the run's, and it must leave time for the plan.
        monitor = Monitor(run.remaining / 2, cancelled=run.cancelled)
        space = replace(
            self._space,
            problem=replace(problem, restricted_to=Domain.of_plan(problem, self._plan)),
            monitor=monitor,
        )
        incumbent = Incumbent(space, self._main.expected, 0.0)
        search = Search(space, incumbent, self._plan)
        search.run(rounds=1)
        if incumbent.costing is None:
            search.run()
        if incumbent.costing is not None:
            self._own = search, incumbent
        elif monitor.should_stop():
            self.why_none = "The solve was stopped before today's depots were costed."
        else:
            costing = search.candidates.cost(self._plan)
            name = problem.scenarios.names[
                costing.lower.argmax() if costing.lower.max() == np.inf else costing.worst
            ]
            self.why_none = (
                f"Today's depots cannot serve scenario {name}, with whatever changes are allowed then."
            )
        run.report("Improving the plan and its proof")
        return self.costing

    def finish(self) -> Costing | None:
        """On to the gap of the main search."""
        if self._own:
            search, incumbent = self._own
            incumbent.gap = self._main.gap
            search.run(_ROUNDS if incumbent.gap >= _CLOSE_GAP else None)
        return self.costing
