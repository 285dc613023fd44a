"""One line for each action: what it is worth, the runner-up, and the trains that come by."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

from railsite.depots import DepotResult
from railsite.depots.answer.passing import passing_share
from railsite.depots.answer.today import Action
from railsite.explain import Explanation, SiteWorth
from railsite.money import money, outwards
from railsite.progress import OPTIMAL_GAP
from railsite.recommendation.sentences import how_often
from railsite.recommendation.story import ActionLine
from railsite.roadmap import Decision, Roadmap
from railsite.wording import listing

_AS_GOOD = "The runner-up may be as good."
_WITHIN_GAP = f"That is within the gap. {_AS_GOOD}"
_UNTESTED = "Not yet set against its runner-up, so it may rest on a difference within the gap."
_REQUIRED = "A rule asks for it."
_MOST_FLEETS = 3

_passing_share = lru_cache(maxsize=256)(passing_share)  # a page asks again whenever it is drawn


def bought_fleets(result: DepotResult, station: str) -> list[str]:
    return [each.stock for each in result.equipment if (each.station, each.equipment) == (station, "bought")]


def describe_action(result: DepotResult, action: Action) -> str:
    name, size = action.name, result.terms.size(action.size)
    fleets = listing(bought, 4) if (bought := bought_fleets(result, action.station)) else ""
    if action.action == "close":
        return f"Close {name}"
    if action.action == "keep":
        return f"Equip {name} for {fleets}" if fleets else f"Keep {name} as it is"
    if action.action == "build":
        return f"Build a depot of {size} at {name}" + f", equipped for {fleets}" * bool(fleets)
    words = result.terms.enlargement(name, action.size_today, action.size)
    return f"{words} and equip it for {fleets}" if fleets else words


def _trains(result: DepotResult, station: str, fleets: Sequence[str]) -> str:
    """Of the fleets that the action is for, or else of all trains."""
    if not 0 < len(fleets) <= _MOST_FLEETS:
        return f"{how_often(_passing_share(result.case, station))} of all"
    return ", ".join(
        f"{how_often(_passing_share(result.case, station, fleet))} of {fleet}" for fleet in fleets
    )


def _is_ruled(result: DepotResult, action: Action) -> bool:
    if action.station in (result.options.forbid if action.action == "close" else result.options.require):
        return True
    sites = result.case.sites
    row = sites.station.tolist().index(result.case.stations.position[action.station])
    if action.action == "close":
        return sites.status[row] == "forbidden"
    return sites.status[row] == "required" or bool(sites.min_capacity[row])


def _opposite(site: SiteWorth) -> tuple[str, str, str]:
    """What the runner-up does at the site: as a subject, after "a plan", and as a label."""
    if site.is_improvement:
        return "Leaving it as it is", "that leaves it as it is", "With it as it is"
    if site.in_plan:
        return "Doing without this depot", "without this depot", "Without it"
    return "Keeping it for now", "that keeps it", "With it"


def _worth(site: SiteWorth, symbol: str) -> str:
    other, such_a_plan, _ = _opposite(site)
    if site.extra is None:
        return f"There is no plan {such_a_plan}."
    low, high = outwards(site.extra)
    amount = partial(money, symbol=symbol, short=True)
    if high <= 0:
        return f"{other} costs " + (f"at least {amount(-high)} a year less." if high else "no more.")
    span = " to ".join(dict.fromkeys((amount(low), amount(high)))) if low > 0 else f"at most {amount(high)}"
    share = f" ({high / site.plan_cost:.1%})" if low == high or low <= 0 else ""
    return f"{other} costs {span} a year more{share}."


def _plan_line(result: DepotResult, action: Action, site: SiteWorth | None) -> ActionLine:
    is_ruled, known = _is_ruled(result, action), site if site is not None and site.verdict else None
    is_choice = action.action in ("build", "close") and result.options.plan is None and not is_ruled
    caveat = _UNTESTED * (is_choice and known is None and result.gap > OPTIMAL_GAP)
    if known is not None and (is_choice or known.is_improvement) and (extra := known.extra):
        caveat = _WITHIN_GAP * (extra[0] <= 0 or extra[1] <= result.cost - result.lower_bound)
    worth = [
        _REQUIRED * (is_ruled and action.action != "enlarge"),
        _worth(known, result.terms.symbol) if known else "",
    ]
    return ActionLine(
        action.name,
        describe_action(result, action),
        " ".join(filter(None, worth)),
        f"{_opposite(known)[2]}: {known.instead}" if known and known.extra else "",
        _trains(result, action.station, bought_fleets(result, action.station)),
        caveat,
    )


def plan_lines(result: DepotResult, explanation: Explanation | None) -> tuple[ActionLine, ...]:
    """What changes comes before what is kept."""
    actions = sorted(result.actions, key=lambda each: (each.action == "keep", -each.capital))
    return tuple(
        _plan_line(result, each, explanation.action(each.station) if explanation else None)
        for each in actions
    )


def is_untested(decision: Decision, roadmap: Roadmap) -> bool:
    """An opening or a closure that the gap leaves in doubt, and that no runner-up was worked out for."""
    is_known = decision.required or decision.indispensable or decision.worth is not None
    return decision.action in ("build", "close") and not is_known and roadmap.gap > OPTIMAL_GAP


def roadmap_lines(result: DepotResult, roadmap: Roadmap) -> tuple[ActionLine, ...]:
    amount = partial(money, symbol=result.terms.symbol, short=True)
    return tuple(
        ActionLine(
            each.name,
            each.what,
            replace(each, instead="").worth_text(amount),
            "" if each.worth is None else "Wait here" + f", and {each.instead}" * bool(each.instead),
            _trains(result, each.station, each.fleets),
            _UNTESTED if is_untested(each, roadmap) else _AS_GOOD * each.marginal,
        )
        for each in roadmap.decide_now
    )


def describe_doubt(lines: Sequence[ActionLine]) -> str:
    """The lines' caveats in short, for the first screen."""
    openings = {_AS_GOOD: "A close call, within the gap", _UNTESTED: "Not yet set against a runner-up"}
    return " ".join(
        f"{opening}: {listing(names, 4)}."
        for caveat, opening in openings.items()
        if (names := list(dict.fromkeys(line.name for line in lines if line.caveat.endswith(caveat))))
    )
