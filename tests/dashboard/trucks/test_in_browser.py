import pytest

from browser_fixtures import shown_run
from railsite import read_case, runs
from railsite.trucks import TruckOptions, solve
from trucks.tiny import VRP

expect = pytest.importorskip("playwright.sync_api").expect

pytestmark = pytest.mark.usefixtures("server_home")


def the_map(page):
    return page.frame_locator("iframe").first


def switch_off(page, name):
    page.locator("[class*=st-key-down-]").get_by_text(name, exact=True).click()


def test_tours_fall_back_when_a_depot_is_switched_off(page):
    options = TruckOptions(
        depot_cost=20_000, vehicles=3, levels=2, cost_per_km=2, trips=52, penalty=400, gap=0.5
    )
    result = solve(read_case("northern-netherlands"), options)
    page.goto(f"/trucks?run={runs.save('trucks', result)}")
    expect(page.locator(".figure.lead .value")).to_have_text([f"€{result.cost:,.0f}"])
    expect(the_map(page).locator(".layer-depot")).to_have_count(len(result.depots))
    expect(the_map(page).locator(".layer-yard")).to_have_count(18)
    expect(the_map(page).locator(".layer-fallback")).to_have_count(0)
    expect(page.get_by_text("no longer matches")).to_have_count(0)

    first, backup = result.tours[0].depots
    switch_off(page, result.name(first))
    expect(the_map(page).locator(".layer-down")).to_have_count(1)
    expect(the_map(page).locator(".layer-fallback").first).to_be_attached()
    expect(page.get_by_text(f"the cost would be €{result.outage(first).cost:,.0f}")).to_be_visible()
    switch_off(page, result.name(backup))
    lost = sum(len(tour.yards) for tour in result.tours if set(tour.depots) == {first, backup})
    expect(the_map(page).locator(".layer-unserved")).to_have_count(lost)

    page.get_by_role("tab", name="Cost against failures").click()
    expect(page.get_by_text("Planned anew for that chance")).to_be_visible()
    page.get_by_role("tab", name="Other designs").click()
    expect(page.get_by_text("a separate trip to every yard")).to_be_visible()
    expect(page.get_by_text("it loses 10% of the demand")).to_be_visible()


def test_tours_are_drawn_while_the_proof_goes_on(page):
    options = TruckOptions(depot_cost=15_000, vehicles=8, levels=3, gap=0, time_limit=300, compare=False)
    page.goto(f"/trucks?run={runs.submit('trucks', read_case('netherlands'), options)}")
    expect(the_map(page).locator(".layer-tour").first).to_be_attached()
    assert runs.get(shown_run(page)).active
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Switch a depot off")).to_be_visible()


def test_an_impossible_fleet_gets_a_message_and_a_vrplib_file_is_drawn_without_land(page):
    options = TruckOptions(vehicles=1, capacity=150, levels=2)
    page.goto(f"/trucks?run={runs.submit('trucks', read_case('northern-netherlands'), options)}")
    expect(page.get_by_text("Too few trucks")).to_be_visible(timeout=60_000)

    page.get_by_text("Open a VRPLIB file").click()
    file = {"name": "six.vrp", "mimeType": "text/plain", "buffer": VRP.encode()}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Solve this file").click()
    expect(page.get_by_text("Switch a depot off")).to_be_visible(timeout=60_000)
    result = runs.load_result(shown_run(page))
    expect(page.locator(".figure.lead .value")).to_have_text([f"{result.cost:.2f}"])
    expect(the_map(page).locator(".layer-yard")).to_have_count(5)
    expect(the_map(page).locator(".layer-track, .abroad")).to_have_count(0)
    expect(the_map(page).locator(".leaflet-control-scale")).to_be_hidden()
    expect(page.get_by_text("no longer matches")).to_have_count(0)
