"""The planning page's logic, without a browser."""

from concurrent.futures import Future
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from railsite import explain, runs
from railsite.depots import DepotOptions, solve
from railsite.progress import Progress
from railsite.sources import read_case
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


@pytest.fixture(autouse=True)
def unanswered(monkeypatch):
    """What the page asked of the workers. It has to get by without their answers."""
    asked = []
    for ask in ("ask", "ask_in_background"):
        monkeypatch.setattr(runs, ask, lambda method, *_: asked.append(method.__name__) or Future())
    return asked


@pytest.fixture
def run_id(result):
    return runs.save("depots", result)


@pytest.fixture
def submitted(monkeypatch, run_id):
    """What the page asked to have solved."""
    requests = []
    monkeypatch.setattr(runs, "submit", lambda model, *request, **_: requests.append(request) or run_id)
    return requests


def opened(run_id, tab="Recommendation"):
    app = AppTest.from_file(page_file("planning"), default_timeout=60)
    app.session_state["details"] = tab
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
    assert options == replace(result.options, gap=0.02, recovery=False, **result.as_start())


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


def shows(app, words):
    assert not app.exception
    return any(words in each.proto.body for each in app.get("html"))


def test_the_first_screen_waits_for_no_worker(run_id, unanswered):
    assert shows(opened(run_id), "Total a year")
    assert unanswered == ["across_scenarios"]


def test_the_best_plan_so_far_is_shown_whole_with_the_latest_bound(run_id, result, monkeypatch):
    progress = Progress(1, "Looking", result.cost, 0.9 * result.cost)
    run = replace(runs.get(run_id), has_result=False, state="running", progress=progress)
    monkeypatch.setattr(runs, "get", lambda _: run)
    monkeypatch.setattr(runs, "partial", lambda _: replace(result, lower_bound=0).to_record())
    app = opened(run_id)
    assert all(shows(app, words) for words in ("Best plan so far", ">10%<", "Total a year"))


@pytest.mark.parametrize(
    ("label", "moved", "back"),
    [("How often trains fail", 4.0, 1.0), ("Work in an unplanned visit", 80.0, 25.0)],
)
def test_a_failure_control_keeps_the_sizes_and_moves_back_to_the_same_run(
    run_id, result, submitted, label, moved, back
):
    app = opened(run_id)
    labelled(app.slider, label).set_value(moved)
    labelled(app.button, "Solve").click().run()
    case, options = submitted.pop()
    assert (case.reference_workload, case.workload_today > 375) == (375, True)  # 300 visits, and 300 × 1/4

    app = opened(runs.save("depots", replace(result, case=case, options=options)))
    labelled(app.slider, label).set_value(back)
    labelled(app.button, "Solve").click().run()
    assert runs.request_key("depots", *submitted.pop()) == runs.get(run_id).request


def test_the_scenario_count_moves_back_to_the_default(run_id, submitted):
    app = opened(run_id)
    labelled(app.select_slider, "Scenarios").set_value(128)
    labelled(app.button, "Solve").click().run()
    assert submitted[0][1].scenarios == DepotOptions().scenarios


def test_rules_are_set_from_the_list_and_taken_back_one_by_one(run_id, submitted):
    app = opened(run_id)
    for station, button in (("ZL", "Forbid"), ("GN", "Forbid"), ("DZ", "Forbid"), ("ZL", "Require")):
        labelled(app.selectbox, "Site").set_value(station).run()
        labelled(app.sidebar.button, button).click().run()
    labelled(app.button, "No depot at Delfzijl").click().run()
    labelled(app.button, "Solve").click().run()
    assert (submitted[0][1].require, submitted[0][1].forbid) == (("ZL",), ("GN",))
    assert not [
        button for button in labelled(app.button, "Reset").click().run().button if "depot at" in button.label
    ]


def test_the_line_plans_to_draw_from_are_chosen(run_id, submitted):
    app = opened(run_id)
    labelled(app.checkbox, "today").uncheck()
    labelled(app.button, "Solve").click().run()
    assert submitted[0][0].settings.scenario_plans == ("near term", "through trains")
    for box in app.checkbox:
        box.uncheck()
    assert "at least one line plan" in app.run().error[0].value
    assert labelled(app.button, "Solve").disabled
    for box in app.checkbox:
        box.check()
    assert not is_stale(app.run())


