"""Licence servers and their failures are mocked: nothing here leaves the machine."""

import gc
import math
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import gurobipy
import numpy as np
import pytest
from scipy.sparse import csr_array

from railsite.errors import LicenceError, SolverError
from railsite.progress import Monitor
from railsite.results import RunInfo
from railsite.solver import Model, Solver, gurobi
from railsite.sources import read_case
from solver.test_back_ends import BEST, knapsack

pytestmark = pytest.mark.skipif(gurobi.size_limit() > 2000, reason="a full Gurobi licence is installed")


@pytest.fixture(autouse=True)
def fresh_licence():
    gurobi.size_limit.cache_clear()
    gurobi.Environments._current.clear()
    yield
    gurobi.size_limit.cache_clear()
    gurobi.Environments._current.clear()


@pytest.fixture(scope="module")
def bundled():
    return read_case("northern-netherlands")


@pytest.fixture
def full_licence(monkeypatch):
    monkeypatch.setattr(gurobi, "size_limit", cache(lambda: math.inf))


def refusing(code, words):
    def refuse(*_, **__):
        raise gurobipy.GurobiError(code, words)

    return refuse


def market_split():
    """Keeps any solver busy for minutes."""
    model, weights = Model(), np.random.default_rng(1).integers(0, 99, (6, 50))
    half = weights.sum(axis=1) // 2
    take = model.add_variables(50, upper=1, cost=1, integer=True)
    model.add_terms(model.add_rows(6, lower=half, upper=half)[:, None], take, weights)
    return model


def test_the_evaluation_licence_is_for_the_bundled_networks_and_their_what_ifs(bundled):
    for case in (bundled, bundled.with_settings(unplanned_frequency=3)):
        solver = Solver("auto", case=case)
        assert (solver.name, solver.notes) == ("gurobi", ())
        assert "evaluation licence" in solver.licence
    assert Solver("auto").name == "highs"


def test_own_data_under_a_bundled_name_goes_to_highs_unless_gurobi_is_asked_for(bundled):
    own = replace(bundled, sites=replace(bundled.sites, annual_cost=bundled.sites.annual_cost + 1))
    info = RunInfo.of(Monitor(), Solver("auto", case=own), "optimal")
    assert info.solver == "highs"
    assert "evaluation licence" in info.notes[0]
    assert Solver("gurobi", case=own).name == "gurobi"


def test_a_full_licence_takes_anything(full_licence):
    solver = Solver("auto", variables=10**6)
    assert (solver.name, solver.licence) == ("gurobi", "full licence")


def test_auto_follows_the_size_limit(bundled):
    assert Solver("auto", variables=2000, case=bundled).name == "gurobi"
    assert Solver("auto", variables=2001, case=bundled).name == "highs"
    with pytest.raises(LicenceError, match=r"12,000 variables.*limited to 2,000"):
        Solver("gurobi", variables=12000)


def test_auto_moves_to_highs_when_a_model_outgrows_the_licence(bundled):
    solver = Solver("auto", case=bundled)
    with solver.open(knapsack()) as session:
        session.add_rows(csr_array(np.ones((2500, 6))), upper=1)
        assert session.solve().objective == pytest.approx(-15)
    assert solver.name == "highs"


def test_a_broken_licence_is_named(monkeypatch):
    monkeypatch.setattr(gurobipy, "Env", refusing(10009, "License expired 2020-01-01"))
    solver = Solver("auto")
    assert solver.solve(knapsack()).objective == pytest.approx(BEST)
    assert solver.notes == (
        "Gurobi's licence does not work: License expired 2020-01-01. HiGHS was used instead.",
    )
    with pytest.raises(LicenceError, match=r"expired.*--solver highs"):
        Solver("gurobi")


def test_a_licence_that_refuses_a_second_thread_costs_no_plan(full_licence, monkeypatch):
    solver = Solver("auto")
    solver.solve(knapsack())
    monkeypatch.setattr(gurobipy, "Env", refusing(10009, "Too many sessions"))
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solver.solve, knapsack()).result().objective == pytest.approx(BEST)
    assert solver.name == "highs"
    assert "Too many sessions. HiGHS finished" in solver.notes[0]


