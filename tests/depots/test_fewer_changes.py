"""Among the plans within the gap, the one that changes less is returned."""

import pytest

import railsite
from depots.road_cases import two_depots

# Keeping East's depot costs 1,160,000 a year and saves 7,300 of towing; closing it counts a twentieth a year.
KEEPING = 2 * 1_160_000 + 7300


def closing_saves(amount):
    return two_depots({"closing_cost": 1e9}, {"roads": 1, "closing_cost": 20 * (1_152_700 - amount)})


@pytest.mark.parametrize("objective", ["worst", "expected"])
@pytest.mark.parametrize("method", ["isa", "sa", "mip"])
def test_a_depot_is_not_closed_for_less_than_the_gap(method, objective):
    case, asked = closing_saves(4000), {"method": method, "objective": objective}
    result = railsite.solve(case, gap=0.0025, **asked)
    assert [action.action for action in result.actions] == ["keep", "keep"]
    assert (result.cost, result.status) == (pytest.approx(KEEPING), "within_gap")
    assert result.lower_bound <= KEEPING - 4000 + 1e-3 and result.gap <= 0.0025
    assert railsite.solve(case, gap=0, **asked).cost == pytest.approx(KEEPING - 4000)


def test_a_depot_is_closed_for_more_than_the_gap():
    assert railsite.solve(closing_saves(7000)).plan == (("W", 1),)


def test_a_depot_is_enlarged_rather_than_another_built_for_less_than_the_gap():
    # The new depot would cost 19,900 a year more than a road at West, and save 21,900 of towing.
    case = two_depots(east={"site_capital": 0, "site_upkeep": 19_900}, trains=(120,))
    assert dict(railsite.solve(case, gap=0).plan) == {"W": 1, "E": 1}
    assert railsite.solve(case).plan == (("W", 2),)
