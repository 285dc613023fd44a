"""Turns a schedule's arrays into decisions, years and states."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from railsite.arrays import Floats
from railsite.depots import ScenarioDetail
from railsite.depots.answer.describing import describe_scenario
from railsite.depots.costing.recovery import Recovery
from railsite.depots.problem.instance import Problem
from railsite.depots.problem.layout import Layout
from railsite.roadmap.answer.decision import Decision
from railsite.roadmap.answer.future import Future, Year
from railsite.roadmap.problem.forecast import Shortfall
from railsite.roadmap.problem.menu import Menu
from railsite.roadmap.problem.timeline import FIRST, TODAY, Branch, Period, Timeline, discount_factors
from railsite.roadmap.search import Schedule, changed_sites


class Assembly:
    """Money here is in the case's currency."""

    def __init__(
        self,
        problem: Problem,
        timeline: Timeline,
        menu: Menu,
        schedule: Schedule,
        shortfalls: Mapping[int, Shortfall],
    ) -> None:
        self._problem, self._timeline, self._menu = problem, timeline, menu
        self._schedule, self._shortfalls = schedule, shortfalls
        self._annuity, self._site = problem.case.figures.annuity, np.arange(problem.sizes.count)

    def _spent(self, layout: Layout) -> Floats:
        """By site: the capital that it takes to get from today to this layout."""
        annuities = self._menu.level_price[self._site, layout.levels]
        annuities = annuities + (self._menu.equipment_price * layout.bought).sum(axis=1)
        return np.asarray(annuities * self._problem.money_unit / self._annuity)

    def decision(self, site: int, before: Layout, after: Layout) -> Decision:
        problem, plan = self._problem, self._menu.plan
        old, new = (int(problem.sizes.size[site, layout.levels[site]]) for layout in (before, after))
        bought = after.bought[site] & ~before.bought[site]
        beyond = after.levels[site] > plan.levels[site] if new else plan.is_open[site]
        return Decision(
            problem.site_ids[site],
            problem.site_name(site),
            "close" if not new else "build" if not old else "enlarge" if new > old else "equip",
            old,
            new,
            tuple(sorted(problem.service.fleets[fleet] for fleet in np.flatnonzero(bought))),
            round(float(self._spent(after)[site] - self._spent(before)[site]), 2),
            bool((new != old and beyond) or (bought & ~plan.bought[site]).any()),
        )

    def _changes(self, branch: Branch) -> Iterator[Decision]:
        layouts, build_years = self._schedule.layouts, int(self._problem.case.settings.build_years)
        for before, after in pairwise(branch.stages):
            year = self._timeline.stages[after].year
            decide_by = max(year - build_years, self._timeline.today)
            sites = changed_sites(layouts[before], layouts[after])
            for site in sorted(sites, key=self._problem.site_ids.__getitem__):
                decision = self.decision(site, layouts[before], layouts[after])
                yield replace(decision, year=year, decide_by=decide_by, is_first=after == FIRST)

    def futures(self) -> tuple[Future, ...]:
        names, branches = self._problem.scenarios.names, self._timeline.branches
        changes = {branch: tuple(self._changes(branch)) for branch in branches}

        def with_futures(decision: Decision) -> Decision:
            calling = [branch for branch in branches if decision in changes[branch]]
            futures = tuple(names[branch.line_plan] for branch in calling)
            return replace(
                decision, futures=futures, probability=sum(branch.probability for branch in calling)
            )

        futures = []
        for branch in branches:
            years, short = tuple(self._years(branch)), branch.short_step
            future = Future(
                names[branch.line_plan],
                branch.probability,
                tuple((year, names[line_plan]) for year, line_plan in branch.steps),
                float(discount_factors(self._problem.case) @ [year.cost for year in years]),
                short[0] if short else None,
                self._shortfalls[short[1]].lacking if short else "",
                tuple(map(with_futures, changes[branch])),
                years,
            )
            futures.append(future)
        return tuple(futures)

    @cached_property
    def road_hours(self) -> float:
        """The mean of today's roads; on a green field, of the plan's."""
        sizes = self._problem.sizes
        levels = sizes.existing if sizes.existing.any() else self._menu.plan.levels
        roads = sizes.size[self._site, levels].sum()
        return float(
            sizes.capacity_of(levels).sum() / roads if roads else self._problem.case.settings.road_hours
        )

    def _years(self, branch: Branch) -> Iterator[Year]:
        problem, spent_before = self._problem, 0.0
        for year, period in enumerate(branch.periods, self._timeline.today):
            layout, split = self._schedule.layouts[period.stage], self.details[period].split
            spent, short = round(float(self._spent(layout).sum()), 2), self._shortfalls.get(period.line_plan)
            hours = (
                problem.workload[period.line_plan].sum(),
                problem.sizes.capacity_of(layout.levels).sum(),
                problem.sizes.capacity_of(problem.sizes.existing).sum(),
                short.hours if short else 0.0,
            )
            yield Year(
                year,
                problem.scenarios.names[period.line_plan],
                spent - spent_before,
                split.depots,
                split.planned_running + split.unplanned_running,
                split.interchanges,
                spent * self._annuity,
                *(float(amount / self.road_hours) for amount in hours),
            )
            spent_before = spent

    @cached_property
    def details(self) -> dict[Period, ScenarioDetail]:
        return {period: self._detail(period) for period in self._timeline.weights}

    def _detail(self, period: Period) -> ScenarioDetail:
        """As a scenario in which today's depots were changed, but at the roadmap's prices."""
        problem, unit, routing = self._problem, self._problem.money_unit, self._schedule.routings[period]
        today, layout = self._schedule.layouts[TODAY], self._schedule.layouts[period.stage]
        in_use = Layout(layout.levels, layout.bought & layout.is_open[:, None])
        detail = describe_scenario(
            problem, period.line_plan, today, Recovery(in_use, routing, routing.cost, routing.cost)
        )
        site_of, spent = problem.site_ids.index, self._spent(layout)
        extra = spent * self._annuity + problem.sizes.upkeep_change(today.levels, layout.levels) * unit
        depots = tuple(
            replace(
                use,
                capital=float(spent[site_of(use.station)]),
                recovery_cost=float(extra[site_of(use.station)]),
            )
            for use in detail.depots
        )
        price, fleet_of = self._menu.equipment_price * unit, problem.service.fleets.index
        fleets = tuple(
            replace(use, annual_cost=float(price[site_of(use.station), fleet_of(use.stock)]))
            if use.annual_cost
            else use
            for use in detail.fleets
        )
        upkeep = float(problem.sizes.upkeep[self._site, layout.levels].sum() * unit)
        split = replace(
            detail.split, depots=upkeep, recovery=float(spent.sum() * self._annuity), equipment=0.0
        )
        return replace(detail, depots=depots, fleets=fleets, split=split)

    def reserve(self) -> tuple[Decision, ...]:
        """What the plan does, and no future calls for."""
        plan, layouts = self._menu.plan, self._schedule.layouts
        levels = np.array([layout.levels for layout in layouts])
        most = Layout(levels.max(axis=0), np.any([layout.bought for layout in layouts], axis=0))
        never_closed = ~plan.is_open & (levels.min(axis=0) > 0)
        whole = Layout(np.maximum(most.levels, plan.levels), most.bought | plan.bought)
        return (
            *(self.decision(site, most, whole) for site in changed_sites(most, whole)),
            *(self.decision(site, layouts[TODAY], plan) for site in np.flatnonzero(never_closed).tolist()),
        )
