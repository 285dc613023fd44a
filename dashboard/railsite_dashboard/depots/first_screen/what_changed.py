"""What a solve changed from the result before it, in a sentence or two."""

from collections.abc import Sequence

from railsite.compare import Comparison
from railsite.depots import DepotResult
from railsite.depots.options import COST_NAMES
from railsite.progress import OPTIMAL_GAP
from railsite.wording import listing
from railsite_dashboard.kit import text

_CLOSER_GAPS = (0.01, 0.001, 0.0)
_VERBS = {"added": "added", "dropped": "dropped", "enlarged": "resized", "reduced": "resized"}


def few_names(names: Sequence[str]) -> str:
    """`Gouda and Venlo`, or `5 depots`."""
    return listing(names) if len(names) <= 2 else text.count(len(names), "depot")


def is_same_plan(comparison: Comparison) -> bool:
    return all(depot.change == "same" for depot in comparison.depots)


def closer_gap(result: DepotResult) -> float | None:
    """The next gap at which another plan could come out, if there is one."""
    if result.options.plan is not None or result.status != "within_gap":
        return None
    return next((gap for gap in _CLOSER_GAPS if gap < result.gap), None)


def describe_what_changed(comparison: Comparison) -> str:
    if is_same_plan(comparison):
        return f"{_why_the_same(comparison.second)} {_cost(comparison)}"
    names: dict[str, list[str]] = {"added": [], "dropped": [], "resized": [], "changed the fleets of": []}
    for depot in comparison.depots:
        if depot.change != "same":
            names[_VERBS.get(depot.change, "changed the fleets of")].append(depot.name)
    depots = "; ".join(f"{verb} {few_names(which)}" for verb, which in names.items() if which)
    return f"{depots[0].upper()}{depots[1:]}. {_cost(comparison)}"


def _why_the_same(result: DepotResult) -> str:
    if result.options.plan is not None:
        return "The same depots, as given."
    if result.status == "optimal":
        return "The very same plan, and no other costs less."
    if result.status == "within_gap":
        accepted = text.gap_percent(result.options.gap)
        return f"The very same plan, because it is still within {accepted} of the best."
    return "The very same plan: no better one was found before the solve stopped."


def _cost(comparison: Comparison) -> str:
    total, symbol = comparison.total, text.currency(comparison.second.case)
    before, now = comparison.first.options.objective, comparison.second.options.objective
    if before != now:
        was = f"the last result's {COST_NAMES[before].lower()} of {text.money(total.first, symbol)}"
        return f"Its cost is not to be compared with {was}."
    if abs(total.difference) <= OPTIMAL_GAP * abs(total.first):
        return "It costs the same as the last result."
    share = abs(total.difference) / total.first if total.first > 0 else 0
    amount = text.per_year(abs(total.difference), symbol) + (f" ({share:.1%})" if share >= 0.0005 else "")
    words = f"It costs {amount} {'more' if total.difference > 0 else 'less'} than the last result"
    return words + (", which is within the proven gaps." if total.within_gaps else ".")
