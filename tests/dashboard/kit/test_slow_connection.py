"""The browser loads each kind of control on demand, so a page can be redrawn before its controls appear."""

import re

import pytest

from railsite import runs
from railsite.case import case_from_tables, case_to_tables, read_case
from railsite.disruption import DisruptionOptions, solve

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
    expect(page.get_by_label("Penalty per unit of unserved demand", exact=True)).to_have_value("50000")
    expect(page.get_by_label("Time limit (seconds)", exact=True)).to_have_value("45")
    expect(page.get_by_label("Compare with other plans", exact=True)).to_be_checked()
