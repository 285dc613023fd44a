"""Puts a run, and whatever has been worked out about it since, into one story."""

from dataclasses import replace
from functools import partial

from railsite import explain
from railsite import roadmap as roadmaps
from railsite.depots import DepotResult
from railsite.depots.answer.outlook import Outlook
from railsite.errors import NoPlanError
from railsite.explain import Explanation
from railsite.money import money, per_year
from railsite.recommendation import paper_terms, railway_terms
from railsite.recommendation.actions import (
    describe_doubt,
    is_untested,
)
from railsite.recommendation.sentences import describe_later_changes, describe_rules
from railsite.recommendation.story import Recommendation
from railsite.roadmap import Roadmap
from railsite.roadmap.answer.result import UNPROVEN_MENU
from railsite.studies import guesses as guess_studies
from railsite.studies.guesses import Guesses

_LAND = "A candidate at a station stands for land nearby that nobody has surveyed."
_LATER_UNTESTED = "A later opening or closure has no runner-up, and may rest on a difference within the gap."


def _notes(result: DepotResult, roadmap: Roadmap | None, explanation: Explanation | None) -> list[str]:
    actions = (*roadmap.decide_now, *roadmap.can_wait, *roadmap.reserve) if roadmap else result.actions
    notes = [_LAND * any(each.action == "build" for each in actions), describe_rules(result)]
    if roadmap is not None:
        notes.append(_LATER_UNTESTED * any(is_untested(each, roadmap) for each in roadmap.can_wait))
        notes.append(UNPROVEN_MENU * (UNPROVEN_MENU in roadmap.info.notes))
    if explanation is not None and (site := explanation.cheaper) and site.extra:
        saving = per_year(-site.extra[1], result.terms.symbol)
        notes.append(f"A plan {site.condition} has since been found that costs {saving} less.")
    return notes


def recommend(
    result: DepotResult,
    roadmap: Roadmap | None = None,
    explanation: Explanation | None = None,
    guesses: Guesses | None = None,
    outlook: Outlook | None = None,
) -> Recommendation:
    """From what is at hand: this solves nothing."""
    terms = railway_terms if result.case.in_railway_terms else paper_terms
    story: Recommendation = terms.story(result, roadmap, explanation, guesses)
    is_at_stake = roadmap is None or any(each.action in ("build", "close") for each in roadmap.decide_now)
    close_call = result.close_call * is_at_stake
    relies = outlook is not None and roadmap is None and result.options.recovery
    own_title = "The plan as given" if roadmap is None else "Decide now, with the plan as given"
    return replace(
        story,
        title=story.title if result.options.plan is None else own_title,
        doubt=" ".join(filter(None, (story.doubt, close_call, describe_doubt(story.actions)))),
        later_changes=describe_later_changes(outlook.later_changes) if outlook and relies else "",
        guesses=tuple(guesses.findings(partial(money, symbol=result.terms.symbol))) if guesses else (),
        notes=tuple(filter(None, _notes(result, roadmap, explanation))),
        warnings=tuple(result.warnings),
    )


def roadmap_of(result: DepotResult, run_id: str | None) -> tuple[Roadmap | None, str]:
    """The run's roadmap, made now if need be; or why a case with years has none."""
    try:
        return roadmaps.for_run(result, run_id), ""
    except NoPlanError as error:
        return None, f"There is no roadmap. {error}"


def for_run(result: DepotResult, run_id: str | None) -> Recommendation:
    """With all that is saved with the run. Its roadmap and its scenarios are worked out if need be."""
    roadmap, trouble = roadmap_of(result, run_id)
    story = recommend(
        result,
        roadmap,
        explain.saved(run_id) if run_id else None,
        guess_studies.saved(run_id) if run_id else None,
        None if roadmap else result.across_scenarios(),
    )
    return replace(story, warnings=(*story.warnings, trouble)) if trouble else story
