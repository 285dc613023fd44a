"""The futures as a small tree."""

from collections.abc import Sequence

from railsite.case import Case
from railsite.case.railway.review import review
from railsite_dashboard.kit.text import html_text, percent

MOST_PLANS = 40  # sampled line plans can be thousands, and are no tree


def tree_html(case: Case, changes: Sequence[str], chosen: int | None, *, with_roads: bool) -> str:
    """`changes` says for each plan how it differs."""
    plans, loads = case.plans, review(case).plans

    def branch(plan: int) -> str:
        facts = [f"{percent(plans.probability[plan])} likely"] * bool(
            plans.probability[plan] and plans.names[1:]
        )
        facts += [f"needs {loads[plan].roads_needed:,.1f} roads"] * with_roads
        followers = [other for other in range(1, len(plans.names)) if (plans.based_on[other] or 0) == plan]
        followers.sort(key=lambda other: plans.year[other] or 0)
        name = plans.names[plan] if plan else "Today"
        return (
            f'<li><div class="plan{" chosen" * (plan == chosen)}"><time>{plans.year[plan] or "–"}</time>'
            f"<b>{html_text(name)}</b><span>{html_text(changes[plan])}</span>"
            f"<small>{' · '.join(facts)}</small></div><ul>{''.join(map(branch, followers))}</ul></li>"
        )

    return f'<ul id="futures">{branch(0)}</ul>'
