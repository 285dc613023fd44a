from dataclasses import replace

import pytest

from railsite import runs
from railsite.compare import compare
from railsite.depots import solve
from railsite.depots.answer.later_changes import LaterChange
from railsite.depots.answer.solved_plan import BASELINE_PENDING
from railsite.depots.answer.today import Baseline
from railsite.sources import read_case
from railsite_dashboard.depots.first_screen.what_changed import closer_gap, describe_what_changed
from railsite_dashboard.depots.wording import describe_later_changes, headline_figures

SAVING = "Saving on today's depots"


def test_the_headline_has_the_reference_cases_saving(shared):
    figures = headline_figures(solve(read_case(shared / "cases" / "existing"), gap=0))
    # Its optimum is 15,220,073 and its baseline 16,618,715.
    assert figures[SAVING] == ("1.40M", "a year, against 16.62M with nothing built now")


@pytest.mark.parametrize(
    ("baseline", "label", "value"),
    [
        (Baseline(13_001_000, 12_009_000), SAVING, "$2.00M–$3.11M"),  # outwards from 2.009 and 3.101
        (Baseline(10_300_000, 9_950_000), SAVING, "none proven"),
        (Baseline(8e6, 8e6), "Dearer than today's depots", "$1.90M–$2.00M"),
    ],
)
def test_the_saving_allows_for_both_gaps(railway_plan, baseline, label, value):
    result = replace(railway_plan, cost=10e6, lower_bound=9.9e6, baseline=baseline)
    assert headline_figures(result)[label][0] == value


def test_a_baseline_that_is_to_come_or_missing_is_said_to_be_so(railway_plan):
    def saving(reason):
        return headline_figures(replace(railway_plan, baseline=None, no_baseline_reason=reason))[SAVING]

    assert saving(BASELINE_PENDING)[0] == "…"
    assert saving("Zwolle is forbidden.") == ("not known", "Zwolle is forbidden.")


def test_later_changes_are_named_with_how_often_they_happen():
    changes = [
        LaterChange("A", "Aa", "closed", "", 300, 0.3),
        LaterChange("B", "Be", "equipped", "X", 1, 0.001),
    ]
    assert describe_later_changes(changes) == (
        "The plan relies on 2 later changes: Aa closed in 30% of scenarios and Be equipped for X in under 1%."
    )
    assert describe_later_changes(changes, most=1).endswith("most often: Aa closed in 30% of scenarios.")
    assert "no later change" in describe_later_changes([])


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
