"""The first screen of a case in the paper's terms: a cost a year, the depots, and the proof."""

from collections import Counter

from railsite.depots import DepotResult
from railsite.explain import Explanation
from railsite.money import money
from railsite.progress import OPTIMAL_GAP
from railsite.recommendation.actions import plan_lines
from railsite.recommendation.sentences import cost_figure, saving_figure
from railsite.recommendation.story import Figure, Recommendation
from railsite.results import percent_rounded_up
from railsite.roadmap import Roadmap
from railsite.studies.guesses import Guesses
from railsite.wording import listing


def story(
    result: DepotResult, roadmap: Roadmap | None, explanation: Explanation | None, guesses: Guesses | None
) -> Recommendation:
    """These terms have neither roadmaps nor guesses."""
    return Recommendation(
        title="Recommendation",
        decisions=(_decision(result),),
        figures=figures(result),
        actions=plan_lines(result, explanation),
    )


def _decision(result: DepotResult) -> str:
    largest_first = sorted(result.actions, key=lambda each: -each.capacity)
    names = {
        action: [each.name for each in largest_first if each.action == action]
        for action in ("keep", "enlarge", "close", "build")
    }
    new = names.pop("build")
    sentences = [f"{action.capitalize()} {listing(which)}." for action, which in names.items() if which]
    if len(new) > 1:
        return " ".join([*sentences, f"Build {len(new)} depots, at {listing(new)}."])
    return " ".join([*sentences, f"Build a depot at {new[0]}." if new else "Build no new depot."])


def gap_figure(result: DepotResult) -> Figure:
    gap = result.gap
    if gap >= 1:
        return Figure("Proven gap", "not yet known", "give the solve more time")
    note = "the most left to save" + "; time ran out" * (result.status == "time_limit")
    if result.options.plan is not None:
        note = "these depots cost at most this much less"
    elif gap <= OPTIMAL_GAP:
        note = "no plan costs less"
    return Figure("Proven gap", "0%" if gap <= OPTIMAL_GAP else percent_rounded_up(gap), note)


def figures(result: DepotResult) -> tuple[Figure, ...]:
    cost, gap, depots = cost_figure(result), gap_figure(result), len(result.depots)
    if not result.has_existing_depots:
        built = f"costing {money(result.facility_cost, result.terms.symbol, short=True)} a year"
        return cost, Figure("Depots to build", str(depots), built), gap
    counts = Counter(action.action for action in result.actions)
    actions = ", ".join(f"{action}\N{NO-BREAK SPACE}{count}" for action, count in counts.items())
    saving = saving_figure(result, "Saving on today's depots", "Dearer than today's depots")
    return cost, Figure("Depots", str(depots), actions), gap, saving
