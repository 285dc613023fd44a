from dataclasses import replace

import pytest

from railsite import explain, runs
from railsite.depots import solve
from railsite.errors import InputError
from railsite.recommendation import for_run, recommend
from railsite.recommendation.options import side_by_side
from railsite.recommendation.railway_terms import Step, first_decisions
from railsite.roadmap import make_roadmap
from railsite.roadmap.answer.result import UNPROVEN_MENU
from recommendation.one_line import ANNUITY, one_line
from roadmap import dated_cases


def solved(case, **options):
    return solve(case, gap=0, solver="highs", **options)


def figures(story):
    return {figure.label: (figure.value, figure.note) for figure in story.figures}


def present_value(capital):
    """From 2031, the fifth year, a third road is kept up and paid off."""
    yearly = [1.32e6 + (year >= 5) * (160e3 + ANNUITY * capital) for year in range(1, 31)]
    return sum(cost / 1.04**year for year, cost in enumerate(yearly, 1))


def test_without_years_the_plan_is_the_recommendation():
    story = for_run(solved(one_line()), None)
    assert (story.title, story.decisions) == ("Decide now", ("Add 1 road at West (to 3): €8M",))
    shown = figures(story)
    assert shown["Capital now"] == ("€8M", "1 new road")
    assert "0.5 roads" in shown["Today's depots run out"][1]
    assert shown["Saving on waiting"] == (f"€{4e6 * ANNUITY:,.0f}", "a year: a present value of €4M")
    assert shown["Assumed figures"][0] == str(len(story.assumed_table()["Value"]))
    assert story.actions[0].trains == "100% of all"
    assert not any("surveyed" in note for note in story.notes)


def test_with_years_the_roadmap_is():
    story = for_run(solved(one_line(2031)), None)
    assert (story.urgent, story.decisions) == ("", ("Add 1 road at West (to 3): €8M, open in 2031",))
    assert figures(story)["Today's depots run out"][0] == "in 2031"
    value, waiting = story.figures[-2], present_value(12e6)
    assert value.value == f"€{present_value(8e6) / 1e6:.2f}M"
    assert (
        f"€{(waiting - present_value(8e6)) / 1e6:.2f}M less than waiting (€{waiting / 1e6:.2f}M)"
        in value.note
    )


def test_what_is_not_needed_yet_is_not_decided_now():
    result = solved(one_line(2040))
    story = for_run(result, None)
    assert (story.decisions, figures(story)["Capital now"]) == (("Build nothing now",), ("€0", "no new road"))
    assert "decide by 2036" in story.later[0]
    assert recommend(result).title == "The plan, not yet timed"


def test_what_is_needed_before_it_can_be_built_comes_first():
    label, words, _ = for_run(solved(one_line(2029)), None).first_screen()[0]
    assert label == "Urgent"
    assert "2029" in words


def test_a_closure_is_priced_and_in_doubt_when_that_is_within_the_gap():
    # East's one road would do as the third. Its upkeep is 1.16M; closing it and adding a road costs this:
    instead = 160e3 + (5e6 + 8e6) * ANNUITY
    result = solved(one_line(east={"roads": 1}), recovery=False)
    explanation = explain.explain_plan(result)
    story = recommend(result, explanation=explanation)
    line = next(line for line in story.actions if line.action == "Close East")
    assert f"Keeping it for now costs €{1.16e6 - instead:,.0f} a year more" in line.worth
    assert (line.runner_up, line.caveat, story.doubt) == ("With it: shrinks West", "", "")

    loose = replace(result, lower_bound=result.cost - 300_000)
    assert recommend(loose, explanation=explanation).doubt == "A close call, within the gap: West and East."
    assert recommend(loose).doubt == "Not yet set against a runner-up: East."


def test_a_road_is_priced_against_leaving_the_depot_as_it_is():
    result = solved(one_line(), recovery=False)
    (line,) = recommend(result, explanation=explain.explain_plan(result)).actions
    # The third road then comes with a depot of its own at East.
    assert line.worth.startswith(
        f"Leaving it as it is costs €{(1e6 + 10e6 * ANNUITY) / 1e6:.2f}M a year more"
    )
    assert line.runner_up == "With it as it is: adds East"


def test_land_is_spoken_of_once_and_a_required_depot_is_no_close_call():
    result = solved(one_line(), require=["E"])
    story = recommend(replace(result, lower_bound=0.9 * result.cost))
    assert story.decisions[0] == "Build a depot of 1 road at East: €18M"
    assert (story.doubt, sum("surveyed" in note for note in story.notes)) == ("", 1)