def test_equipment_prices_have_a_control_where_there_are_fleets(run_id, railway_plan, submitted):
    assert "Equipment prices" not in [slider.label for slider in opened(run_id).slider]
    app = opened(runs.save("depots", railway_plan))
    labelled(app.slider, "Equipment prices").set_value(2.5)
    labelled(app.button, "Solve").click().run()
    assert submitted[0][0].settings.equipment_cost_factor == 2.5


def test_the_same_plan_is_said_to_be_so_and_can_be_looked_at_closer(run_id, result, monkeypatch):
    case = result.case.with_settings(unplanned_cost_per_km=80)
    figures = {"cost": 1.1 * result.cost, "lower_bound": 1.05 * result.cost}
    dearer = replace(result, case=case, info=replace(result.info, status="within_gap"), **figures)
    dearer_id, asked = runs.save("depots", dearer), []
    monkeypatch.setattr(runs, "submit", lambda model, *request, **_: asked.append(request) or dearer_id)
    app = opened(run_id)
    labelled(app.number_input, "After a failure (€ per km)").set_value(80.0)
    labelled(app.button, "Solve").click().run()
    news = next(each.value for each in app.markdown if "very same plan" in each.value).replace("\\", "")
    assert "because it is still within 7% of the best" in news
    assert "(10.0%) more" in news
    labelled(app.button, "Look closer").click().run()
    assert (asked[-1][0].settings, asked[-1][1].gap, asked[-1][1].baseline) == (case.settings, 0.01, True)
    assert labelled(app.number_input, "Accepted gap (%)").value == 1


def test_a_run_without_a_baseline_does_not_pass_that_on(railway_plan, submitted):
    point = replace(railway_plan, baseline=None, options=replace(railway_plan.options, baseline=False))
    point_id = runs.save("depots", point)
    app = opened(point_id)
    assert not is_stale(app)
    assert is_stale(labelled(app.number_input, "Seed").set_value(5).run())
    labelled(app.button, "Solve").click().run()
    labelled(opened(point_id).button, "Work out the saving").click().run()
    labelled(opened(point_id).button, "Solve").click().run()
    assert [options.baseline for _, options in submitted] == [True, True, True]


def test_worth_rows_show_as_they_come_with_a_cheaper_plan_offered_and_a_cancel(run_id, result, monkeypatch):
    first, *others = (explain.SiteWorth(d.station, d.name, True, result.cost) for d in result.depots)
    first = replace(first, state="within_gap", run=run_id, cost=result.cost - 500, lower_bound=0)
    options = explain.ExplainOptions.of(result, run=run_id)
    known = explain.Explanation(result.case, options, result.info, result.cost, (first, *others))
    job, cancelled = replace(runs.get(run_id), id="job", state="running", options={"sites": []}), []
    monkeypatch.setattr(explain, "saved", lambda _: known)
    monkeypatch.setattr(explain, "jobs", lambda _: [job])
    monkeypatch.setattr(runs, "cancel", lambda run, client: cancelled.append(run))
    app = opened(run_id)
    assert shows(app, "Doing without this depot costs no more. That is within the gap.")
    assert f"without {first.name} costs €500 a year less" in app.success[0].value
    labelled(app.button, "Cancel").click().run()
    assert cancelled == ["job"]


@pytest.mark.sweep
def test_the_undecided_are_settled_at_a_smaller_gap():
    run_id = runs.save(
        "depots", solve(read_case("northern-netherlands"), scenarios=4, gap=0.3, solver="highs")
    )
    runs.wait(explain.submit(run_id))
    undecided = [site.station for site in explain.saved(run_id).sites if site.verdict == "undecided"]
    assert undecided
    labelled(opened(run_id).button, f"Settle the {len(undecided)} undecided").click().run()
    runs.wait(explain.jobs(run_id)[0].id)
    assert "undecided" not in [site.verdict for site in explain.saved(run_id).sites]
    assert not [button for button in opened(run_id).button if "Settle" in button.label]
