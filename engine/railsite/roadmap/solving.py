"""Makes the roadmap of a plan, and the baseline's beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from railsite.case import Case
from railsite.case.caveats import case_caveats
from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.evaluation import lines_of
from railsite.depots.methods.baseline import baseline_plan
from railsite.depots.problem.layout import Layout
from railsite.depots.problem.plans import as_fleets, as_pairs, nearest_layout
from railsite.depots.workspace import Workspace
from railsite.errors import NoPlanError
from railsite.progress import OPTIMAL_GAP, Cancelled, Monitor, OnProgress, Status
from railsite.results import RunInfo
from railsite.roadmap.answer.assembly import Assembly
from railsite.roadmap.answer.audit import RoadmapAudit
from railsite.roadmap.answer.decision import Decision
from railsite.roadmap.answer.future import Future
from railsite.roadmap.answer.result import UNPROVEN_MENU, Roadmap
from railsite.roadmap.options import FirstDecisions, RoadmapOptions, require_years
from railsite.roadmap.problem.forecast import forecast_problem, shortfalls, todays_layout
from railsite.roadmap.problem.menu import Menu, build_menu
from railsite.roadmap.problem.timeline import FIRST, build_timeline
from railsite.roadmap.search import Search, changed_sites
from railsite.solver import Solver


def make_roadmap(
    plan: DepotResult,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
    **changes: Any,
) -> Roadmap:
    """The roadmap of a solved plan. `changes` are options: `gap`, `time_limit`, `solver`, `baseline`, ..."""
    return solve(plan.case, RoadmapOptions.of(plan, **changes), on_progress=on_progress, cancelled=cancelled)


def solve(
    case: Case,
    options: RoadmapOptions,
    *,
    on_progress: OnProgress | None = None,
    cancelled: Cancelled | None = None,
) -> Roadmap:
    require_years(case)
    monitor = Monitor(options.time_limit, on_progress, cancelled)
    monitor.report("Looking at each line plan")
    problem = forecast_problem(case, options)
    solver = Solver(options.solver, case=case)
    planner = _Planner(Workspace(problem, solver, monitor), options)
    plan = nearest_layout(problem, options.plan or (), options.plan_fleets)
    own, waiting = planner.space.both(lambda: planner.recommended(plan), lambda: planner.baseline(plan))
    baseline, reason = waiting
    if baseline is None and not reason and options.baseline:
        baseline = own  # the plan is the baseline
    futures = own.futures
    if baseline is not None:
        futures = tuple(
            replace(future, baseline_present_value=other.present_value, baseline_years=other.years)
            for future, other in zip(futures, baseline.futures, strict=True)
        )
    monitor.report("Done", cost=own.present_value, lower_bound=own.bound)
    stopped = monitor.should_stop()
    status: Status = (
        ("cancelled" if monitor.cancelled() else "time_limit") if stopped else monitor.status(1.0)
    )
    return Roadmap(
        case,
        options,
        RunInfo.of(
            monitor, solver, status, (*case_caveats(case), *[UNPROVEN_MENU] * (not planner.menus_are_proven))
        ),
        own.present_value,
        own.bound,
        planner.timeline.first_year,
        futures,
        own.assembly.reserve(),
        own.assembly.road_hours,
        reason,
        own.details,
        own.detail_at,
    )


@dataclass(frozen=True, eq=False)
class _Audited:
    assembly: Assembly
    futures: tuple[Future, ...]
    bound: float
    details: tuple[ScenarioDetail, ...]
    detail_at: Mapping[str, list[int]]

    @property
    def present_value(self) -> float:
        return sum(future.probability * future.present_value for future in self.futures)


class _Planner:
    """What the plan's roadmap and the baseline's share."""

    def __init__(self, space: Workspace, options: RoadmapOptions) -> None:
        self.space, self._problem, self._options = space, space.problem, options
        self.menus_are_proven = True
        self._shortfalls = shortfalls(space.problem, space.solver)
        self.timeline = build_timeline(space.problem.case, space.problem.plans.chances, self._shortfalls)

    def _menu(self, plan: Layout) -> Menu:
        menu = build_menu(self.space, plan, exact=not self._options.gap)
        self.menus_are_proven &= menu.is_proven
        return menu

    def recommended(self, plan: Layout) -> _Audited:
        options, monitor = self._options, self.space.monitor
        menu = self._menu(plan)
        monitor.report("Choosing the years")
        with Search(self.space, self.timeline, menu, options.gap) as search:
            search.find_cheapest()
            if options.prefer is None or not search.prefer(self._layout_after(options.prefer)):
                search.prefer_fewer_changes()
            found = self._audited(
                Assembly(self._problem, self.timeline, menu, search.best, self._shortfalls), plan, search
            )
            if not options.price_decisions or len(search.best.layouts) <= FIRST:
                return found
            monitor.report("Pricing each decision", cost=found.present_value, lower_bound=found.bound)
            today, first = search.best.layouts[: FIRST + 1]
            worth = {
                self._problem.site_ids[site]: self._worth(
                    site, search, found.assembly, menu.allowed_first[site, today.levels[site]]
                )
                for site in changed_sites(today, first)
            }

        def priced(change: Decision) -> Decision:
            return replace(change, **worth[change.station]) if change.is_first else change

        futures = (replace(future, changes=tuple(map(priced, future.changes))) for future in found.futures)
        return replace(found, futures=tuple(futures))

    def baseline(self, plan: Layout) -> tuple[_Audited | None, str]:
        """Or why there is none. Neither, if it is not asked for or is the plan itself."""
        if not self._options.baseline:
            return None, ""
        try:
            baseline = baseline_plan(self._problem)
            if baseline.key == plan.key:
                return None, ""
            menu = self._menu(baseline)
            with Search(self.space, self.timeline, menu, self._options.gap) as search:
                search.find_cheapest()
                if self.space.monitor.should_stop():  # a rough baseline would overstate the saving
                    return None, "The search was stopped before it was costed."
                assembly = Assembly(self._problem, self.timeline, menu, search.best, self._shortfalls)
                return self._audited(assembly, baseline, search), ""
        except NoPlanError as error:
            return None, str(error)

    def _layout_after(self, decisions: FirstDecisions) -> Layout:
        roads = dict(as_pairs(self._problem, todays_layout(self._problem))) | {
            at: roads for at, roads, _ in decisions
        }
        return nearest_layout(
            self._problem, tuple(roads.items()), tuple((at, fleets) for at, _, fleets in decisions)
        )

    def _audited(self, assembly: Assembly, plan: Layout, search: Search) -> _Audited:
        problem, futures, today = self._problem, assembly.futures(), self.timeline.today
        periods, details = list(assembly.details), tuple(assembly.details.values())
        detail_at = {
            future.plan: list(map(periods.index, branch.periods))
            for future, branch in zip(futures, self.timeline.branches, strict=True)
        }
        lines = {
            name: lines_of(problem, problem.scenarios, index)
            for index, name in enumerate(problem.scenarios.names)
        }
        RoadmapAudit(
            problem.case,
            dict(as_pairs(problem, plan)),
            dict(as_fleets(problem, plan.bought)),
            lines,
            lambda future, year: details[detail_at[future][year - today]],
        ).check(futures, search.best.cost * problem.money_unit)
        return _Audited(assembly, futures, search.bound * problem.money_unit, details, detail_at)

    def _worth(self, site: int, search: Search, assembly: Assembly, may_stay: bool) -> dict[str, Any]:
        """The fields of the first decision at `site` that compare it with doing without."""
        if not may_stay:
            return {"required": True}
        if (other := search.without_first_change(site)) is None:
            return {}
        if other.first is None:
            return {"indispensable": True}
        (today, first), cost, unit = (
            search.best.layouts[: FIRST + 1],
            search.best.cost,
            self._problem.money_unit,
        )
        instead = [
            assembly.decision(at, today, other.first).what
            if at in changed_sites(today, other.first)
            else f"Leave {self._problem.site_name(at)} as it is"
            for at in changed_sites(first, other.first)
            if at != site
        ]
        return {
            "worth": (other.cost - cost) * unit,
            "worth_at_least": (other.bound - cost) * unit,
            "marginal": bool(other.bound - cost <= max(self._options.gap, OPTIMAL_GAP) * cost),
            "instead": "; ".join(words[0].lower() + words[1:] for words in instead),
        }
