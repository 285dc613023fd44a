"""A study's figures as text, rounded so that what is proven stays true."""

import math
from collections.abc import Callable

from railsite.money import outwards
from railsite.studies.answer.points import Bounds
from railsite.studies.answer.rows import Difference, Row

Money = Callable[[float], str]

WITHIN_GAPS = "≈"
WITHIN_GAPS_MEANING = (
    f"{WITHIN_GAPS} marks a change no larger than the gaps: the best plans may not differ in that direction."
)
STATE_WORDS = {
    "waiting": "Not solved yet",
    "solving": "Solving",
    "failed": "Failed",
    "infeasible": "No plan",
    "cancelled": "Stopped early",
    "time_limit": "Time limit",
}


def plain_money(amount: float) -> str:
    return f"{amount:,.0f}"


def depot_count(row: Row) -> str:
    """As in the paper: 15–17 (16.0)."""
    if row.depots_min == row.depots_max:
        return str(row.depots_min)
    return f"{row.depots_min}–{row.depots_max} ({row.depots:.1f})"


def gap(share: float) -> str:
    return "unknown" if share >= 1 else f"{max(math.ceil(share * 1e4 - 1e-3), 0) / 100:.2f}%"


def change(step: Difference | None) -> str:
    if step is None:
        return ""
    return f"{WITHIN_GAPS + ' ' if step.within_gaps else ''}{step.share:+z.1%}".replace("-", "−")


def state(row: Row) -> str:
    """Empty for a row that is a full answer."""
    words = "Best so far; proving" if row.so_far else STATE_WORDS.get(row.state, "")
    if 0 < len(row.plans) < len(row.points):
        words += f" ({len(row.plans)} of {len(row.points)} replications have a plan)"
    return words


def remark(row: Row) -> str:
    return ": ".join(filter(None, (state(row), row.error)))


def span(bounds: Bounds, money: Money = plain_money) -> str:
    """A proven range of an amount that cannot be negative."""
    low, high = outwards(bounds)
    if high < 0.5 or low == high:
        return money(max(high, 0))
    return f"{money(low)} to {money(high)}" if low > 0 else f"at most {money(high)}"


def signed_span(bounds: Bounds, money: Money = plain_money) -> str:
    ends = dict.fromkeys(outwards(bounds))
    return " to ".join(("−" if end < 0 else "+" * (end > 0)) + money(abs(end)) for end in ends)
