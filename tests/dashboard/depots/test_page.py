"""The planning page's logic, without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from railsite import runs
from railsite.case import read_case
from railsite.depots import solve
from railsite.progress import Progress
from railsite_dashboard.kit.navigation import page_file

ODD_SETTINGS = {
    "scale_economy": 7.123,
    "sizes": "0.37 1/3 4/3",
    "visits_increase": 0.07,
    "close_factor_max": 0.57,
    "interchange_budget": 0.29,
    "stock_types": 1,
}


@pytest.fixture(scope="module")
def result():
    case = read_case("northern-netherlands").with_settings(**ODD_SETTINGS)
    return solve(case, scenarios=3, seed=77, gap=0.07, solver="highs")


@pytest.fixture
def run_id(result):
    return runs.save("depots", result)


@pytest.fixture
def submitted(monkeypatch, run_id):
    """What the page asked to have solved."""
    requests = []
    monkeypatch.setattr(runs, "submit", lambda model, *request, **_: requests.append(request) or run_id)
    return requests


def opened(run_id):
    app = AppTest.from_file(page_file("planning"), default_timeout=60)
    app.query_params["run"] = run_id
    app.run()
    assert not app.exception
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def is_stale(app):
    assert not app.exception
    return any("no longer matches" in warning.value for warning in app.warning)


def test_a_runs_controls_come_back_exactly_even_outside_the_usual_ranges(run_id):
    app = opened(run_id)
    slider = labelled(app.slider, "Economies of scale (C)")
    assert (slider.value, labelled(app.number_input, "Seed").value) == (7.123, 77)
    assert not is_stale(app)
    assert is_stale(slider.set_value(1.0).run())
    assert not is_stale(labelled(app.slider, "Economies of scale (C)").set_value(7.123).run())


def test_solve_sends_the_controls_and_starts_from_the_plan_on_screen(run_id, result, submitted):
    app = opened(run_id)
    labelled(app.slider, "Saving from closing").set_value((10.0, 30.0)).run()
    labelled(app.slider, "Work in an unplanned visit").set_value(50.0)
    labelled(app.number_input, "Or one budget for all scenarios (%)").set_value(None)
    labelled(app.number_input, "Accepted gap (%)").set_value(2.0)
    labelled(app.toggle, "Allow later changes").set_value(False)
    labelled(app.button, "Solve").click().run()
    ((case, options),) = submitted
    changes = {"close_factor_min": 0.1, "close_factor_max": 0.3, "unplanned_workload": 0.5}
    changes |= {"interchange_budget": None, "reference_workload": result.case.workload_today}
    assert case.settings == replace(result.case.settings, **changes)
    assert options == replace(result.options, gap=0.02, recovery=False, start=result.plan)


def test_reset_goes_back_to_the_networks_own_settings(run_id):
    app = labelled(opened(run_id).button, "Reset").click().run()
    assert labelled(app.slider, "Economies of scale (C)").value == 0.21
    assert labelled(app.selectbox, "Network").value == "northern-netherlands"
    assert is_stale(app)


def test_another_network_does_not_show_this_ones_result(run_id):
    app = labelled(opened(run_id).selectbox, "Network").set_value("ireland").run()
    assert "Press Solve" in app.info[0].value
    assert not app.tabs


def test_an_unknown_run_is_said_to_be_so(submitted):
    app = opened("nonsense")
    assert "nonsense" in app.error[0].value
    assert not submitted


@pytest.mark.parametrize(
    ("changes", "element", "words"),
    [
        ({"state": "failed", "error": "No room"}, "error", "No room"),
        ({"state": "interrupted"}, "warning", "interrupted"),
        ({"state": "cancelled"}, "info", "no plan yet"),
        ({"state": "queued", "queue_place": 3}, "progress", "2 runs ahead"),
        ({"state": "running", "progress": Progress(1, "Looking", 200, 150)}, "html", "25%"),
    ],
)
def test_each_state_without_a_result_is_explained(run_id, monkeypatch, changes, element, words):
    run = replace(runs.get(run_id), has_result=False, **changes)
    monkeypatch.setattr(runs, "get", lambda _: run)
    assert any(words in str(each.proto) for each in opened(run_id).get(element))
