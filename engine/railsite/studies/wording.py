"""A study's figures as text, rounded so that what is proven stays true."""

import math
from collections.abc import Callable
from fractions import Fraction

from railsite.studies.points import Bounds
from railsite.studies.rows import Difference, Row

Money = Callable[[float], str]

WITHIN_GAPS = "≈"
WITHIN_GAPS_MEANING = (
    f"{WITHIN_GAPS} marks a change no larger than the gaps: the best plans may not differ in that direction."
)
_STATE_WORDS = {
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


def size(share: float) -> str:
    fraction = Fraction(share).limit_denominator(24)
    return str(fraction) if math.isclose(fraction, share) else f"{share:.2f}"


def gap(share: float) -> str:
    return "unknown" if share >= 1 else f"{max(math.ceil(share * 1e4 - 1e-3), 0) / 100:.2f}%"


def change(step: Difference | None) -> str:
    if step is None:
        return ""
    return f"{WITHIN_GAPS + ' ' if step.within_gaps else ''}{step.share:+z.1%}".replace("-", "−")


def state(row: Row) -> str:
    """Empty for a row that is a full answer."""
    words = _STATE_WORDS.get(row.state, "")
    if 0 < len(row.plans) < len(row.points):
        words += f" ({len(row.plans)} of {len(row.points)} replications have a plan)"
    return words


def remark(row: Row) -> str:
    return ": ".join(filter(None, (state(row), row.error)))


def span(bounds: Bounds, money: Money = plain_money) -> str:
    """A proven range, widened to three significant digits."""
    low, high = bounds
    if high < 0.5:
        return money(0)
    if high - low < 0.5:
        return money(high)
    unit = max(10.0 ** (math.floor(math.log10(high)) - 2), 1)
    low, high = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
    return f"{money(low)} to {money(high)}" if low > 0 else f"at most {money(high)}"


def listing(items: list[str], most: int = 8) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
