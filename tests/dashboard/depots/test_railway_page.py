"""The planning page for a case in railway terms, without a browser."""

import re
from concurrent.futures import Future
from dataclasses import replace
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from railsite import explain, roadmap, runs
from railsite.depots import solve
from railsite_dashboard.kit.navigation import page_file
from recommendation.one_line import one_line


@pytest.fixture(autouse=True)
def explained(monkeypatch):
    """The runs whose explanation the page asked for. No worker is started, for that or for a question."""
    asked, job = [], SimpleNamespace(active=True, options={"sites": []})
    monkeypatch.setattr(explain, "submit", lambda run, **_: asked.append(run))
    monkeypatch.setattr(explain, "jobs", lambda _: [job] * len(asked))
    monkeypatch.setattr(runs, "ask_in_background", lambda *_: Future())
    monkeypatch.setattr(runs, "warm_up", lambda: None)
    return asked


def saved(case, **options):
    return runs.save("depots", solve(case, solver="highs", **options))


def opened(run_id, page="planning", **state):
    app = AppTest.from_file(page_file(page), default_timeout=60)
    app.query_params["run" if page == "planning" else "a"] = run_id
    for key, value in state.items():
        app.session_state[key] = value
    app.run()
    assert not app.exception
    return app


def starting(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def html(app):
    return re.sub("<[^>]*>", "", " ".join(each.proto.body for each in app.get("html")))


@pytest.fixture
def submitted(monkeypatch):
    requests = []

    def submit(model, *request, **_):
        requests.append((model, *request))
        return runs.list_runs()[0].id

    monkeypatch.setattr(runs, "submit", submit)
    return requests


def test_a_control_is_marked_assumed_until_it_is_moved_and_only_that_one_is_sent(submitted):
    app = opened(saved(one_line(east={"site_upkeep": 2e6})))
    assert not app.warning
    assert "assumed" in starting(app.number_input, "Road capital").label
    assert starting(app.number_input, "Accepted gap").value == 0.25
    assert [slider.label for slider in app.slider if slider.label.startswith("All ")] == ["All upkeep"]
    starting(app.number_input, "Road capital").set_value(8.3).run()
    assert "assumed" not in starting(app.number_input, "Road capital").label
    starting(app.button, "Solve").click().run()
    ((_, case, _),) = submitted
    assert case.settings == one_line(road_capital=8_300_000).settings


@pytest.mark.parametrize("year", [None, 2031])
def test_nobody_meets_the_papers_terms(year):
    run_id = saved(one_line(year))
    roadmap.for_run(runs.load_result(run_id), run_id)
    app = opened(run_id, details="Depots")
    assert "Add 1 road at West (to 3): €8M" in html(app)
    assert app.dataframe[0].value[["size_today", "workload"]].values.tolist() == [[2, 10_000]]
    assert {"units", "empty_km"} <= set(app.dataframe[0].value)
    shown = [*app.slider, *app.number_input, *app.caption, *app.markdown, *app.dataframe]
    assert not re.search(r"(?i)capacity|\bM/|allowed sizes", " ".join(str(each.proto) for each in shown))


def test_the_roadmap_is_asked_for_once_and_until_it_comes_nothing_is_called_decided(monkeypatch):
    asked = []

    def refuse(model, *_, **__):
        asked.append(model)
        raise runs.QueueFullError("The queue is full")

    monkeypatch.setattr(runs, "submit", refuse)
    app = opened(saved(one_line(2031))).run()
    assert (asked, app.error[0].value) == (["roadmap"], "The queue is full")
    assert "The plan, not yet timed" in html(app)


def test_a_closure_is_set_against_its_runner_up_unasked(explained):
    result = solve(one_line(east={"roads": 1}), solver="highs", recovery=False)
    run_id = runs.save("depots", replace(result, lower_bound=0.999 * result.cost))
    assert "Not yet set against a runner-up: East." in html(opened(run_id))
    assert explained == [run_id]


def test_an_own_plan_is_given_in_roads(submitted):
    app = opened(saved(one_line()), "compare")
    roads = starting(app.selectbox, "Roads at West")
    assert roads.options[:2] == ["Keep: 2 roads", "Enlarge: 3 roads · €8M"]
    roads.set_value(4.0)
    starting(app.button, "Cost my own plan").click().run()
    assert dict(submitted[0][2].plan) == {"W": 4}


def test_compare_sets_the_roadmaps_side_by_side():
    first, second = saved(one_line(2031)), saved(one_line(2031, road_capital=6e6))
    for run_id in (first, second):
        roadmap.for_run(runs.load_result(run_id), run_id)
    assert "Capital now€8M–€6M" in html(opened(first, "compare", **{"compared-b": second}))


def test_a_currency_in_letters_stands_apart_from_the_millions():
    app = opened(saved(one_line(currency="CHF")))
    assert starting(app.number_input, "Road capital").label.startswith("Road capital (CHF millions)")
