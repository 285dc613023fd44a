"""Makes the audited result from the best plan of a solve."""

from collections.abc import Sequence

import numpy as np

from railsite.case import Case
from railsite.depots.answer.depot import list_depots
from railsite.depots.answer.evaluation import audited_details, mean_split
from railsite.depots.answer.result import DepotResult
from railsite.depots.methods.incumbent import Incumbent
from railsite.depots.options import DepotOptions
from railsite.depots.problem.feasibility import plan_warnings
from railsite.depots.workspace import Workspace
from railsite.errors import AuditError
from railsite.progress import OPTIMAL_GAP, relative_gap
from railsite.results import RunInfo

_AUDITED_FOR_THE_MEAN = 16
_SUSPECTS_KEPT = 8


def assemble(
    case: Case,
    options: DepotOptions,
    space: Workspace,
    incumbent: Incumbent,
    final: bool,
    remarks: Sequence[str] = (),
) -> DepotResult:
    """Without the baseline. Until it is `final`, it is the result of a run that was cancelled here."""
    problem, costing, unit, monitor = (
        space.problem,
        incumbent.costing,
        space.problem.money_unit,
        space.monitor,
    )
    assert costing is not None
    if incumbent.bound > incumbent.cost + 1e-5 * (abs(incumbent.cost) + 1):
        raise AuditError(
            "The answer is withheld: the solver's bound lies above the cost of a real plan. "
            "Look for extreme numbers in the case, or try the other solver."
        )
    # A scenario may have been costed more closely since the plan was offered.
    cost, costs = incumbent.cost_of(costing) * unit, (costing.facility_cost + costing.upper) * unit
    shown = [costing.worst, *[int(np.abs(costs - cost).argmin())] * incumbent.expected]
    sample = np.linspace(0, len(costs) - 1, _AUDITED_FOR_THE_MEAN * (incumbent.expected and final)).astype(
        int
    )
    details = audited_details(costing, [*shown, *np.setdiff1d(sample, shown).tolist()])[: len(shown)]
    notes = [*plan_warnings(problem), *remarks]
    if case.scenarios and options.scenarios not in (None, len(problem.scenarios)):
        notes.append(f"The case lists its own {len(problem.scenarios):,} scenarios, so none were sampled.")
    suspects = list(dict.fromkeys([*incumbent.active_scenarios, *costing.dearest(_SUSPECTS_KEPT)]))[
        :_SUSPECTS_KEPT
    ]
    bound, status = min(max(incumbent.bound * unit, monitor.lower_bound), cost), monitor.status(options.gap)
    if status == "optimal" and relative_gap(cost, bound) > OPTIMAL_GAP:
        status = "within_gap"  # a plan that changes less was preferred to the cheapest
    return DepotResult(
        case,
        options,
        RunInfo.of(monitor, space.solver, status if final else "cancelled", tuple(notes)),
        cost,
        bound,
        list_depots(problem, costing.plan),
        mean_split(costing) if incumbent.expected else details[0].split,
        details[0].name,
        costs,
        costing.is_exact,
        costing.changes(),
        _purchases=costing.purchases(),
        _details={detail.name: detail for detail in details},
        _suspects=tuple(problem.scenarios.names[index] for index in suspects),
        _digest="" if case.scenarios else problem.scenarios.digest,
    )
