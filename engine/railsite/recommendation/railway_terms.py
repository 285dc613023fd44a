"""The first screen of a case in railway terms: roads, capital and years, from the roadmap if there is one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from railsite.case.railway.assumed import assumed
from railsite.depots import DepotResult
from railsite.explain import Explanation
from railsite.money import count, money, outwards
from railsite.progress import OPTIMAL_GAP
from railsite.recommendation.actions import describe_action, plan_lines, roadmap_lines
from railsite.recommendation.sentences import cost_figure, saving_figure, shortage
from railsite.recommendation.story import Figure, Recommendation
from railsite.results import percent_rounded_up
from railsite.roadmap import Roadmap
from railsite.studies.guesses import Guesses
from railsite.wording import listing

CAPITAL = "Capital now"
WHOLE_CAPITAL = "Capital of the whole plan"
RUN_OUT = "Today's depots run out"
PRESENT_VALUE = "Present value"
ASSUMED = "Assumed figures"
_MOST_DECISIONS = 5


class Step(NamedTuple):
    sentence: str
    action: str
    capital: float


def story(
    result: DepotResult, roadmap: Roadmap | None, explanation: Explanation | None, guesses: Guesses | None
) -> Recommendation:
    told = _from_plan(result, explanation) if roadmap is None else _from_roadmap(result, roadmap)
    guessed = assumed(result.case, roadmap=roadmap is not None)
    figures = (*told.figures, _assumed_figure(len(guessed), guesses))
    return replace(told, assumed=guessed, figures=figures, doubt=describe_open_gap(result, roadmap))


def _from_plan(result: DepotResult, explanation: Explanation | None) -> Recommendation:
    amount = partial(money, symbol=result.terms.symbol, short=True)
    steps = [
        Step(f"{describe_action(result, each)}: {amount(each.capital)}", each.action, each.capital)
        for each in sorted(result.actions, key=lambda each: -each.capital)
        if each.action != "keep" or each.capital
    ]
    return Recommendation(
        title="The plan, not yet timed" if result.case.plans.has_years else "Decide now",
        decisions=first_decisions(steps, result.terms.symbol),
        figures=_plan_figures(result),
        actions=plan_lines(result, explanation),
    )


def _from_roadmap(result: DepotResult, roadmap: Roadmap) -> Recommendation:
    amount = partial(money, symbol=result.terms.symbol, short=True)
    steps = [Step(each.sentence(amount), each.action, each.capital) for each in roadmap.decide_now]
    return Recommendation(
        title="Decide now",
        urgent=roadmap.urgent,
        decisions=first_decisions(steps, result.terms.symbol),
        figures=_roadmap_figures(result, roadmap),
        actions=roadmap_lines(result, roadmap),
        later=tuple(each.sentence(amount) for each in roadmap.can_wait),
        reserve=tuple(each.sentence(amount) for each in roadmap.reserve),
    )


def first_decisions(steps: Sequence[Step], symbol: str) -> tuple[str, ...]:
    """Where they would not fit one screen, the cheapest share a line."""
    if len(steps) <= _MOST_DECISIONS:
        return tuple(step.sentence for step in steps) or ("Build nothing now",)
    # A closure is cheap, and yet the most contested.
    ranked = sorted(steps, key=lambda step: (step.action != "close", -step.capital))
    named, others = ranked[: _MOST_DECISIONS - 1], ranked[_MOST_DECISIONS - 1 :]
    capital = money(sum(step.capital for step in others), symbol, short=True)
    return (*(step.sentence for step in named), f"{len(others)} more actions: {capital}")


def describe_open_gap(result: DepotResult, roadmap: Roadmap | None) -> str:
    """The proof is left to those who ask, unless it fell short of the gap that was asked for."""
    for answer, what in ((result, "plan"), (roadmap, "roadmap")):
        if answer is not None and answer.status in ("time_limit", "cancelled") and answer.gap > OPTIMAL_GAP:
            much = f"up to {percent_rounded_up(answer.gap)}" if answer.gap < 1 else "much"
            if answer is result and result.options.plan is not None:
                return f"Not fully costed: it may cost {much} less."
            return f"Not fully proven: another {what} may cost {much} less."
    return ""


def _capital(amount: float, new_roads: int, symbol: str) -> Figure:
    note = count(new_roads, "new road") if new_roads else "no new road"
    return Figure(CAPITAL, money(amount, symbol, short=True), note)


def _assumed_figure(number: int, guesses: Guesses | None) -> Figure:
    note = "left to typical values" if number else "the case gives them all"
    if guesses is not None and guesses.ranked:
        if deciding := [guess.label.lower() for guess in guesses.ranked if guess.changes]:
            note = f"check first: {listing(deciding, 3)}"
        elif all(guess.changes is False for guess in guesses.ranked):
            note = "none changes what to decide now"
    return Figure(ASSUMED, str(number), note)


def _room(result: DepotResult) -> Figure:
    scenarios, most = shortage(result)
    if not scenarios:
        return Figure(RUN_OUT, "never", "they have room in every scenario")
    return Figure(RUN_OUT, f"in {scenarios:,} of {result.scenario_count:,}", f"scenarios, by up to {most}")


def _against_waiting(result: DepotResult) -> Figure:
    figure = saving_figure(result, "Saving on waiting", "Dearer than waiting")
    if result.saving is None or result.changes_nothing or result.saving[0] <= 0 <= result.saving[1]:
        return figure
    least, most = sorted(abs(end) / result.case.figures.annuity for end in result.saving)
    span = (most,) if math.isclose(least, most, rel_tol=1e-4) else outwards((least, most))
    ends = (money(end, result.terms.symbol, short=True) for end in span)
    return replace(figure, note=f"a year: a present value of {'–'.join(dict.fromkeys(ends))}")


def _plan_figures(result: DepotResult) -> tuple[Figure, ...]:
    new_roads = sum(max(each.roads - each.roads_today, 0) for each in result.actions)
    today = (_room(result), _against_waiting(result)) if result.has_existing_depots else ()
    capital = _capital(result.capital, new_roads, result.terms.symbol)
    if result.case.plans.has_years:  # only its roadmap knows how much of it is due now
        capital = replace(capital, label=WHOLE_CAPITAL)
    return capital, *today[:1], cost_figure(result, short=True), *today[1:]


def _runs_out(roadmap: Roadmap) -> Figure:
    if (year := roadmap.short_from) is None:
        return Figure(RUN_OUT, "never", "they have room in every future")
    first = [future for future in roadmap.futures if future.short_from == year]
    lacking = listing(list(dict.fromkeys(future.short_of for future in first)), 2)
    where = listing([f"“{future.plan}”" for future in first], 2)
    where = "every future" if len(first) == len(roadmap.futures) else where
    return Figure(RUN_OUT, f"in {year}", f"of {lacking}, in {where}")


def _present_value(roadmap: Roadmap, symbol: str) -> Figure:
    short = partial(money, symbol=symbol, short=True)
    over = f"over {roadmap.life_years} years at {100 * roadmap.discount_rate:g}%"
    if (waiting := roadmap.baseline_present_value) is None:
        against = "waiting cannot be costed"
    elif abs(saving := waiting - roadmap.present_value) <= 1e-6 * abs(waiting):
        against = "the same as waiting"
    else:
        against = f"{short(abs(saving))} {'less' if saving > 0 else 'more'} than waiting ({short(waiting)})"
        against += ", which is within the gap" * (
            (roadmap.baseline_lower_bound or 0) <= roadmap.present_value and roadmap.lower_bound <= waiting
        )
    return Figure(PRESENT_VALUE, short(roadmap.present_value), f"{against}, {over}")


def _roadmap_figures(result: DepotResult, roadmap: Roadmap) -> tuple[Figure, ...]:
    symbol = result.terms.symbol
    certain = [each for each in roadmap.decide_now if each.in_every_future]
    new_roads = sum(max(each.roads - each.roads_before, 0) for each in certain)
    capital = _capital(roadmap.capital_now, new_roads, symbol)
    if len(certain) < len(roadmap.decide_now):
        capital = replace(capital, note=f"{capital.note}, without what depends on the future")
    return (
        capital,
        *([_runs_out(roadmap)] if result.has_existing_depots else []),
        _present_value(roadmap, symbol),
    )
