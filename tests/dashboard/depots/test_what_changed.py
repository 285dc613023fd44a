from dataclasses import replace

import pytest

from railsite import runs
from railsite.compare import compare
from railsite_dashboard.depots.first_screen.what_changed import closer_gap, describe_what_changed


def what_changed(first, second):
    return describe_what_changed(compare(runs.save("depots", first), runs.save("depots", second)))


def test_what_changed_names_the_depots_and_the_cost(railway_plan):
    names = {"GN": "Groningen", "LW": "Leeuwarden", "DZ": "Delfzijl"}

    def plan(cost, bound, **sizes):
        one = railway_plan.depots[0]
        depots = tuple(replace(one, station=at, name=names[at], capacity=size) for at, size in sizes.items())
        return replace(railway_plan, depots=depots, cost=cost, lower_bound=bound)

    first = plan(1000, 990, GN=200, LW=100)
    assert what_changed(first, plan(1200, 1190, GN=300, DZ=100)) == (
        "Added Delfzijl; dropped Leeuwarden; resized Groningen. "
        "It costs $200 a year (20.0%) more than the last result."
    )
    assert what_changed(first, plan(995, 990, GN=200)).endswith(
        "less than the last result, which is within the proven gaps."
    )


def test_the_two_objectives_costs_are_not_subtracted(railway_plan):
    expected = replace(railway_plan, cost=1, options=replace(railway_plan.options, objective="expected"))
    assert "not to be compared" in what_changed(railway_plan, expected)


@pytest.mark.parametrize(
    ("status", "gap", "closer"),
    [
        ("within_gap", 0.009, 0.001),
        ("within_gap", 0.0005, 0),
        ("optimal", 0, None),
        ("time_limit", 0.05, None),
    ],
)
def test_looking_closer_asks_for_less_than_is_proven(railway_plan, status, gap, closer):
    info = replace(railway_plan.info, status=status)
    assert closer_gap(replace(railway_plan, info=info, cost=1.0, lower_bound=1 - gap)) == closer
