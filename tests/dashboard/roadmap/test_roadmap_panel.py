import pytest
from streamlit.testing.v1 import AppTest

import railsite
from railsite import roadmap as roadmaps
from railsite import runs
from railsite_dashboard.roadmap.view import capital_chart, roads_chart
from roadmap.dated_cases import one_line

RUDE = "<b>$x$ [a](b)"


@pytest.fixture
def run():
    case = one_line((RUDE, 2036, 0.8), ("also", 2036, 0.7), ("flat", 2034, 0), name=RUDE)
    return runs.save("depots", railsite.solve(case, scenarios=8, solver="highs"))


def test_the_charts_show_each_futures_roads_and_one_bar_for_shared_changes(run):
    roadmap = roadmaps.make_roadmap(runs.load_result(run))
    roads, capital = roads_chart(roadmap), capital_chart(roadmap)
    in_2040 = [(trace.name, trace.y[2040 - 2026]) for trace in roads.data if trace.xaxis == "x"]
    assert [roads for _, roads in in_2040] == pytest.approx([2, 2.7, 3, 2])
    assert [trace.name for trace in roads.data if trace.showlegend] == [name for name, _ in in_2040]
    assert [(bar.x, bar.y) for bar in capital.data] == [((2036,), (1e6,))]
    for chart in (roads, capital):
        assert "&lt;b&gt;&#36;x" in str(chart.to_dict()) and RUDE not in str(chart.to_dict())


def page(run_id):
    import streamlit as st

    from railsite import runs
    from railsite_dashboard.roadmap import panel

    run = runs.get(run_id)
    roadmap = panel.follow(run)
    panel.show_progress(run)
    if roadmap is not None:
        st.text(panel.pick_state(roadmap).roads)
        panel.show_roadmap(roadmap)


def test_it_follows_a_solve_unasked_and_shows_the_chosen_future_and_year(run):
    app = AppTest.from_function(page, args=(run,), default_timeout=60)
    try:
        app.run()
        runs.wait(roadmaps.job(run).id, timeout=60)
    finally:
        runs.shutdown()
    app.run()
    assert (list(app.exception), app.text[0].value) == ([], "{'A': 2}")
    assert app.selectbox("roadmap-year").set_value(2036).run().text[0].value == "{'A': 3}"
    assert app.selectbox("roadmap-future").set_value("flat").run().text[0].value == "{'A': 2}"
    assert "decide by 2032" in app.markdown[0].value and RUDE not in app.markdown[0].value
    assert "known 4 years ahead" in app.caption[-1].value
    assert list(app.dataframe[0].value["Future"]) == [RUDE, "also", "flat", "On average"]


@pytest.mark.sweep
def test_a_cancelled_roadmap_waits_to_be_asked_for_again(run):
    app = AppTest.from_function(page, args=(run,), default_timeout=60)
    try:
        app.run()
        runs.wait(runs.cancel(roadmaps.job(run).id), timeout=60)
        assert app.run().button[0].label.endswith("the roadmap")
        app.button[0].click().run()
        assert runs.wait(roadmaps.job(run).id, timeout=60).state == "done"
    finally:
        runs.shutdown()
