"""Today's depots in the outage, service-truck and relief models, on a line that can be checked on paper."""

import pytest

from railsite import disruption, relief, trucks
from railsite.trucks.suggestions import suggest_options
from railsite_dashboard.disruption import view
from railsite_dashboard.disruption.map import first_stage_map
from trucks.tiny import make_case, random_case


def line(existing_cost=None, **columns):
    """A –20– B –10– C. B is the one customer, new depots cost 1,000, and one stands at A."""
    return make_case(
        {"A": 0, "B": 1, "C": 0},
        [("A", "B", 20), ("B", "C", 10)],
        {"A": 1000, "C": 1000},
        existing_capacity={"A": 500},
        existing_cost={"A": existing_cost},
        **columns,
    )


def outage_plan(case, **options):
    harmless = [("calm", "no_demand", "C")]
    return disruption.solve(case, disruption.DisruptionOptions(**{"outages": harmless, "gap": 0} | options))


def truck_plan(case, **options):
    return trucks.solve(case, trucks.TruckOptions(levels=1, failure=0, gap=0, compare=False, **options))


@pytest.mark.parametrize(
    ("to_keep", "depot", "cost", "words"),
    [
        (300, "A", 300 + 1200, "keeps A"),
        (0, "A", 1200, "keeps A"),
        (500, "C", 1600, "closes A"),
        (None, "C", 1600, "closes A"),
    ],
)
def test_the_outage_model_keeps_a_depot_only_where_that_pays(to_keep, depot, cost, words):
    result = outage_plan(line(to_keep))
    assert (result.depots, result.cost) == ((depot,), cost)
    (row,) = result.tables()["Depots"].to_dict("records")
    assert (row["action"], row["annual_cost"]) == (("keep", to_keep) if depot == "A" else ("build", 1000))
    assert words in result.describe()
    assert words in " ".join(view.report_summary(result))
    layers = {marker["layer"] for marker in first_stage_map(result).content["markers"]}
    assert layers >= ({"standing"} if depot == "A" else {"given-up", "depot"})


def test_a_required_depot_stays_and_is_lost_at_its_own_cost():
    result = outage_plan(line(300, status={"A": "required"}), outages=[("fire", "site_down", "A")])
    assert result.cost == pytest.approx(300 + 1.1 * 300 + 1000 + 600)


def test_trucks_use_the_cost_of_keeping_a_depot_unless_every_site_has_one_price():
    own, alike = truck_plan(line(300)), truck_plan(line(300), depot_cost=70)
    assert (own.depots, own.cost, alike.depots, alike.cost) == (("A",), 340, ("C",), 90)
    assert "bases trucks at A" in own.describe()
    assert "does without A" in alike.describe()


def test_a_workshop_is_not_a_relief_train():
    result = relief.solve(line(300, relief_cost={"A": 5}), relief.ReliefOptions(budget=1))
    assert result.plan.stations == ("C",)


@pytest.mark.parametrize("plan", [outage_plan, truck_plan])
def test_a_limit_on_depots_is_said_not_to_apply(plan):
    assert "max_depots" not in plan(line()).describe()
    assert "max_depots (1) limits depot planning only" in plan(line().with_settings(max_depots=1)).describe()


def test_the_page_fixes_the_size_of_a_truck_so_that_fewer_trucks_are_not_larger_ones():
    case = random_case(0)
    options = suggest_options(case)
    assert options.capacity == truck_plan(case, vehicles=options.vehicles, time_limit=0).capacity
