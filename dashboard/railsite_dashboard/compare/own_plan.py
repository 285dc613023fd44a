"""The controls with which a planner puts together a plan of their own."""

from collections.abc import Callable, Mapping

import streamlit as st

from railsite import runs
from railsite.compare.own_plan import SiteOffer, own_plan_input, site_offers
from railsite.depots.terms import Terms, terms_of
from railsite.errors import RailsiteError
from railsite_dashboard.kit import text
from railsite_dashboard.kit.layout import show_error
from railsite_dashboard.kit.run_status import client_token


@st.cache_resource(max_entries=8, show_spinner=False)
def _offers(run_id: str) -> tuple[dict[str, SiteOffer], float]:
    return site_offers(*runs.load_input(run_id))


def pick_own_plan(first: runs.Run, costed: runs.Run | None, on_submit: Callable[[str], None]) -> bool:
    """Starts from `costed`, or else from today's depots. True if `costed` is the plan in the controls."""
    case, (offers, workload) = runs.load_input(first.id)[0], _offers(first.id)
    symbol, key = text.currency(case), f"{first.id}-{costed and costed.id}"
    terms = terms_of(case)
    today = {station: offer.size_today for station, offer in offers.items() if offer.size_today}
    start = dict(costed.options["plan"]) if costed else today
    start_fleets = dict(costed.options.get("plan_fleets") or ()) if costed else {}
    new = [station for station in offers if station not in today]
    stations = st.multiselect(
        "New depots" if today else "Depots",
        sorted(new, key=lambda station: offers[station].name),
        [station for station in new if station in start or offers[station].required],
        format_func=lambda station: offers[station].name,
        key=f"own-sites-{key}",
        help="The sites of your plan. It is costed with the scenarios, prices and rules of plan A.",
        placeholder="Choose sites",
        select_all=False,
        wrap=False,  # a box that shrinks as it loses focus would move the button from under the pointer
    )
    names_fleets = any(offer.fleets for offer in offers.values()) and st.toggle(
        "Choose the fleets myself",
        bool(start_fleets),
        key=f"own-names-fleets-{key}",
        help="A depot whose fleets you leave blank gets the equipment that makes the plan cheapest.",
    )
    plan, fleets = {}, {}
    for station in (*stations, *today):
        offer = offers[station]
        a_third = min(offer.sizes, key=lambda size: abs(offer.capacities[size] - workload / 3))
        wanted = start.get(station, 0 if station in today else a_third)
        if not (size := _pick_size(offer, wanted, terms, f"own-size-{key}-{station}")):
            continue
        plan[station] = size
        if names_fleets and (
            named := _pick_fleets(offer, start_fleets.get(station, []), symbol, f"own-fleets-{key}-{station}")
        ):
            fleets[station] = named

    room = sum(offers[station].capacities[size] for station, size in plan.items())
    objection = _objection(plan, offers, case.settings.max_depots)
    if not objection and room < workload * (1 - 1e-9):
        objection = f"Add a depot or pick {terms.larger}."
    fit = f"Room for {terms.work(room)}; today's workload is {text.number(workload)}. {objection}"
    st.caption(text.markdown_text(fit))
    with st.container(key="solve-bar"):
        pressed = st.button(
            "Cost my own plan",
            type="primary",
            icon=":material/calculate:",
            width="stretch",
            disabled=bool(objection),
        )
    request = own_plan_input(first.id, plan, fleets)
    if pressed:
        try:
            on_submit(runs.submit("depots", *request, client=client_token()))
            st.rerun()
        except RailsiteError as error:
            show_error(error)
    return costed is not None and costed.request == runs.request_key("depots", *request)


def _pick_size(offer: SiteOffer, wanted: float, terms: Terms, key: str) -> float:
    """0 is to close today's depot."""

    def title(size: float) -> str:
        if not size:
            return "Close"
        price = terms.price_tag(offer.sizes[size], offer.capital[size])
        action = "" if not offer.size_today else "Enlarge: " if size > offer.size_today else "Keep: "
        return action + " · ".join(filter(None, (terms.size(size).removesuffix(" a year"), price)))

    sizes = [*offer.sizes, *[0.0] * (offer.capacity_today > 0 and not offer.required)]
    nearest = min(sizes, key=lambda size: abs(size - wanted))
    label = f"{terms.size_label} at {text.markdown_text(offer.name)}"
    return st.selectbox(label, sizes, sizes.index(nearest), format_func=title, key=key)


def _pick_fleets(offer: SiteOffer, start: list[str], symbol: str, key: str) -> list[str]:
    def title(stock: str) -> str:
        price = offer.fleets[stock]
        return f"{stock} · {text.money(price, symbol, short=True) + ' a year' if price else 'no cost'}"

    return st.multiselect(
        f"Fleets at {text.markdown_text(offer.name)}",
        sorted(offer.fleets),
        [stock for stock in start if stock in offer.fleets],
        format_func=title,
        key=key,
        help="Fleets at no cost can be maintained here whether you name them or not.",
        placeholder="Chosen for you",
        select_all=False,
        wrap=False,
    )


def _objection(plan: Mapping[str, float], offers: Mapping[str, SiteOffer], most: float | None) -> str:
    """What can be seen to be wrong without solving."""
    if missing := [offer.name for station, offer in offers.items() if offer.required and station not in plan]:
        return f"Add {', '.join(missing)}: plan A's rules require a depot there."
    if most and len(plan) > most:
        return f"Plan A's rules allow at most {text.count(most, 'depot')}."
    return ""