def test_a_solve_that_ran_out_of_time_says_so_on_the_first_screen():
    result = solved(one_line())
    stopped = replace(result, lower_bound=0.97 * result.cost).cut_short("time_limit", 60)
    assert recommend(stopped).doubt == "Not fully proven: another plan may cost up to 3% less."


def test_many_decisions_share_a_line_and_still_add_up():
    lines = first_decisions([Step(f"Site {number}", "build", number * 1e6) for number in range(1, 8)], "€")
    assert lines == ("Site 7", "Site 6", "Site 5", "Site 4", "3 more actions: €6M")


def test_options_stand_side_by_side():
    result, own = solved(one_line(2031)), solved(one_line(2031), plan={"W": 2, "E": 1})
    untimed = runs.save("depots", solved(one_line()))
    beside = [("Two sites", runs.save("depots", own)), ("", untimed)]
    table = {label: cells for label, *cells in side_by_side(result, make_roadmap(result), beside)}
    assert table[""] == ["Recommendation", "Waiting", "Two sites", f"Run {untimed}"]
    assert table["Present value"][:2] == [f"€{present_value(each) / 1e6:.2f}M" for each in (8e6, 12e6)]
    assert table["Capital in all, on average"][:2] == ["€8M", "€12M"]
    assert table["Depots, with all of the plan built"][2] == "West (2 roads) and East (1 road)"
    assert table["Against the first"][3] == "Measured otherwise"
    dearer = runs.save("depots", solved(one_line(2031), require=["E"]))
    without_roadmap = {label: cells for label, *cells in side_by_side(result, None, [("", dearer)])}
    assert without_roadmap["Capital of the whole plan"][0] == "€8M"
    assert without_roadmap["Input that differs"][-1] == "Require (East)"
    with pytest.raises(InputError, match="Only a depot plan"):
        side_by_side(result, None, [("", runs.save("roadmap", make_roadmap(result)))])


def test_the_capital_now_and_its_roads_count_the_same_decisions():
    case = dated_cases.one_line(("soon", 2028, 0.8), ("more", 2030, 1.5))
    result = solved(case, scenarios=2, plan={"A": 4})
    story = for_run(result, None)
    assert story.title == "Decide now, with the plan as given"
    assert story.decisions[1].endswith("decide by 2026, if the future is “more”")
    assert figures(story)["Capital now"] == ("€1M", "1 new road, without what depends on the future")


@pytest.mark.parametrize(("gap", "is_within"), [(0, False), (0.1, True)])
def test_a_saving_on_waiting_is_within_the_gap_everywhere_or_nowhere(gap, is_within):
    result = solved(one_line(2031))
    roadmap = make_roadmap(result)
    roadmap = replace(roadmap, options=replace(roadmap.options, gap=gap))
    against = next(row[2] for row in side_by_side(result, roadmap) if row[0] == "Against the first")
    note = figures(recommend(result, roadmap))["Present value"][1]
    assert ("within the gap" in note, "within the gap" in against) == (is_within, is_within)


def test_waiting_in_a_roadmap_makes_changes_even_if_the_run_allowed_none():
    result = solved(one_line(2031), recovery=False)
    assert side_by_side(result, make_roadmap(result))[1][2].endswith("at a surcharge")


@pytest.mark.parametrize("year", [2030, 2036])
def test_a_roadmap_says_what_it_has_not_tested(year):
    case = dated_cases.one_line(("growth", year, 0.8), sites={"A": {"roads": 2, "max_roads": 2}, "B": {}})
    result = solved(case, scenarios=2, plan={"A": 2, "B": 1})
    exact = make_roadmap(result, price_decisions=False)
    story = recommend(result, exact)
    assert (story.doubt, len(story.notes)) == ("", 1)
    info = replace(exact.info, notes=(UNPROVEN_MENU,))
    story = recommend(result, replace(exact, lower_bound=0.999 * exact.present_value, info=info))
    assert story.doubt == "Not yet set against a runner-up: B." * (year == 2030)
    assert any("A later opening" in note for note in story.notes) == (year == 2036)
    assert UNPROVEN_MENU in story.notes


def test_a_closure_is_named_however_many_dearer_actions_there_are():
    steps = [*(Step(f"Build at {n}", "build", 20e6) for n in range(5)), Step("Close West", "close", 1e6)]
    named = first_decisions(steps, "€")
    assert (named[0], named[-1]) == ("Close West", "2 more actions: €40M")
