"""A page can be redrawn before its controls have loaded, and before a click has reached the server."""

import re
import time

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg

from railsite import runs
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.disruption import DisruptionOptions, solve
from railsite.runs import rows
from railsite.runs.database import transaction
from railsite.runs.owners import this_process
from railsite.runs.record import to_json
from railsite.runs.request import Request
from runs.support import saved

expect = pytest.importorskip("playwright.sync_api").expect

LATE_CONTROLS = re.compile(r"/(Selectbox|NumberInput|Checkbox)\.[\w-]+\.js")


def test_controls_that_arrive_late_still_show_the_run(page, server_home):
    case = case_from_tables(case_to_tables(read_case("northern-netherlands")), name="not saved")
    options = DisruptionOptions(scenarios=2, unserved_penalty=50_000, gain_of_recovery=True, time_limit=45)
    held = []
    page.route(LATE_CONTROLS, lambda route: held.append(route))
    page.goto(f"/disruption?run={runs.save('disruption', solve(case, options))}")
    page.locator(".st-key-solve-disruption button").click()
    expect(page.get_by_text("Nothing has changed")).to_be_visible()
    assert len({LATE_CONTROLS.search(route.request.url)[1] for route in held}) == 3
    for route in held:
        route.continue_()

    page.get_by_text("Advanced").click()
    expect(page.get_by_role("combobox", name="Network")).to_have_value("not saved (as in the run)")
    expect(page.get_by_label("Penalty per unserved call", exact=True)).to_have_value("50000")
    expect(page.get_by_label("Time limit (seconds)", exact=True)).to_have_value("45")
    expect(page.get_by_label("Compare with other plans", exact=True)).to_be_checked()


def test_a_cancel_counts_although_the_first_plan_overtakes_it(page, server_home):
    plan = runs.load_result(saved())
    with transaction(write=True) as db:
        request = Request.of("depots", plan.case, plan.options)
        run_id = rows.insert(db, request, state="running", started=time.time(), owner=this_process())
    held = []

    def hold_back_the_click(socket):
        server = socket.connect_to_server()
        socket.on_message(lambda sent: held.append((server, sent)) if is_click(sent) else server.send(sent))

    def is_click(sent):
        widgets = BackMsg.FromString(sent).rerun_script.widget_states.widgets
        return any(widget.trigger_value for widget in widgets)

    page.route_web_socket(re.compile("/_stcore/stream"), hold_back_the_click)
    page.goto(f"/planning?run={run_id}")
    page.get_by_role("button", name="Cancel").click()
    with transaction(write=True) as db:
        rows.update_active(db, run_id, {"partial": to_json(plan.to_record())})
    expect(page.locator(".split .total")).to_be_visible()
    for server, click in held:
        server.send(click)
    expect(page.get_by_role("button", name="Cancel")).to_be_disabled(timeout=15_000)
    assert runs.get(run_id).cancelling
    runs.delete(run_id)
