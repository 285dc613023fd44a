"""A depot plan's headline figures, and the sentences beside them."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from railsite.depots import DepotResult, ScenarioDetail
from railsite.depots.answer.later_changes import LaterChange
from railsite.studies.answer.wording import outwards
from railsite_dashboard.kit import text

COST_NAMES = {"worst": "Worst-case cost", "expected": "Expected cost"}
_SAVING = "Saving on today's depots"


def few_names(names: Sequence[str], noun: str = "depot", most: int = 2) -> str:
    """`Gouda and Venlo`, or `5 depots`."""
    if len(names) > most:
        return text.count(len(names), noun)
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def how_often(share: float) -> str:
    """Never 0% or 100% by rounding."""
    if 1e-9 < share < 0.005 or 0.995 <= share < 1 - 1e-9:
        return "under 1%" if share < 0.5 else "over 99%"
    return text.percent(share)


def headline_figures(result: DepotResult, *, finished: bool = True) -> dict[str, tuple[str, str]]:
    symbol, count = text.currency(result.case), len(result.scenario_costs)
    over = "in the dearest of" if result.options.objective == "worst" else "averaged over"
    over = f"{over} {count:,} scenarios" if count > 1 else "in the one scenario"
    name, gap = COST_NAMES[result.options.objective], text.gap_percent(result.gap)
    proof = text.gap_note(result.gap, result.status)
    if result.options.plan is not None:
        proof = "these depots cost at most this much less"
    elif not finished:
        proof = "the most left to save" if result.gap < 1 else "the proof is under way"
    figures = {
        name if finished else f"Best plan so far: {name.lower()}": (
            text.money(result.cost, symbol),
            f"a year, {over}",
        )
    }
    if not result.has_existing_depots:
        built = f"costing {text.money(result.facility_cost, symbol, short=True)} a year"
        return figures | {"Depots to build": (str(len(result.depots)), built), "Proven gap": (gap, proof)}
    counts = Counter(action.action for action in result.actions)
    actions = ", ".join(f"{action}\N{NO-BREAK SPACE}{count}" for action, count in counts.items())
    return (
        figures | {"Depots": (str(len(result.depots)), actions), "Proven gap": (gap, proof)} | _saving(result)
    )


def _saving(result: DepotResult) -> dict[str, tuple[str, str]]:
    if result.baseline_pending:
        return {_SAVING: ("…", "still being worked out")}
    if result.baseline is None or result.saving is None:
        return {_SAVING: ("not known", result.no_baseline_reason)}

    least, most = outwards(result.saving)
    symbol = text.currency(result.case)
    money = partial(text.money, symbol=symbol, short=True, like=max(-least, most))
    against = f"against {text.money(result.baseline.cost, symbol, short=True)} with nothing built now"
    if all(action.action == "keep" for action in result.actions) and not result.split.equipment:
        return {_SAVING: ("none", "the plan is to keep them as they are")}
    if least <= 0 <= most:
        return {_SAVING: ("none proven", f"at most {money(most)} a year, {against}")}
    low, high = map(money, sorted((abs(least), abs(most))))
    label = _SAVING if least > 0 else "Dearer than today's depots"
    return {label: (low if low == high else f"{low}–{high}", f"a year, {against}")}


def describe_changes(result: DepotResult, detail: ScenarioDetail) -> str:
    if not result.options.recovery:
        return "Depots may not change."
    changed = {
        action: [use.name for use in detail.depots if use.action == action]
        for action in ("opened", "upgraded", "closed")
    }
    changed["equipped"] = list(
        {f.station: f.name for f in detail.fleets if f.equipment == "bought later"}.values()
    )
    parts = [
        f"{action.capitalize()} later: {few_names(names)}." for action, names in changed.items() if names
    ]
    return " ".join(parts) or "Nothing changes in it."


def describe_later_change(change: LaterChange) -> str:
    """`upgraded`, or `equipped for VIRM`."""
    return f"equipped for {change.stock}" if change.stock else change.action


def describe_later_changes(changes: Sequence[LaterChange], most: int = 3) -> str:
    """The commonest of `result.later_changes()`."""
    if not changes:
        return "The plan relies on no later change in any scenario."
    parts = [
        f"{change.name} {describe_later_change(change)} in {how_often(change.share)}"
        for change in changes[:most]
    ]
    parts[0] += " of scenarios"
    count, often = text.count(len(changes), "later change"), ", most often" * (len(changes) > most)
    return f"The plan relies on {count}{often}: {few_names(parts, most=most)}."


def describe_baseline(result: DepotResult) -> str:
    if result.baseline is None:
        return result.baseline_text
    symbol = text.currency(result.case)
    least, most = (
        text.money(cost, symbol) for cost in outwards((result.baseline.lower_bound, result.baseline.cost))
    )
    cost = text.per_year(result.baseline.cost, symbol)
    later = ", with the changes that each scenario then calls for" * result.options.recovery
    proof = "" if least == most else f" No way to run them costs less than {least}."
    name = COST_NAMES[result.options.objective].lower()
    return f"The {name} of today's depots is {cost}{later}.{proof}"


def describe_shortages(result: DepotResult) -> str:
    if not result.has_existing_depots:
        return ""
    count = sum(round(each.share * each.scenarios) for each in result.shortages)
    if not count:
        return "Unchanged, today's depots have room in every scenario."
    most = max(each.largest_shortfall for each in result.shortages)
    return (
        f"Unchanged, today's depots run out of room in {count:,} of "
        f"{text.count(len(result.scenario_costs), 'scenario')}, by up to {text.count(most, 'visit')} a year."
    )
