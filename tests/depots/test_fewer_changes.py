"""Among the plans within the gap, the one that changes less is returned."""

import re

import pytest

import railsite
from depots.road_cases import two_depots
from railsite.case import case_to_tables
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
    def with_a_bare_proof(space, incumbent, _, known):
        incumbent.bound = incumbent.cutoff
        return fewer_changes.prefer_what_exists(space, incumbent, lambda _: None, known)

    monkeypatch.setattr("railsite.depots.solving.prefer_what_exists", with_a_bare_proof)
    result = railsite.solve(closing_saves(4000), method="mip")
    assert result.plan == (("W", 1),)
    assert re.search(
        "changes less, with the depot at East, costs at most €4,00[01] a year", result.describe()
    )


@pytest.mark.sweep
def test_a_real_network_keeps_a_small_depot_whose_closing_saves_less_than_the_gap():
    tables = case_to_tables(railsite.read_case("netherlands-2040"))
    site = next(site for site in tables["sites"] if not site["roads"])
    site |= {"roads": 1, "max_roads": 1, "closing_cost": 0, "site_upkeep": 5e6}

    def solved(**options):
        case = railsite.case_from_tables(tables)
        return railsite.solve(case, scenarios=16, recovery=False, solver="highs", **options)

    closed, kept = (solved(gap=1e-4, **{rule: [site["station"]]}) for rule in ("forbid", "require"))
    site["site_upkeep"] -= kept.cost - closed.cost * 1.001
    assert site["station"] not in dict(solved(gap=1e-4).plan)
    result = solved()
    assert site["station"] in dict(result.plan) and result.gap <= 0.0025


@pytest.mark.parametrize("recovery", [True, False])
def test_a_change_that_cannot_be_undone_stands(recovery):
    one_too_many = two_depots({"closing_cost": 1e9}, {"roads": 1}, max_depots=1)
    assert railsite.solve(one_too_many, recovery=recovery).plan == (("W", 1),)
    no_room = two_depots({"max_roads": 1, "closing_cost": 1e9}, trains=(120,))
    assert dict(railsite.solve(no_room, recovery=recovery).plan) == {"W": 1, "E": 1}
