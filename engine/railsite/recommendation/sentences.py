"""What can be said of any depot plan, whichever terms its case is in."""

from collections.abc import Sequence
from functools import partial

from railsite.depots import DepotResult
from railsite.depots.answer.later_changes import LaterChange
from railsite.depots.options import COST_NAMES
from railsite.money import count, money, outwards, per_year
from railsite.progress import OPTIMAL_GAP
from railsite.recommendation.story import Figure
from railsite.results import percent_rounded_up
from railsite.wording import listing

_MOST_NAMED = 2


def how_often(share: float) -> str:
    """Never 0% or 100% by rounding."""
    if 1e-9 < share < 0.005 or 0.995 <= share < 1 - 1e-9:
        return "under 1%" if share < 0.5 else "over 99%"
    return f"{share:.0%}"


def cost_figure(result: DepotResult, *, short: bool = False) -> Figure:
    scenarios = result.scenario_count
    over = "in the dearest of" if result.options.objective == "worst" else "averaged over"
    over = f"{over} {scenarios:,} scenarios" if scenarios > 1 else "in the one scenario"
    value = money(result.cost, result.terms.symbol, short=short)
    return Figure(COST_NAMES[result.options.objective], value, f"a year, {over}")


def saving_figure(result: DepotResult, saving: str, dearer: str) -> Figure:
    """The saving on the baseline, under the label that fits. It is rounded outwards, to stay proven."""
    if result.baseline_pending:
        return Figure(saving, "…", "still being worked out")
    if result.baseline is None or result.saving is None:
        return Figure(saving, "not known", result.no_baseline_reason)
    if result.changes_nothing:
        return Figure(saving, "none", "the plan is to keep today's depots as they are")
    least, most = outwards(result.saving)
    short = partial(money, symbol=result.terms.symbol, short=True)
    against = f"against {short(result.baseline.cost)} with nothing built now"
    if least <= 0 <= most:
        return Figure(saving, "none proven", f"at most {short(most, like=-least)} a year, {against}")
    ends = (short(end, like=max(-least, most)) for end in sorted((abs(least), abs(most))))
    return Figure(saving if least > 0 else dearer, "–".join(dict.fromkeys(ends)), f"a year, {against}")


def describe_saving(result: DepotResult) -> str:
    """The same as a sentence."""
    if result.baseline is None or result.saving is None:
        return result.baseline_text
    if result.changes_nothing:
        return "It is today's depots as they are."
    amount = partial(money, symbol=result.terms.symbol)
    today = f"today's depots with nothing built now ({amount(result.baseline.cost)} a year)"
    least, most = outwards(result.saving)
    if least <= 0 <= most:
        return f"No saving on {today} is proven; it is at most {amount(most)} a year."
    span = " to ".join(dict.fromkeys(map(amount, sorted((abs(least), abs(most))))))
    return (
        f"It saves {span} a year on {today}." if least > 0 else f"It costs {span} a year more than {today}."
    )


def describe_baseline(result: DepotResult) -> str:
    if result.baseline is None:
        return result.baseline_text
    symbol, baseline = result.terms.symbol, result.baseline
    least, most = (money(cost, symbol) for cost in outwards((baseline.lower_bound, baseline.cost)))
    later = ", with the changes that each scenario then calls for" * result.options.recovery
    proof = "" if least == most else f" No way to run them costs less than {least}."
    name = COST_NAMES[result.options.objective].lower()
    return f"The {name} of today's depots is {per_year(baseline.cost, symbol)}{later}.{proof}"


def shortage(result: DepotResult) -> tuple[int, str]:
    """In how many scenarios today's depots, unchanged, run out of room, and by how much at most."""
    scenarios = sum(round(each.share * each.scenarios) for each in result.shortages)
    most = max((each.largest_shortfall for each in result.shortages), default=0)
    return scenarios, result.terms.shortfall(most)


def describe_shortages(result: DepotResult) -> str:
    if not result.has_existing_depots:
        return ""
    scenarios, most = shortage(result)
    if not scenarios:
        return "Unchanged, today's depots have room in every scenario."
    of_all = count(result.scenario_count, "scenario")
    return f"Unchanged, today's depots run out of room in {scenarios:,} of {of_all}, by up to {most}."


def describe_later_change(change: LaterChange) -> str:
    """`upgraded`, or `equipped for VIRM`."""
    return f"equipped for {change.stock}" if change.stock else change.action


def describe_later_changes(changes: Sequence[LaterChange]) -> str:
    """Those that are a finding, the commonest first: a rare one that saves little is none."""
    if not (findings := [change for change in changes if change.is_finding]):
        return "The plan relies on no later change" + (" that matters." if changes else " in any scenario.")
    parts = [
        f"{each.name} {describe_later_change(each)} in {how_often(each.share)}"
        for each in findings[:_MOST_NAMED]
    ]
    parts[0] += " of scenarios"
    often = ", most often" * (len(findings) > _MOST_NAMED)
    return f"The plan relies on {count(len(findings), 'later change')}{often}: {listing(parts)}."


def describe_proof(result: DepotResult) -> str:
    if result.options.plan is None or result.gap <= OPTIMAL_GAP:
        return result.proof
    if result.gap >= 1:
        return ""
    return f"Run at their best, these depots cost at most {percent_rounded_up(result.gap)} less."


def describe_rules(result: DepotResult) -> str:
    stations, options = result.case.stations, result.options
    rules = [
        f"{words} {listing([stations.names[stations.position[station]] for station in sites])}"
        for words, sites in (("a depot at", options.require), ("no depot at", options.forbid))
        if sites
    ]
    if most := result.case.settings.max_depots:
        rules.append(f"at most {count(most, 'depot')}")
    return f"The plan was asked to have {'; '.join(rules)}." if rules else ""
