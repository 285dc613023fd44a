from dataclasses import replace

import numpy as np
import pytest

from railsite.depots import solve
from railsite.depots.answer.evaluation import OutOfSample
from railsite.depots.answer.outlook import Outlook
from railsite.sources import read_case
from railsite_dashboard.depots import view as depots
from railsite_dashboard.depots.map import plan_map
from railsite_dashboard.depots.map.site_facts import lines_served
from railsite_dashboard.depots.tabs import two_plans
from railsite_dashboard.kit.charts import convergence_chart


@pytest.fixture(scope="module")
def result():
    return solve(read_case("northern-netherlands"), scenarios=4, solver="highs")


def test_the_map_draws_what_the_scenario_holds(result):
    detail = result.scenario(result.worst_scenario)
    first = detail.depots[0]
    actions = ("kept", "opened", "upgraded", "closed")
    uses = [
        replace(first, station=s, action=a) for s, a in zip(result.case.stations.ids, actions, strict=False)
    ]
    built = tuple(replace(result.depots[0], station=use.station) for use in uses if use.action != "opened")
    content = plan_map(replace(result, depots=built), replace(detail, depots=tuple(uses))).content

    drawn = {
        marker["layer"]: marker["at"] for marker in content["markers"] if marker["layer"] != "interchange"
    }
    assert drawn == {"depot": 0, "opened": 1, "upgraded": 2, "closed": 3}
    assert set(drawn) <= {entry["layer"] for entry in content["legend"]}
    tracks = set(zip(result.case.tracks.start.tolist(), result.case.tracks.end.tolist(), strict=True))
    flows = [tuple(line["path"]) for line in content["lines"] if line["layer"] == "unplanned"]
    assert len(flows) == (detail.track_flows()["unplanned"] >= 0.05).sum() > 0
    assert set(flows) <= tracks


def test_a_depots_area_is_its_capacity(result):
    sized = [replace(depot, capacity=size) for depot, size in zip(result.depots, (400, 100), strict=False)]
    large, small = plan_map(replace(result, depots=tuple(sized))).content["markers"]
    assert large["radius"] == 2 * small["radius"]


def drawn_at(content, *layers):
    return {content["ids"][marker["at"]] for marker in content["markers"] if marker["layer"] in layers}


def test_each_action_has_its_own_sign_and_every_site_takes_a_click(railway_plan):
    content = plan_map(railway_plan, all_sites=True).content
    assert [drawn_at(content, layer) for layer in ("keep", "enlarge", "close")] == [{"GN"}, {"LW"}, {"ZL"}]
    assert drawn_at(content, "depot", "site") == {"NSCH", "DZ", "HLGH"}
    assert all(marker["clickable"] for marker in content["markers"])
    assert len({(each["shape"], each["badge"]) for each in content["legend"]}) == len(content["legend"])


def test_a_fleets_map_has_its_own_flows_only(railway_plan):
    def tracks(fleet):
        lines = plan_map(railway_plan, railway_plan.worst, fleet=fleet).content["lines"]
        return {tuple(line["path"]) for line in lines if line["layer"] == "unplanned"}

    assert tracks("FLIRT") < tracks(None) == tracks("FLIRT") | tracks("WINK") | tracks("GTW diesel")


def test_the_lines_served_add_up_to_a_depots_visits(railway_plan):
    for use in railway_plan.worst.depots:
        served = lines_served(railway_plan.worst, use.station)[["planned_visits", "unplanned_visits"]]
        assert served.sum().tolist() == pytest.approx([use.planned_visits, use.unplanned_visits], abs=0.2)


@pytest.mark.parametrize("costs", [[1.0, 2.0, 2.5, 9.0], [5.0] * 4, [0.0] * 4])
def test_the_spread_counts_every_scenario_and_marks_upper_bounds(result, costs):
    exact = np.array([True, False, True, True])
    outlook = Outlook(np.array(costs), exact, np.full(4, 0.25), 4, ())
    assert {bars.name: sum(bars.y) for bars in depots.spread_chart(result, outlook).data} == {
        "Exact": 3,
        "Upper bound": 1,
    }
    assert "upper bound" in depots.describe_spread(result, outlook)


def test_the_convergence_chart_ends_on_the_result(result):
    cost, bound = convergence_chart(result.info, "€").data
    assert (cost.y[-1], bound.y[-1]) == pytest.approx((result.cost, result.lower_bound))


def plans(result, robust, expected, slack=(0, 0), same=False, examined=4):
    """Two results with these scenario costs in thousands, and bounds this far under their objectives."""

    def made(costs, objective, below, depots):
        costs = 1000.0 * np.array(costs)
        cost, exact = objective(costs), np.ones(4, bool)
        figures = {"cost": cost, "lower_bound": cost - 1000 * below, "depots": depots}
        return two_plans.Plan(
            replace(result, **figures), Outlook(costs, exact, np.full(4, 0.25), examined, ())
        )

    return made(robust, np.max, slack[0], result.depots), made(
        expected, np.mean, slack[1], result.depots * same
    )


def test_the_price_of_robustness_of_two_proven_plans(result):
    assert two_plans.price_of_robustness(*plans(result, [110] * 4, [80, 80, 100, 140])) == (
        "The worst-case plan costs €10,000 a year (10.0%) more on average, "
        "and €30,000 a year (21.4%) less in the worst case."
    )


def test_a_difference_within_the_gap_is_not_relied_on(result):
    sentence = two_plans.price_of_robustness(*plans(result, [101] * 4, [80, 80, 100, 140], slack=(1, 2)))
    assert "gap left open on average (2%) is larger" in sentence
    assert "by more than €3,000 a year" in sentence


def test_a_worst_case_plan_that_is_cheaper_on_average_is_reported_as_such(result):
    sentence = two_plans.price_of_robustness(*plans(result, [99] * 4, [80, 80, 100, 140], slack=(0, 2)))
    assert "€1,000 a year (1.0%) less on average" in sentence
    assert "smaller gap" in sentence


def test_the_same_depots_have_no_price(result):
    assert "same depots" in two_plans.price_of_robustness(*plans(result, [99] * 4, [99] * 4, same=True))


def test_the_same_depots_with_a_wide_gap_settle_nothing(result):
    both = plans(result, [100] * 4, [100] * 4, slack=(0, 30), same=True)
    assert "on average (30%)" in two_plans.price_of_robustness(*both)


def test_loose_costs_give_only_the_proven_ceiling(result):
    sentence = two_plans.price_of_robustness(*plans(result, [110] * 4, [80, 80, 100, 140], examined=2))
    assert "more on average" not in sentence
    assert "by more than €10,000 a year" in sentence


def test_fresh_scenarios_are_compared_in_pairs():
    def check(*costs, infeasible=0):
        return OutOfSample(costs, np.mean(costs), 0, 0, max(costs), infeasible)

    expected = check(1000, 5000, 9000)
    # The differences are 900, 1000 and 1100, and Student's t for two degrees of freedom is 4.303.
    paired = two_plans.describe_checks({"worst": check(1900, 6000, 10100), "expected": expected}, "€")[-1]
    assert "€1,000 a year more, give or take €248" in paired
    unclear = two_plans.describe_checks({"worst": check(2000, 4100, 9000), "expected": expected}, "€")[-1]
    assert "neither plan" in unclear
    short = two_plans.describe_checks({"worst": expected, "expected": check(1, 2, infeasible=1)}, "€")
    assert "no room for 1 scenario" in short[-1]
