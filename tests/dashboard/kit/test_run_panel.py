from streamlit.testing.v1 import AppTest

from railsite import runs
from railsite.runs.database import transaction
from runs.support import saved


def seed_page(model):
    from dataclasses import replace

    import streamlit as st

    from railsite.depots import DepotOptions
    from railsite_dashboard.kit.run_panel import RunPanel

    adopt = {"depots": lambda options: replace(options, seed=options.seed + 100)}
    panel = RunPanel(model, adopt=None if model == "depots" else adopt)
    case, options = panel.pick_network(), panel.options(DepotOptions())
    options = replace(options, seed=st.number_input("Seed", value=options.seed, key=panel.key("seed")))
    panel.solve_button(case, options)
    if st.button("Third seed", key="third"):
        panel.solve(case, replace(options, seed=3))
    st.session_state["seen"] = (panel.run and panel.run.id, panel.previous, panel.stale, case.name)


def opened(model, run_id):
    app = AppTest.from_function(seed_page, args=(model,), default_timeout=60)
    app.query_params["run"] = run_id
    return app.run()


def test_the_run_before_is_remembered_and_a_page_can_solve_by_itself():
    first, second, third = (saved(seed=seed) for seed in (1, 2, 3))
    app = opened("depots", first)
    assert app.session_state["seen"] == (first, None, False, "small")
    app.number_input[0].set_value(2)
    app.button("solve-depots").click().run()
    assert app.session_state["seen"] == (second, first, False, "small")
    app.button("third").click().run()
    assert app.session_state["seen"] == (third, second, False, "small")
    assert app.number_input[0].value == 3
    runs.delete(second)
    assert app.run().session_state["seen"] == (third, None, False, "small")


def test_another_models_run_sets_the_controls_once():
    app = opened("study", saved(seed=7))
    assert (app.session_state["seen"], app.number_input[0].value) == ((None, None, False, "small"), 107)
    assert app.number_input[0].set_value(5).run().run().number_input[0].value == 5


def test_a_run_of_another_release_matches_its_own_controls():
    run_id = saved()
    with transaction(write=True) as db:
        db.execute("UPDATE runs SET request = 'as that release made it', railsite_version = '0.1.0'")
    assert opened("depots", run_id).session_state["seen"] == (run_id, None, False, "small")
