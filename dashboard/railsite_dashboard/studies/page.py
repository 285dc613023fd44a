"""Studies: one input varied, with a row, a plan and a point on the charts for each value."""

from functools import partial

import streamlit as st

from railsite import runs
from railsite.studies import StudyResult
from railsite.studies.kinds.catalogue import KINDS
from railsite_dashboard.depots.map import sites_map
from railsite_dashboard.kit import text
from railsite_dashboard.kit.controls import tiles_wanted
from railsite_dashboard.kit.layout import hero_columns, page_heading, show_chart, show_map
from railsite_dashboard.kit.run_panel import RunPanel
from railsite_dashboard.kit.run_status import client_token
from railsite_dashboard.studies import results
from railsite_dashboard.studies.charts import main_chart
from railsite_dashboard.studies.controls import as_study, study_controls

# With ?run=ID&kind=KIND, that study of a depot run starts by itself.
linked = st.query_params.pop("kind", None)
linked = linked if linked in KINDS else None
panel = RunPanel("study", adopt={"depots": partial(as_study, kind=linked)})
with st.sidebar:
    case, options = study_controls(panel)
    run = panel.run
    unfinished = run is not None and run.state in ("cancelled", "interrupted", "failed")
    resumes = unfinished and run and options and runs.request_key("study", case, options) == run.request
    panel.solve_button(case, options, label="Resume" if resumes else "Run", autostart=bool(linked))

result = panel.result or panel.so_far(StudyResult)

if kind := result.definition if result else options and options.definition_for(case):
    page_heading(kind.title, kind.question)
else:
    page_heading("Studies", "Vary one thing, and see what it does to the depots and their cost")

if run is None or result is None:
    left, right = hero_columns()
    with left:
        show_map(sites_map(case, tiles=tiles_wanted()))
    with right:
        panel.status(empty="Choose a study and press Run. Each row appears as soon as it is solved.")
    st.stop()

if result.effects:  # its table is long, and the tornado says more
    pictured, beside = st.columns((1.6, 1))
    table, mapped = st.container(gap="xsmall"), st.container()
elif result.counts_depots:
    mapped, beside = st.columns((1.1, 1))
    pictured, table = beside, st.container(gap="xsmall")
else:
    table, (mapped, beside) = st.container(gap="xsmall"), st.columns((1.1, 1))
    pictured = beside
with table:
    row = results.show_rows(run, result)
with mapped.container(gap="xsmall"):
    results.show_plans(run, result, results.pick_count(run, result) if result.counts_depots else row)
with beside.container():
    panel.status()
if result.plans:
    with pictured:
        show_chart(main_chart(result, height=290), key="study-main")
    with beside:
        results.show_findings(result)
results.show_problems(result)
if result.failed_points and run.state == "done" and st.button("Try the failed points again"):
    panel.show(runs.rerun(run.id, client=client_token()))
    st.rerun()
results.show_assumptions(result)
if result.plans:
    results.show_details(result)
if not run.active:
    st.caption(text.markdown_text(" ".join([result.info.describe()] * run.has_result + [*result.info.notes])))
if panel.result is not None:
    st.subheader("Take it with you", anchor=False)
    panel.exports()
