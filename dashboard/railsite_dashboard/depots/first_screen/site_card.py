"""The card of the site that was clicked: its figures, its lines, and the rules that can be set on it."""

import streamlit as st

from railsite.case import Case
from railsite.compare.own_plan import site_offers
from railsite.depots.terms import terms_of
from railsite.errors import InputError
from railsite_dashboard.depots.controls.rules import SiteRules
from railsite_dashboard.depots.map.site_facts import lines_served, site_as_given
from railsite_dashboard.depots.shown import Shown
from railsite_dashboard.depots.tabs.worth import Worth
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_table


def _on_offer(case: Case, station: str) -> list[str]:
    try:
        offer = site_offers(case)[0].get(station)
    except InputError:  # Solve explains it
        return []
    if offer is None or offer.size_today:
        return []
    size, cost = min(offer.sizes.items())
    terms = terms_of(case)
    capital = offer.capital.get(size)
    price = text.money(capital, terms.symbol) if capital else text.per_year(cost, terms.symbol)
    return [f"The smallest depot here has {terms.size(size)}, for {price}"]


def _facts(case: Case, station: str, shown: Shown | None) -> list[str]:
    if shown is None:
        return [*site_as_given(case, station), *_on_offer(case, station)]
    if facts := shown.depot_facts().get(station):
        return facts
    case = shown.result.case
    kind, *limits = site_as_given(case, station)
    return [
        f"{kind}, {'without a depot in this year' if shown.state else 'not in this plan'}",
        *limits,
        *_on_offer(case, station),
    ]


def _show_lines(shown: Shown, station: str) -> None:
    if shown.detail is None or (lines := lines_served(shown.detail, station)).empty:
        return
    with st.popover(f"Serves {text.count(len(lines), 'line')}", type="tertiary", icon=":material/route:"):
        st.caption(f"The lines that send trains here {shown.where}.")
        labels = {
            **shown.result.terms.headings,
            "planned_visits": "Planned a year",
            "unplanned_visits": "Unplanned a year",
        }
        with st.container(width=460):
            show_table(lines, labels, name="lines-served")


def show_site(case: Case, rules: SiteRules, shown: Shown | None, worth: Worth | None) -> None:
    if (station := rules.chosen) is None:
        return
    with st.container(key="site-card", border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{text.markdown_text(rules.names[station])}**", width="stretch")
            st.button("Hide", type="tertiary", icon=":material/close:", on_click=rules.choose_none)
        rules.show_buttons(station)
        facts = "".join(f"<p>{text.html_text(fact)}.</p>" for fact in _facts(case, station, shown))
        st.html(f'<div class="site-facts">{facts}</div>')
        if shown is not None:
            _show_lines(shown, station)
        if worth is not None:
            worth.show_for_site(station)
