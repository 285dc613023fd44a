"""The baseline: the MIP and ISA of Tönissen and Arts (2018) as printed, on HiGHS.

    python benchmarks/paper_isa.py CASE GAP SECONDS

Two repairs make it sound: the heuristic compares capacity with workload, not with visits, and it repeats
its one-step upgrades until there is room. It takes cases without required or existing depots.
"""

import json
import os
import sys

import numpy as np

from railsite.arrays import Ints
from railsite.case import read_case
from railsite.depots.problem.instance import Problem, build_problem
from railsite.progress import Monitor, relative_gap
from railsite.solver import Model, Solver

HIGHS = Solver("highs")


def add_routing(
    model: Model, problem: Problem, index: int, sites: Ints, cost_row: Ints, capacity_rows: Ints
) -> None:
    """Constraints (18) to (22), with an arc for every pair of lines that can interchange."""
    scenario = problem.scenario(index)
    balance = model.add_rows(len(scenario.visits), lower=scenario.visits, upper=scenario.visits)
    cost = scenario.cost[:, sites]
    deliveries = model.add_variables(cost.shape, upper=np.where(np.isfinite(cost), np.inf, 0))
    model.add_terms(balance[:, None], deliveries)
    model.add_terms(capacity_rows, deliveries, scenario.weight[:, None])
    model.add_terms(cost_row, deliveries, -np.nan_to_num(cost, posinf=0))
    meet = scenario.spoke_hub[:, None] == scenario.spoke_hub
    giver, taker = np.nonzero(meet & ~np.eye(len(meet), dtype=bool))
    interchanges = model.add_variables(len(giver))
    model.add_terms(balance[scenario.spoke_line[giver]], interchanges)
    model.add_terms(balance[scenario.spoke_line[taker]], interchanges, -1)
    model.add_terms(cost_row, interchanges, -scenario.interchange_cost)
    stations = model.add_rows(len(scenario.interchange_capacity), upper=scenario.interchange_capacity)
    model.add_terms(stations[scenario.hub_station[scenario.spoke_hub[giver]]], interchanges)
    model.add_terms(model.add_rows(1, upper=scenario.interchange_budget), interchanges)


def paper_mip(problem: Problem, indices: list[int], plan: Ints | None = None) -> tuple[Model, Ints]:
    """RRMLRP-MIP in the paper's letters; with `plan`, the first stage is fixed."""
    q, c, offered = (
        table[:, 1:] for table in (problem.sizes.capacity, problem.sizes.cost, problem.sizes.offered)
    )
    fixed = None if plan is None else np.arange(1, problem.sizes.levels) == plan[:, None]
    model, per_site = Model(), (len(q), 1)
    lower, upper = (0, offered) if fixed is None else (fixed, fixed)
    y = model.add_variables(q.shape, lower=lower, upper=upper, cost=c, integer=True)
    worst = model.add_variables(1, lower=-np.inf, cost=1)
    model.add_terms(model.add_rows(1, lower=problem.case.workload_today * (1 - 1e-9)), y, q)
    for index in indices:
        k, f, h = problem.scenarios.factors[index]
        x, w, v = model.add_variables((3, *q.shape), upper=offered, integer=True)
        cost_row, capacity_rows = model.add_rows(1, lower=0), model.add_rows(per_site, upper=0)
        for rows, terms in (
            (model.add_rows(per_site, upper=1), ((y, 1), (x, 1))),
            (model.add_rows(q.shape, upper=0), ((w, 1), (y, -1))),
            (model.add_rows(per_site, lower=0, upper=0), ((v, 1), (y, -1), (w, 1))),
            (model.add_rows(per_site, upper=0), ((y, q), (w, -q), (v, -q))),
            (capacity_rows, ((v, -q), (x, -q))),
            (cost_row, ((worst, 1), (x, -f * c), (w, (h - k) * c), (v, -k * c), (y, k * c))),
        ):
            for variables, coefficients in terms:
                model.add_terms(rows, variables, coefficients)
        add_routing(model, problem, index, np.arange(len(q)), cost_row, capacity_rows.ravel())
    return model, y


def heuristic_bound(problem: Problem, index: int, plan: Ints) -> float:
    sizes, levels, workload = problem.sizes, plan.copy(), problem.workload[index].sum()
    while sizes.capacity_of(levels).sum() < workload:
        growing = np.flatnonzero((levels > 0) & (levels < sizes.largest))
        for site in growing if len(growing) else np.flatnonzero(levels == 0)[:1]:
            levels[site] += sizes.capacity_of(levels).sum() < workload
    model, depots = Model(), np.flatnonzero(levels)
    cost_row = model.add_rows(1, lower=0)
    model.add_terms(cost_row, model.add_variables(1, cost=1))
    add_routing(
        model,
        problem,
        index,
        depots,
        cost_row,
        model.add_rows(len(depots), upper=sizes.capacity_of(levels)[depots]),
    )
    recovery = sizes.move_parts(plan, levels).sum(axis=0) @ problem.scenarios.factors[index]
    return float(sizes.cost_of(plan).sum() + recovery + HIGHS.solve(model).objective)


def run(problem: Problem, gap: float, monitor: Monitor) -> None:
    count = len(problem.scenarios)
    active = [int(np.random.default_rng(1).integers(count))]
    while not monitor.should_stop():
        model, y = paper_mip(problem, active)
        master = HIGHS.solve(model, monitor=monitor, gap=gap, threads=2)
        monitor.report(lower_bound=master.bound)
        if master.status != "solved" or monitor.within(gap):
            return
        plan = (master.values[y].round() @ np.arange(1, problem.sizes.levels)).astype(np.int64)
        bounds = np.array([heuristic_bound(problem, index, plan) for index in range(count)])
        cost, worst = -np.inf, -1
        for index in np.argsort(-bounds).tolist():
            if bounds[index] <= cost:
                break
            exact = HIGHS.solve(paper_mip(problem, [index], plan)[0], monitor=monitor, gap=1e-4, threads=2)
            cost, worst = max((cost, worst), (min(exact.objective, bounds[index]), index))
        monitor.report(cost=cost)
        if monitor.within(gap) or worst in active:
            return
        active.append(worst)


if __name__ == "__main__":
    clock = Monitor(float(sys.argv[3]))
    dutch = build_problem(read_case(sys.argv[1]), 512)
    run(dutch, float(sys.argv[2]), clock)
    answer = {"cost": clock.cost * dutch.money_unit, "lower_bound": clock.lower_bound * dutch.money_unit}
    print(
        json.dumps(
            answer | {"gap": relative_gap(clock.cost, clock.lower_bound), "capped": clock.should_stop()}
        ),
        flush=True,
    )
    os._exit(0)  # without waiting for a HiGHS run that overshot the cap
