import html
import re

import pytest

from compare.workshop_case import workshop_case
from railsite import explain, runs
from railsite.errors import RailsiteError
from railsite.export import export_run
from railsite.export.handover import Handover
from railsite_dashboard.report.document import report_bytes
from railsite_dashboard.report.recommendation import describe_saving, recommendation
from runs.support import saved


def report_text(run_id):
    page = report_bytes(Handover(runs.get(run_id).model, runs.load_result(run_id), run_id=run_id)).decode()
    body = page.partition("<body>")[2].partition("<script>")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_the_recommendation_gives_actions_cost_saving_proof_and_rules():
    result = runs.load_result(saved(workshop_case(currency="£", max_depots=2)))
    assert recommendation(result, None) == [
        "Close Middle. Build 2 depots, at East and West.",
        "This costs £3,500 a year, including £3,300 for the depots and £200 for their equipment.",
        "It saves £1,500 a year on today's depots with nothing built now (£5,000 a year).",
        "No plan costs less: this one is proven best.",
        "The plan was asked to have at most 2 depots.",
    ]
    ruled = recommendation(runs.load_result(saved(workshop_case(), require=["W"], forbid=["E"])), None)
    assert ruled[2].startswith("There is no baseline.")
    assert ruled[-1] == "The plan was asked to have a depot at West; no depot at East."


def test_a_plan_that_saves_nothing_does_not_claim_to():
    kept, dearer = (runs.load_result(saved(workshop_case(), plan={site: 100})) for site in "MW")
    assert recommendation(kept, None)[0] == "Keep Middle. Build no new depot."
    assert describe_saving(kept) == "It is today's depots as they are."
    # 3,000 for the depot, 200 for its equipment, and line two runs 50 × 10 km × 20.
    assert describe_saving(dearer).startswith("It costs 8,200 a year more than today's depots")


def test_the_report_opens_with_the_recommendation_and_holds_a_saved_explanation():
    run_id = saved(workshop_case())
    before = report_text(run_id)
    assert before.index("Recommendation Close Middle.") < before.index("Worst-case cost")
    assert "What each depot is worth" not in before
    assert re.search(r"Flows in the worst scenario .* one planned West ", before)

    job = runs.wait(explain.submit(run_id))
    for words in map(report_text, (run_id, job.id)):
        assert "Proven to be needed: East and West." in words
        # Without either end, keeping Middle is best: 5,000 against 3,500.
        assert "West Without it Needed +1,500 adds Middle; drops East" in words


def test_an_explanation_whose_plan_was_deleted_says_why_it_has_no_report(tmp_path):
    run_id = saved()
    job = runs.wait(explain.submit(run_id))
    runs.delete(run_id)
    with pytest.raises(RailsiteError, match=r"drawn \(the plan that this run explains has been deleted\)"):
        export_run(job.id, tmp_path / "plan.html")
    export_run(job.id, tmp_path / "plan.xlsx")
