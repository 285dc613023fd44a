"""The Lagrangian search: against a plain MIP, and its promises about gaps and time."""

from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

import railsite
from depots.plain_mip import PlainMip
from depots.railway_cases import FLAVOURS, railway_tables
from railsite import progress
from railsite.depots.lagrangian.loading import Loader
from railsite.depots.lagrangian.network import costs_of
from railsite.depots.problem.instance import build_problem
from railsite.solver.highs import HighsSession
from sweeps import seeds

MEDIUM = {"sites": 7, "lines": 14, "scenarios": 2, "stations": 12}


@pytest.mark.parametrize("objective", seeds(["worst", "expected"], always=["worst"]))
@pytest.mark.parametrize("flavour", seeds(FLAVOURS[:5], always=["existing"]))
def test_no_cost_or_bound_contradicts_a_plain_mip(flavour, objective, monkeypatch):
    monkeypatch.setattr("railsite.depots.methods.search._TINY_ARCS", 0)  # or branch and cut does the proof
    tables, seen = railway_tables(1, flavour, **MEDIUM), []
    least, most = PlainMip(tables).bracket(objective, gap=1e-4)
    case = railsite.case_from_tables(tables)
    result = railsite.solve(case, gap=0.0025, objective=objective, baseline=False, on_progress=seen.append)
    assert max(step.lower_bound or 0 for step in seen) <= most * (1 + 1e-7)
    assert least * (1 - 1e-7) <= result.cost <= most / (1 - 0.0025)
    assert result.gap <= 0.0025


@pytest.mark.parametrize("objective", ["worst", "expected"])
@pytest.mark.parametrize("flavour", seeds(["dear to keep", "equipment"], always=["dear to keep"]))
def test_a_smaller_gap_does_all_that_a_larger_one_does_and_then_more(flavour, objective):
    case = railsite.case_from_tables(railway_tables(1, flavour, **MEDIUM))
    results = [railsite.solve(case, gap=gap, objective=objective) for gap in (0.04, 0.007, 0.0004)]
    loose, middle, tight = ([(step.cost, step.lower_bound) for step in each.info.history] for each in results)
    assert loose == middle[: len(loose)]
    assert middle == tight[: len(middle)]
    assert len(loose) < len(tight)


@pytest.mark.parametrize("objective", ["worst", "expected"])
@pytest.mark.parametrize("limit", seeds([2, 15, 60, 150], always=[15]))
def test_once_the_time_is_up_no_more_is_solved(objective, limit, monkeypatch):
    """On a clock that ticks with each LP and each call of the kernel, whatever the machine's load."""
    ticks, clock = count(1), SimpleNamespace(now=0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def ticking(original):
        def call(*arguments):
            clock.now = next(ticks)
            return original(*arguments)

        return call

    monkeypatch.setattr(HighsSession, "_solve_lp", ticking(HighsSession._solve_lp))
    monkeypatch.setattr(Loader, "kernel", ticking(Loader.kernel))
    case = railsite.read_case("netherlands-today")
    result = railsite.solve(case, scenarios=16, gap=0, objective=objective, time_limit=limit, solver="highs")
    assert result.status == "time_limit"
    assert clock.now <= limit + 2  # one for each thread
    assert 0 < result.lower_bound < result.cost


@pytest.mark.parametrize("name", ["netherlands-today", "netherlands-2040"])
def test_growing_costs_a_difference_as_the_kernel_assumes(name):
    problem = build_problem(railsite.read_case(name), scenarios=1)
    moves, growing = problem.move_costs(problem.scenarios.factors[0]), costs_of(problem, [0]).growing[0]
    site, before, after = np.nonzero(np.isfinite(moves[:, 1:, 1:]))
    assert (after >= before).all()
    assert moves[site, before + 1, after + 1] == pytest.approx(
        growing[site, after + 1] - growing[site, before + 1]
    )
    assert not moves[:, 0, 0].any()