@pytest.mark.parametrize("failing", ["optimize", "setAttr"])
def test_every_change_survives_a_failure_in_mid_run(full_licence, monkeypatch, failing):
    monkeypatch.setattr(gurobipy, "Model", type("Model", (gurobipy.Model,), {}))
    solver = Solver("auto")
    with solver.open(knapsack()) as session:
        rows = session.add_rows(csr_array(np.ones((2, 6))), upper=[1, 2])
        session.add_variables(csr_array([[1.0, 1.0, 1.0]]), cost=-20, upper=5)
        session.delete_rows(rows[:1])
        session.set_row_bounds([0], -np.inf, 6.5)
        session.set_costs([4], -30)
        monkeypatch.setattr(gurobipy.Model, failing, refusing(10022, "Connection lost"), raising=False)
        session.set_bounds([6], 0, 0)
        assert session.solve().objective == pytest.approx(-30)  # item 4 leaves room for no other
        session.set_bounds([6], 0, 5)
        assert session.solve().objective == pytest.approx(-50)  # and one new item, as two may be taken
    assert "Connection lost" in solver.notes[0]


@pytest.mark.parametrize("setting", ["MemLimit 0.000001", "SoftMemLimit 0.000001"])
def test_a_limit_in_gurobi_env_is_no_traceback(bundled, setting, tmp_path, monkeypatch, capfd):
    (tmp_path / "gurobi.env").write_text(f"{setting}\nOutputFlag 1\n")
    monkeypatch.chdir(tmp_path)
    solver = Solver("auto", case=bundled)
    assert solver.solve(knapsack()).objective == pytest.approx(BEST)
    assert "gurobi.env" in solver.notes[0]
    with pytest.raises(SolverError, match=r"gurobi\.env"):
        Solver("gurobi").solve(knapsack())
    assert capfd.readouterr().out == ""


def test_one_environment_a_thread_and_none_afterwards(monkeypatch):
    opened, closed = [], []

    class Counted(gurobipy.Env):
        def __init__(self, **settings):
            opened.append(1)
            super().__init__(**settings)

        def close(self):
            if id(self) not in closed:  # gurobipy 13 closes it again as it is freed
                closed.append(id(self))
            super().close()

    monkeypatch.setattr(gurobipy, "Env", Counted)
    solver = Solver("gurobi")
    sessions = []
    for _ in range(5):
        with ThreadPoolExecutor(2) as pool:
            sessions += pool.map(solver.open, [knapsack()] * 6)
            costs = list(pool.map(lambda session: session.solve().objective, sessions))
    assert costs == pytest.approx([BEST] * 30)
    assert len(opened) <= 3
    del solver, sessions
    gc.collect()
    assert len(closed) == len(opened)


def test_a_callback_may_solve_and_its_faults_come_through():
    solver, inner = Solver("gurobi"), []
    with solver.open(knapsack()) as other:
        solver.solve(knapsack(), on_solution=lambda *_: inner.append(other.solve().objective))
    assert inner[-1] == pytest.approx(BEST)
    with pytest.raises(ZeroDivisionError):
        solver.solve(knapsack(), on_solution=lambda *_: 1 / 0)


def test_a_mip_that_runs_alone_gets_every_core():
    with Solver("gurobi").open(knapsack()) as session:
        session.solve()
        assert session._model.Params.Threads == 1
        session.solve(whole_machine=True)
        assert session._model.Params.Threads == 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends itself a signal")
def test_ctrl_c_reaches_python(capfd):
    pressed, monitor = threading.Event(), Monitor(60)

    def press(_bound):
        if not pressed.is_set():
            pressed.set()
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, lambda *_: monitor.cancel())
    try:
        Solver("gurobi").solve(market_split(), monitor=monitor, on_bound=press)
        assert monitor.status(0) == "cancelled"
        pressed.clear()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt):
            Solver("gurobi").solve(market_split(), monitor=Monitor(60), on_bound=press)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert capfd.readouterr().out == ""


def test_ctrl_c_while_the_solver_thread_starts_stops_it_without_a_crash(monkeypatch):
    solver, solving, threads = Solver("gurobi"), threading.Event(), []
    start = threading.Thread.start

    def interrupted_start(thread):
        start(thread)
        threads.append(thread)
        assert solving.wait(60)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(threading.Thread, "start", interrupted_start)
        solver.solve(market_split(), on_bound=lambda _: solving.set())
    threads[0].join(60)
    assert not threads[0].is_alive()
