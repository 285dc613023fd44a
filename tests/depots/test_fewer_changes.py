"""Among the plans within the gap, the one that changes less is returned."""

import re

import pytest

import railsite
from depots.road_cases import two_depots
from railsite.depots.methods import fewer_changes

# Keeping East's depot costs 1,160,000 a year; of the cost of closing it, a twentieth counts each year.
KEEPING = 2 * 1_160_000 + 14_600


def closing_saves(amount):
    return two_depots({"closing_cost": 1e9}, {"roads": 1, "closing_cost": 20 * (1_160_000 - amount)})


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
    east = {"site_capital": 0, "site_upkeep": 0, "road_upkeep": 158_000}  # 2,000 less than a road at West
    case = two_depots({"closing_cost": 1e9}, east, trains=(120,))
    assert dict(railsite.solve(case, gap=0).plan) == {"W": 1, "E": 1}
    assert railsite.solve(case).plan == (("W", 2),)


def test_a_plan_that_the_bound_does_not_cover_is_only_named(monkeypatch):
    def with_a_bare_proof(space, incumbent, *rest):
        incumbent.bound = incumbent.cutoff
        return fewer_changes.prefer_what_exists(space, incumbent, *rest)

    monkeypatch.setattr(fewer_changes, "_SMALL", 0)
    monkeypatch.setattr("railsite.depots.solving.prefer_what_exists", with_a_bare_proof)
    result = railsite.solve(closing_saves(4000), method="mip")
    assert result.plan == (("W", 1),)
    assert re.search(
        "changes less, with the depot at East, costs at most €4,00[01] a year", result.describe()
    )
