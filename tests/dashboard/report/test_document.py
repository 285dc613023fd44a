import html
import re

import pytest

from compare.workshop_case import workshop_case
from railsite import explain, runs
from railsite.depots import solve
from railsite.errors import RailsiteError
from railsite.export import export_run
from railsite.export.handover import Handover
from railsite_dashboard.report.document import report_bytes
from recommendation.one_line import one_line
from runs.support import saved


def report_text(run_id):
    page = report_bytes(Handover(runs.get(run_id).model, runs.load_result(run_id), run_id=run_id)).decode()
    body = page.partition("<body>")[2].partition("<script>")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_the_report_opens_with_the_recommendation_and_holds_a_saved_explanation():
    run_id = saved(workshop_case())
    before = report_text(run_id)
    assert before.index("Recommendation Close Middle.") < before.index("Worst-case cost")
    assert "What each depot is worth" not in before
    assert before.index("Waiting") < before.index("Appendix") < before.index("No plan costs less: this")

    job = runs.wait(explain.submit(run_id))
    for words in map(report_text, (run_id, job.id)):
        assert "Close Middle Keeping it for now costs 1,500 a year more" in words
        # Without either end, keeping Middle is best: 5,000 against 3,500.
        assert "West Without it Needed +1,500 keeps Middle; drops East" in words


@pytest.mark.sweep
def test_an_explanation_whose_plan_was_deleted_says_why_it_has_no_report(tmp_path):
    run_id = saved()
    job = runs.wait(explain.submit(run_id))
    runs.delete(run_id)
    with pytest.raises(RailsiteError, match=r"drawn \(the plan that this run explains has been deleted\)"):
        export_run(job.id, tmp_path / "plan.html")
    export_run(job.id, tmp_path / "plan.xlsx")


def test_the_cases_warning_is_on_the_first_page():
    words = report_text(saved(workshop_case(caveat="These costs are made up.")))
    assert words.index("These costs are made up.") < words.index("Each action")


def test_a_horizon_that_ends_before_anything_can_open_has_a_report():
    run_id = runs.save("depots", solve(one_line(2040, life_years=3), solver="highs"))
    assert "The map shows 2027" in report_text(run_id)
