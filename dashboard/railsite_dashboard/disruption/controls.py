"""The sidebar of the Outages page."""

from dataclasses import replace

import streamlit as st

from railsite.case import Case
from railsite.disruption import DisruptionOptions
from railsite.disruption.problem.outages import listed_events
from railsite_dashboard.disruption.listing import list_outages
from railsite_dashboard.kit import controls, text
from railsite_dashboard.kit.run_panel import RunPanel

_RISKS = {
    "site_risk": ("Other sites down", "The chance that a site outside the flood is down as well."),
    "track_risk": ("Other tracks down", "The chance that a track outside the flood is down as well."),
    "demand_risk": (
        "Customers without demand",
        "The chance that a customer outside the flood needs nothing.",
    ),
}
_MARKUPS = {
    "late_allocation_markup": (
        "Allocating late",
        "Extra for a customer that waits until the outage is known.",
    ),
    "reallocation_markup": (
        "Re-allocating",
        "Extra for a customer's new link. Its first link stays paid for.",
    ),
    "late_opening_markup": ("Opening late", "Extra for a depot that opens once the outage is known."),
    "lost_site_markup": ("Losing a depot", "A lost depot is paid for a second time, plus this much."),
}


def _shares(
    panel: RunPanel, labels: dict[str, tuple[str, str]], start: object, top: float
) -> dict[str, float]:
    return {
        name: controls.slider(
            label, getattr(start, name), (0, top, 0.01), key=panel.key(name), help=help, format="percent"
        )
        for name, (label, help) in labels.items()
    }


def _sampling(panel: RunPanel, start: DisruptionOptions) -> DisruptionOptions:
    help = "Each is a flood around a random station, with some other failures. More take longer."
    count = controls.slider("Scenarios", start.scenarios, (1, 64, 1), key=panel.key("scenarios"), help=help)
    help = "Every station this close to the flood's centre loses its site, its tracks and its demand."
    radius = controls.slider(
        "Flood radius (km)", start.flood_km, (0, 60, 5.0), key=panel.key("flood_km"), help=help, format="%g"
    )
    with st.expander("Other failures"):
        site, track, demand = _shares(panel, _RISKS, start, 0.3).values()
        seed = controls.seed(panel, start.seed)
    start = replace(start, site_risk=site, track_risk=track, demand_risk=demand)
    return replace(start, scenarios=count, flood_km=radius, seed=seed, outages=None)


def outage_controls(panel: RunPanel) -> tuple[Case, DisruptionOptions | None]:
    """The options are None while the list of outages is empty."""
    case = panel.pick_network()
    start: DisruptionOptions = panel.options(DisruptionOptions(time_limit=controls.DEFAULT_TIME_LIMIT))
    in_case, is_empty = listed_events(case), False
    source = st.segmented_control(
        "Outages",
        ("Sampled", "Listed"),
        default="Listed" if start.outages or in_case else "Sampled",
        required=True,
        disabled=bool(in_case),
        key=panel.key("source"),
        help="Draw outages at random, or name them. A network's own disruptions table comes first.",
        width="stretch",
    )
    if source == "Sampled":
        options = _sampling(panel, start)
    else:
        events = list_outages(panel, case, start.outages or in_case)
        is_empty = not events
        options = replace(
            start, outages=None if is_empty or (events == in_case and not start.outages) else events
        )
    recovery = st.toggle(
        "Allow recovery",
        start.recovery,
        key=panel.key("recovery"),
        help="Without it, every depot opens now, and every customer is allocated late.",
    )
    penalty = controls.number(
        text.with_currency("Penalty per unserved call (¤)", text.currency(case)),
        start.unserved_penalty,
        (0, 10**12, 1000.0),
        key=panel.key("penalty"),
        help="A customer is left out where that is cheaper. With a penalty, sampled outages may cut "
        "customers off, so they are harsher than without.",
        placeholder="Everyone must be served",
        optional=True,
    )
    compared = start.gain_of_recovery or start.price_of_robustness
    help = "Also plan for fewer scenarios, and with and without recovery. This takes a few times as long."
    compare = st.toggle("Compare with other plans", compared, key=panel.key("compare"), help=help)
    if compare != compared:
        options = replace(options, gain_of_recovery=compare, price_of_robustness=compare)
    with st.expander("Surcharges"):
        st.caption("The starting values are illustrative.")
        case = case.with_settings(**_shares(panel, _MARKUPS, case.settings, 3))
    with st.expander("Advanced"):
        options = controls.solver_controls(
            panel, replace(options, recovery=recovery, unserved_penalty=penalty)
        )
        controls.tiles_switch()
    return case, None if is_empty else options
