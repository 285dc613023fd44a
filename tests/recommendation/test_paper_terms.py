from dataclasses import replace

import pytest

from compare.workshop_case import workshop_case
from railsite.depots import solve
from railsite.depots.answer.later_changes import LaterChange
from railsite.depots.answer.result import BASELINE_PENDING
from railsite.depots.answer.today import Baseline
from railsite.recommendation import recommend
from railsite.recommendation.sentences import describe_later_changes, describe_saving
from railsite.sources import read_case
from runs.support import EXACT

SAVING = "Saving on today's depots"


@pytest.fixture(scope="module")
def plan():
    return solve(workshop_case(currency="$", max_depots=2), gap=0)


def headline_figures(result):
    return {figure.label: (figure.value, figure.note) for figure in recommend(result).figures}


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
def test_the_saving_allows_for_both_gaps(plan, baseline, label, value):
    result = replace(plan, cost=10e6, lower_bound=9.9e6, baseline=baseline)
    assert headline_figures(result)[label][0] == value


def test_a_baseline_that_is_to_come_or_missing_is_said_to_be_so(plan):
    def saving(reason):
        return headline_figures(replace(plan, baseline=None, no_baseline_reason=reason))[SAVING]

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
    assert "3 later changes, most often: Aa closed" in describe_later_changes([*changes, changes[1]])
    assert "no later change" in describe_later_changes([])
    assert "Be" not in describe_later_changes([changes[0], replace(changes[1], is_finding=False)])


def test_the_recommendation_gives_actions_cost_saving_proof_and_rules(plan):
    story = recommend(plan)
    assert story.decisions == ("Close Middle. Build 2 depots, at East and West.",)
    assert [figure.value for figure in story.figures] == ["$3,500", "2", "0%", "$1,500"]
    assert story.notes[1:] == ("The plan was asked to have at most 2 depots.",)
    ruled = recommend(solve(workshop_case(), require=["W"], forbid=["E"]))
    assert "The plan was asked to have a depot at West; no depot at East." in ruled.notes


def test_a_plan_that_saves_nothing_does_not_claim_to():
    kept, dearer = (solve(workshop_case(), EXACT, plan={site: 100}) for site in "MW")
    assert recommend(kept).decisions == ("Keep Middle. Build no new depot.",)
    assert describe_saving(kept) == "It is today's depots as they are."
    # 3,000 for the depot, 200 for its equipment, and line two runs 50 × 10 km × 20.
    assert describe_saving(dearer).startswith("It costs 8,200 a year more than today's depots")
