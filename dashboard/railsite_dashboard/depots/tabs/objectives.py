"""The worst-case plan and the expected-cost plan side by side."""

from dataclasses import replace

import streamlit as st

from railsite import runs
from railsite.depots import DepotResult
from railsite.errors import RailsiteError
from railsite_dashboard.depots import on_demand
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.depots.tabs import two_plans
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.layout import show_chart, show_error, show_figures, show_map
from railsite_dashboard.kit.run_status import client_token, show_run


def _other_run(run_id: str, result: DepotResult) -> str | None:
    """The finished run of the same input under the other objective; until then, the way to get it."""
    objective = "expected" if result.options.objective == "worst" else "worst"
    options = replace(result.options, objective=objective, **result.as_start())
    if options.gap == result.options.usual_gap(result.case):
        options = replace(options, gap=options.usual_gap(result.case))
    started = st.session_state.setdefault("other-plans", {})
    if found := runs.find("depots", result.case, options):
        return found
    if run_id in started:
        try:
            run = runs.get(started[run_id])
        except runs.UnknownRunError:
            del started[run_id]
            st.rerun()
        with st.container(width=420):
            show_run(run, on_cancel=lambda kept: started.update({run_id: kept}))
        if run.has_result or run.active:
            return run.id if run.has_result else None
    st.markdown(
        "A plan for the worst case is safe in the dearest scenario; a plan for the expected cost is "
        "cheapest on average. Solve the other one on the same scenarios to see what the safety costs."
    )
    if st.button(f"Solve the {two_plans.PLAN_NAMES[objective].lower()}", icon=":material/compare_arrows:"):
        started[run_id] = runs.submit("depots", result.case, options, client=client_token())
        st.rerun()
    return None


def _side_by_side(results: dict[str, DepotResult]) -> None:
    asked = {objective: on_demand.outlook(result) for objective, result in results.items()}
    plans = {name: two_plans.Plan(results[name], outlook) for name, outlook in asked.items() if outlook}
    if len(plans) < len(asked):
        st.caption("Working out each scenario more closely…")
        return
    price = two_plans.price_of_robustness(plans["worst"], plans["expected"])
    symbol = text.currency(results["worst"].case)
    with st.container(border=True, key="price-of-robustness"):
        st.markdown(f"**The price of robustness.** {text.markdown_text(price)}")
    largest = max((depot.size for plan in results.values() for depot in plan.depots), default=0)
    for column, (objective, (plan, outlook)) in zip(st.columns(2), plans.items(), strict=True):
        with column:
            st.subheader(two_plans.PLAN_NAMES[objective], anchor=False)
            built = text.money(plan.facility_cost, symbol, short=True)
            figures = {
                "Average cost": (text.money(outlook.mean, symbol, short=True), "a year"),
                "Worst-case cost": (text.money(outlook.worst, symbol, short=True), "a year"),
                "Depots": (str(len(plan.depots)), f"{built} a year"),
            }
            show_figures(figures, lead=False)
            colour = two_plans.PLAN_COLOURS[objective]
            drawn = plan_map(plan, colour=colour, largest=largest, tiles=controls.tiles_wanted())
            show_map(drawn, key=objective, height=440)
            st.caption(text.markdown_text(f"Proven gap {text.gap_percent(plan.gap)}. {plan.info.describe()}"))
    show_chart(two_plans.distributions_chart(plans), title="Each plan's cost over the scenarios")
    st.caption(
        "Every cost here is that of a way found to run the scenario, so it is exact or an upper bound. "
        "Each scenario has been looked at again, which can bring a figure below the solve's own."
    )


def _out_of_sample(run_ids: dict[str, str], result: DepotResult) -> None:
    st.subheader("Does it hold in scenarios the solve never saw?", anchor=False)
    checked, these = st.session_state.setdefault("checked-plans", set()), tuple(run_ids.values())
    if these not in checked:
        label = f"Check on {on_demand.FRESH_SCENARIOS} fresh scenarios"
        st.button(label, icon=":material/fact_check:", on_click=checked.add, args=(these,))
        return
    asked = {objective: on_demand.out_of_sample(runs.load_result(run)) for objective, run in run_ids.items()}
    checks = {objective: check for objective, check in asked.items() if check}
    if len(checks) < len(asked):
        st.caption("Costing on fresh scenarios…")
        return
    symbol = text.currency(result.case)
    left, right = st.columns(2)
    left.markdown("\n\n".join(two_plans.describe_checks(checks, text.markdown_text(symbol))))
    if result.case.scenarios is not None:
        left.caption(
            "These are sampled from the line plans, so may differ in kind from the listed scenarios."
        )
    with right:
        show_chart(two_plans.intervals_chart(checks, symbol), key="intervals")


def show_comparison(run_id: str, result: DepotResult) -> None:
    try:
        other = None if result.options.plan is not None else _other_run(run_id, result)
        run_ids = {result.options.objective: run_id}
        if other is not None:
            run_ids = {objective: run_ids.get(objective, other) for objective in two_plans.PLAN_NAMES}
            _side_by_side({objective: runs.load_result(run) for objective, run in run_ids.items()})
        _out_of_sample(run_ids, result)
    except RailsiteError as error:
        show_error(error)
