"""What the relief, service-truck and outage results say of their figures, and their pages without demand."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from railsite import disruption, relief, runs, trucks
from railsite.case import case_from_tables
from railsite.case.library import save_network
from railsite.trucks.suggestions import suggest_options
from railsite_dashboard.disruption import view as outage_view
from railsite_dashboard.kit.navigation import page_file
from railsite_dashboard.kit.sister_page import NO_DEMAND
from railsite_dashboard.relief import view as relief_view
from railsite_dashboard.trucks import view as truck_view

CAVEAT = "The demands are guesses."


def two_stations(demand=5):
    tables = {
        "stations": [
            {"station": "A", "lat": 52, "lon": 5},
            {"station": "B", "lat": 52, "lon": 5.3, "demand": demand},
        ],
        "tracks": [{"from": "A", "to": "B", "km": 21}],
        "sites": [{"station": "A", "annual_cost": 1_234_567}],
    }
    return case_from_tables(tables).with_settings(caveat=CAVEAT, currency="CHF")


def test_the_cases_caveat_goes_with_every_result_and_made_up_figures_say_so():
    case = two_stations()
    assert CAVEAT in relief.solve(case, relief.ReliefOptions(budget=1)).info.notes
    tours = trucks.solve(case, replace(suggest_options(case), cost_per_km=3, compare=False))
    assert CAVEAT in tours.info.notes
    assert "15,000 a year for a depot and CHF\N{NO-BREAK SPACE}1,000 for a lost call." in tours.describe()
    listed = disruption.DisruptionOptions(outages=[("calm", "no_demand", "A")])
    assert disruption.solve(case, listed).info.notes[-1:] == (CAVEAT,)
    assert "drawn at random" not in disruption.solve(case, listed).describe()
    assert "drawn at random" in disruption.solve(case, disruption.DisruptionOptions(scenarios=1)).describe()


def test_page_workbook_and_command_write_the_cost_alike():
    case = two_stations()
    for view, result in (
        (truck_view, trucks.solve(case, trucks.TruckOptions(levels=1, compare=False))),
        (outage_view, disruption.solve(case, disruption.DisruptionOptions(scenarios=1, flood_km=0))),
    ):
        label, (cost, _) = next(iter(view.headline_figures(result).items()))
        assert result.headlines()[label].startswith(cost)
        assert cost in result.describe()


def test_a_stopped_solve_says_so_in_its_report():
    case = two_stations()
    options = disruption.DisruptionOptions(scenarios=4, price_of_robustness=True, time_limit=0)
    assert "stopped before" in outage_view.describe_price(disruption.solve(case, options))
    front = relief.solve(case, relief.ReliefOptions(budget=1, time_limit=0))
    assert "Incomplete" in " ".join(relief_view.report_summary(front))


def test_a_plan_without_backups_is_not_called_ready_for_failures():
    result = trucks.solve(two_stations(), trucks.TruckOptions(levels=1, depot_cost=1))
    assert "this plan has no backups" in truck_view.report_findings(result)[1]


@pytest.mark.parametrize("page", ["trucks", "disruption"])
def test_a_network_without_demand_gets_advice_and_no_failed_run(page):
    app = AppTest.from_file(str(page_file(page)), default_timeout=60)
    app.session_state["chosen-network"] = save_network(two_stations(demand=0), "quiet").name
    app.run()
    assert not app.exception
    assert [info.value for info in app.info] == [NO_DEMAND]
    assert not runs.list_runs()
